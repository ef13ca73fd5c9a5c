"""The MIP solvers, each on any of the linear lowerings."""

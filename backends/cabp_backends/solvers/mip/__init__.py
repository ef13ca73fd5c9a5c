"""The MIP solvers, on the compact lowering or on the 0/1 one."""

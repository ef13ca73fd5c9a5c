"""The methods that prove upper bounds. Those that ask a solver may find a labeling instead."""

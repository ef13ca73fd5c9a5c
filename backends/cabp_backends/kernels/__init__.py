"""Compiling and caching numba code."""

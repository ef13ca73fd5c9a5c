"""Graphs and labelings from files and from Python objects."""

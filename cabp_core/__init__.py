"""Graphs, problems, labelings, settings, results and errors: the words that all others use."""

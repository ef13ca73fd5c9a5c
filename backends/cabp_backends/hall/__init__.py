"""Clause learning on the bounds of labels: the search that finds Hall lemmas and their proof."""

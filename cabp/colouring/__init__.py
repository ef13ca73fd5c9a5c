"""Colours for maps, label images and cluster plots: graphs in, `solve`'s labels out as colours."""

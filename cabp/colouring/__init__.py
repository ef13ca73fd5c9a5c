"""Colours for maps, label images and cluster plots: graphs in, colours out."""

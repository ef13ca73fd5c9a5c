"""Finding labelings. Inside this package a label is a position, 0..n-1."""

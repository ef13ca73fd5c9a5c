"""Finding labelings. Inside this package a label is a position, counted from 0."""

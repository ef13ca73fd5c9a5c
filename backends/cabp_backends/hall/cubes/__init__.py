"""One hard Hall refutation, split into cubes for many cores and saved as it goes."""

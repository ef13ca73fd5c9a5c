"""A study from its request to its results: what `cabp.compare` and `cabp-compare` both do."""

"""The one search over k."""

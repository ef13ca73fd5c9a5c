"""Checking the certificates of stored runs, and writing those of our records."""

"""Formats with nested structure, which are not read line by line."""

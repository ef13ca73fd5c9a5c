"""Formats that declare their size and number their vertices."""

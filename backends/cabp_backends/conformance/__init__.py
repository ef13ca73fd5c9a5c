"""Holding a back end against enumeration, from the installed package."""

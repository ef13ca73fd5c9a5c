"""A module a file format, each with `parse(source) -> Listing`."""

"""The file formats, each with a function from a `Source` to a `Listing`."""

"""Upper bounds by counting, each with a witness that can be recounted."""

"""A certificate as a folder that explains itself, for a reader who has other tools than ours."""

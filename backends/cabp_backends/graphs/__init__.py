"""Plain graph algorithms that more than one solver needs."""

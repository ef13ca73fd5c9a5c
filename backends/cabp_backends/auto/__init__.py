"""Our own solver: finders of labelings, provers of bounds, and the schedule of both."""

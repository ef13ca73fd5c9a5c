"""Our own solver: local search, the search for witnesses, and the schedule of both."""

"""How many runs each licence allows at once, learnt from its refusals."""

import math

# The wait between two requests for a seat that someone else holds. Less loads the licence server.
_RETRY_SECONDS = 2.0
# A seat that was refused may have been someone else's, so after this long one more is tried.
_RECOUNT_SECONDS = 60.0


class Seats:
    def __init__(self, patience: float) -> None:
        """`patience` is how many seconds to wait for a seat that none of our own runs holds."""
        self._patience = patience
        self._counted: dict[str, tuple[int, float]] = {}
        self._retry_at: dict[str, float] = {}
        self._refused_since: dict[str, float] = {}

    def may_ask(self, licence: str, in_use: int, now: float) -> bool:
        seats, counted_at = self._counted.get(licence, (math.inf, now))
        seats += now - counted_at > _RECOUNT_SECONDS
        return in_use < seats and now >= self._retry_at.get(licence, now)

    def granted(self, licence: str) -> None:
        self._refused_since.pop(licence, None)

    def refused(self, licence: str, company: int, now: float) -> bool:
        """Whether to ask again, for a run that had so many others of ours beside it."""
        self._counted[licence] = max(1, company), now
        if company:
            return True
        if now - self._refused_since.setdefault(licence, now) >= self._patience:
            return False
        self._retry_at[licence] = now + _RETRY_SECONDS
        return True

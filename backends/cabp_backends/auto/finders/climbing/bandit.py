"""Sharing work among options by how well each has done lately."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

Option = TypeVar("Option", bound=Hashable)

# The share of an option that never does well, beside 1 for one that always does.
_LEAST_SHARE = 0.03
# How much the latest reward counts. Higher follows a change sooner, and noise too.
_RECENCY = 0.3


class Bandit(Generic[Option]):
    """Options are first taken in the order given. No clock and no chance: a run can be repeated."""

    def __init__(self, options: Iterable[Option], favourites: Iterable[Option] = ()) -> None:
        self._merit = dict.fromkeys(options, 0.5) | dict.fromkeys(favourites, 1.0)
        self._charged = dict.fromkeys(self._merit, 0.0)

    def choose(self) -> Option:
        return min(self._charged, key=self._charged.__getitem__)

    def record(self, option: Option, reward: float, work: float) -> None:
        """`reward` is from 0 to 1."""
        self._merit[option] += _RECENCY * (reward - self._merit[option])
        self._charged[option] += work / (_LEAST_SHARE + self._merit[option] ** 3)

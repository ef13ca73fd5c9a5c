"""The ways in which a problem can differ from the plain one, and who is right for which.

Whatever reasons about a problem lists the features that it is right for. There is no name for "all
of them", so that a new feature is refused everywhere until someone has thought about it there.
"""

from collections.abc import Iterable, Set
from dataclasses import dataclass
from enum import StrEnum

from cabp_core.errors import InputError


class Feature(StrEnum):
    LINE = "a line"
    SPARE_LABELS = "spare labels"
    ALLOWED_LABELS = "fixed or allowed labels"
    SHARED_LABELS = "shared labels"
    NO_HOLE = "no holes"
    WEIGHTS = "weighted edges"
    APART = "distances between pairs (Apart)"
    ANY_OF = "alternatives (AnyOf)"


Features = frozenset[Feature]

DISTINCT_LABELS: Features = frozenset({Feature.LINE, Feature.SPARE_LABELS, Feature.ALLOWED_LABELS})
"""Exactly these three, for good: it is what a plug-in promises by `knows_problems`."""

RELATIONS: Features = frozenset({Feature.APART, Feature.ANY_OF})
"""With these, a problem may have no labeling at all."""
OF_DISTANCES: Features = frozenset({Feature.WEIGHTS, Feature.APART})
"""These speak only of distances, which a rotation or a reflection keeps. AnyOf does not."""
NARROWING: Features = RELATIONS | {Feature.WEIGHTS}
"""These only take labelings of a value away, so a bound that ignores them still holds."""


@dataclass(frozen=True)
class Scope:
    """The problems that have all of `needs`, and beyond those nothing but some of `allows`."""

    allows: Features = frozenset()
    needs: Features = frozenset()

    def covers(self, features: Set[Feature]) -> bool:
        return self.needs <= features <= self.needs | self.allows

    def also(self, features: Set[Feature]) -> "Scope":
        return Scope(self.allows | features, self.needs)


DISTINCT = Scope(DISTINCT_LABELS)
DISTINCT_ON_A_CYCLE = Scope(DISTINCT_LABELS - {Feature.LINE})
DISTINCT_ON_A_LINE = Scope(DISTINCT_LABELS, needs=frozenset({Feature.LINE}))

SHARING: Features = frozenset({Feature.SHARED_LABELS, Feature.NO_HOLE})
SHARED = Scope(DISTINCT_LABELS | SHARING, needs=frozenset({Feature.SHARED_LABELS}))
NO_HOLE_ON_A_LINE = Scope(SHARED.allows, needs=SHARING | {Feature.LINE})
DISTINCT_OR_SHARED = Scope(DISTINCT_LABELS | SHARING)
DISTINCT_OR_SHARED_ON_A_CYCLE = Scope(DISTINCT_OR_SHARED.allows - {Feature.LINE})
DISTINCT_OR_SHARED_ON_A_LINE = Scope(DISTINCT_OR_SHARED.allows, needs=frozenset({Feature.LINE}))


def listed_in(given: object) -> Features:
    """A user's `problem_features`, which may be any collection, or a single feature."""
    members = [given] if isinstance(given, str) else given
    if isinstance(members, Iterable) and all(isinstance(each, Feature) for each in members):
        return frozenset(members)
    raise InputError(f"`problem_features` is a set of cabp.Feature, not {given!r:.60}")


def in_words(features: Set[Feature]) -> str:
    return " and ".join(sorted(features))

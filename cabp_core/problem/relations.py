"""The constraints that relate vertices to each other. With them, a problem may have no labeling."""

import math
from dataclasses import dataclass
from typing import Any, Self

from cabp_core.errors import InputError
from cabp_core.features import Feature, Features
from cabp_core.problem.constraints import Candidate, Primitive, Vertex
from cabp_core.problem.demands import Demands, labels_for, vertex_pairs
from cabp_core.problem.label_set import LabelSet
from cabp_core.problem.numbering import Numbering, VertexName
from cabp_core.settings import Host, whole_number

# No host is this long, and a larger number would not fit a solver's integers.
_FURTHEST = 1_000_000_000


@dataclass(frozen=True)
class Apart(Primitive):
    """The distance of two vertices on the host lies in a range, whatever k is."""

    first: Vertex
    second: Vertex
    at_least: int = 0
    at_most: int | None = None

    @property
    def features(self) -> Features:
        return frozenset({Feature.APART})

    def fitted(self, numbering: Numbering, size: int) -> "Apart":
        first, second = sorted(map(numbering.name_of, (self.first, self.second)))
        if first == second:
            raise InputError(f"vertex {first!r} cannot be apart from itself")
        what = f"the distance of {first!r} and {second!r}"
        least = whole_number(what, self.at_least or 0, 0, _FURTHEST)
        most = None if self.at_most is None else whole_number(what, self.at_most, 0, _FURTHEST)
        if most is not None and most < least:
            raise InputError(f"{what} cannot be at least {least} and at most {most}")
        return Apart(first, second, least, most)

    def numbered(self, numbering: Numbering) -> "Apart":
        first, second = map(numbering.number_of, (self.first, self.second))
        return Apart(first, second, self.at_least, self.at_most)

    def barred_beside(self, label: int, host: Host, size: int) -> LabelSet:
        """The labels that one of the two cannot have while the other has this one."""
        near = host.within(self.at_least - 1, label, size)
        in_reach = host.within(size if self.at_most is None else self.at_most, label, size)
        return LabelSet.joining(near) | LabelSet.joining(in_reach).others(size)

    def violation(self, candidate: Candidate) -> str | None:
        gap = abs(int(candidate.labels[self.first]) - int(candidate.labels[self.second]))
        distance = gap if candidate.host is Host.LINE else min(gap, candidate.size - gap)
        if distance < self.at_least:
            demand = f"at least {self.at_least}"
        elif self.at_most is not None and distance > self.at_most:
            demand = f"at most {self.at_most}"
        else:
            return None
        first, second = map(candidate.name_of, (self.first, self.second))
        return f"vertices {first!r} and {second!r} are {distance} apart, but must be {demand}"

    def write(self, stored: dict[str, Any]) -> None:
        ends = {"at_least": self.at_least, "at_most": self.at_most}
        stored.setdefault("constraints", []).append({"apart": [self.first, self.second], **ends})

    def __lt__(self, other: Self) -> bool:
        return self._order() < other._order()

    def _order(self) -> tuple[Any, ...]:
        most = math.inf if self.at_most is None else self.at_most
        return self.first, self.second, self.at_least, most


@dataclass(frozen=True, init=False, order=True)
class AnyOf(Primitive):
    """At least one of these vertices has one of the labels that are listed for it.

    The labels are given as `allow` takes them. An alternative without any is merely false.
    """

    alternatives: tuple[tuple[Vertex, LabelSet], ...]

    def __init__(self, alternatives: Demands) -> None:
        pairs = vertex_pairs(alternatives, "the alternatives of AnyOf")
        own = tuple((vertex, labels_for(vertex, labels)) for vertex, labels in pairs)
        object.__setattr__(self, "alternatives", own)

    @property
    def features(self) -> Features:
        return frozenset({Feature.ANY_OF})

    def fitted(self, numbering: Numbering, size: int) -> "AnyOf":
        everything, sets = LabelSet(((1, size),)), dict[str, LabelSet]()
        for vertex, labels in self.alternatives:
            name = numbering.name_of(vertex)
            if possible := labels & everything:
                sets[name] = sets[name] | possible if name in sets else possible
        return AnyOf(sorted(sets.items()))

    def numbered(self, numbering: Numbering) -> "AnyOf":
        return AnyOf([(numbering.number_of(name), labels) for name, labels in self.alternatives])

    def violation(self, candidate: Candidate) -> str | None:
        if any(int(candidate.labels[vertex]) in labels for vertex, labels in self.alternatives):
            return None
        wishes = (f"{candidate.name_of(v)!r} in {labels}" for v, labels in self.alternatives)
        return f"the labeling has none of these: {'; '.join(wishes) or 'there is no alternative'}"

    def write(self, stored: dict[str, Any]) -> None:
        alternatives = {name: str(labels) for name, labels in self.alternatives}
        stored.setdefault("constraints", []).append({"any_of": alternatives})


def read_relation(data: object) -> Apart | AnyOf:
    """A key that is unknown might change the constraint, so it is refused."""
    match data:
        case {"apart": [str(a), str(b)], "at_least": int(low), "at_most": high, **rest} if not rest:
            most = None if high is None else whole_number("a distance", high, 0)
            return Apart(VertexName(a), VertexName(b), low, most)
        case {"any_of": dict(alternatives), **rest} if not rest:
            return AnyOf([(VertexName(name), alternatives[name]) for name in sorted(alternatives)])
    raise InputError("a stored constraint is neither an 'apart' nor an 'any_of'")

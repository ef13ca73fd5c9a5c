"""The primitive constraints, of which every problem and every model is made.

A problem's constraints call the vertices by their names, and a model's by their numbers from 0.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError
from cabp_core.features import SHARING, Feature, Features
from cabp_core.graph import Ints
from cabp_core.labeling import Labels, distances
from cabp_core.problem.label_set import LabelSet, Span
from cabp_core.problem.numbering import Numbering, VertexName
from cabp_core.settings import Host

Vertex = Any
"""A name in a problem, and a number in a model."""


class Candidate(NamedTuple):
    """A labeling that constraints are to judge."""

    labels: Labels
    host: Host
    size: int
    name_of: Callable[[int], object] = int


class Constraint:
    """Subclass this for a constraint of your own, and say in `decompose` what it means."""

    def decompose(self, labels: int) -> Iterable["Constraint"]:
        """Yield constraints that together say the same, given the number of labels.

        Each is an `Apart`, an `AnyOf` or another constraint that decomposes.
        """
        raise InputError(f"the constraint {type(self).__name__} has no method `decompose`")


class Primitive(Constraint):
    """Immutable data. A new kind is its own feature, so that whatever has not listed it refuses."""

    @property
    def features(self) -> Features:
        return frozenset({cast(Feature, f"the constraint {type(self).__name__}")})

    def fitted(self, numbering: Numbering, size: int) -> "Primitive":
        """Its one form in a problem of so many labels. Raises `InputError` if it has none."""
        raise self._unknown()

    def numbered(self, numbering: Numbering) -> "Primitive":
        """This constraint of a problem as one of a model."""
        return self

    def violation(self, candidate: Candidate) -> str | None:
        """How the labeling breaks this constraint of a model, if it does."""
        raise self._unknown()

    def write(self, stored: dict[str, Any]) -> None:
        """Enter this constraint in a problem's JSON."""
        raise self._unknown()

    def _unknown(self) -> InputError:
        return InputError(f"cabp has no handler for the constraint {type(self).__name__}")


@dataclass(frozen=True)
class Uses(Primitive):
    """VERTICES: each label has so many vertices. An `at_most` of None lets them share it."""

    at_least: int
    at_most: int | None

    @classmethod
    def of(cls, shared: bool, no_hole: bool) -> "Uses":
        return ONCE_AT_LEAST if no_hole else ANY_NUMBER if shared else ONCE_AT_MOST

    @property
    def features(self) -> Features:
        if self.at_most:
            return frozenset()
        return SHARING if self.at_least else frozenset({Feature.SHARED_LABELS})

    def fitted(self, numbering: Numbering, size: int) -> Self:
        return self

    def violation(self, candidate: Candidate) -> str | None:
        counts = np.bincount(candidate.labels, minlength=candidate.size + 1)[1:]
        if counts.min() < self.at_least:
            return f"the labeling has a hole: no vertex has the label {counts.argmin() + 1}"
        if self.at_most and counts.max() > self.at_most:
            return f"several vertices have the label {counts.argmax() + 1}"
        return None

    def write(self, stored: dict[str, Any]) -> None:
        if not self.at_most:
            stored |= {"shared": True, "no_hole": bool(self.at_least)}


ONCE_AT_MOST, ANY_NUMBER, ONCE_AT_LEAST = Uses(0, 1), Uses(0, None), Uses(1, None)


@dataclass(frozen=True)
class Spread(Primitive):
    """CYCLIC-k: the ends of each edge are k or more apart, or its weight times k."""

    packed: bytes | None = field(default=None, repr=False)
    """The weights. A model has them in its graph's order, and a problem in `edge_order`."""
    weight_name: str | None = field(default=None, compare=False)
    """The column or attribute that the weights came from, so that they can be read again."""

    @classmethod
    def weighted(cls, weights: ArrayLike, weight_name: str | None = None) -> Self:
        return cls(np.asarray(weights, dtype=np.int32).tobytes(), weight_name)

    @classmethod
    def of(cls, numbering: Numbering) -> Self:
        """A problem's, with the weights that the graph was read with."""
        if (weights := numbering.instance.weights) is None:
            raise InputError(f"{numbering.instance.name} was read without weights")
        return cls.weighted(weights[numbering.edge_order], numbering.instance.weight_name)

    @property
    def weights(self) -> Ints | None:
        return None if self.packed is None else np.frombuffer(self.packed, np.int32)

    @cached_property
    def heaviest(self) -> int:
        return 1 if self.weights is None else int(self.weights.max(initial=1))

    @property
    def features(self) -> Features:
        return frozenset() if self.packed is None else frozenset({Feature.WEIGHTS})

    def fitted(self, numbering: Numbering, size: int) -> Self:
        instance = numbering.instance
        if self.weights is not None:
            if len(self.weights) != instance.graph.m:
                raise InputError(f"there is not one weight for each edge of {instance.name}")
            if instance.weights is not None and self != self.of(numbering):
                raise InputError(f"{instance.name} has other weights")
        return self

    def numbered(self, numbering: Numbering) -> "Spread":
        if self.weights is None or self.heaviest == 1:
            return Spread()
        return self.weighted(self.weights[np.argsort(numbering.edge_order)])

    def values(self, candidate: Candidate, edges: Ints) -> Ints:
        """The highest k that each edge allows."""
        lengths = distances(candidate.labels, edges, candidate.host, candidate.size)
        return lengths if self.weights is None else lengths // self.weights

    def violation(self, candidate: Candidate) -> None:
        """Every labeling meets it for some k, which is the labeling's value."""

    def write(self, stored: dict[str, Any]) -> None:
        if self.weights is not None:
            stored |= {"weights": self.weights.tolist(), "weight_name": self.weight_name}


@dataclass(frozen=True)
class Within(Primitive):
    """The label of `vertex` lies in lowest..highest, and in none of the `barred` spans."""

    vertex: Vertex
    lowest: int
    highest: int
    barred: tuple[Span, ...] = ()
    """Ascending, and strictly between the two ends."""

    @classmethod
    def among(cls, vertex: Vertex, labels: LabelSet) -> Self:
        if not labels:
            return cls(vertex, 1, 0)
        return cls(vertex, labels.lowest, labels.highest, labels.gaps)

    @cached_property
    def labels(self) -> LabelSet:
        starts = [self.lowest, *(highest + 1 for _, highest in self.barred)]
        ends = [*(lowest - 1 for lowest, _ in self.barred), self.highest]
        return LabelSet.joining(zip(starts, ends, strict=True))

    @property
    def features(self) -> Features:
        return frozenset({Feature.ALLOWED_LABELS})

    def fitted(self, numbering: Numbering, size: int) -> Self:
        return replace(self, vertex=numbering.name_of(VertexName(self.vertex)))

    def numbered(self, numbering: Numbering) -> Self:
        return replace(self, vertex=numbering.number_of(self.vertex))

    def violation(self, candidate: Candidate) -> str | None:
        if (label := int(candidate.labels[self.vertex])) in self.labels:
            return None
        demand = "is fixed to" if self.lowest == self.highest else "is allowed only"
        name = candidate.name_of(self.vertex)
        return f"vertex {name!r} has the label {label}, but {demand} {self.labels}"

    def write(self, stored: dict[str, Any]) -> None:
        stored["allowed"][self.vertex] = str(self.labels)


def label_sets(restrictions: Iterable[Within]) -> dict[Vertex, LabelSet]:
    """What all of these together leave to each vertex that they name, in the vertices' order."""
    sets: dict[Vertex, LabelSet] = {}
    for within in restrictions:
        earlier = sets.get(within.vertex)
        sets[within.vertex] = within.labels if earlier is None else earlier & within.labels
    return dict(sorted(sets.items()))


_Kind = TypeVar("_Kind", bound=Primitive)


class Constraints(tuple[Primitive, ...]):
    """One `Uses` and one `Spread`, by default the plain problem's, and then the others by kind."""

    def __new__(cls, given: Iterable[Primitive] = ()) -> Self:
        if isinstance(given, cls):
            return given
        only: dict[type, Primitive] = {Uses: ONCE_AT_MOST, Spread: Spread()}
        others = []
        for constraint in given:
            if type(constraint) in only:
                only[type(constraint)] = constraint
            else:
                others.append(constraint)
        others.sort(key=lambda constraint: type(constraint).__name__)
        return super().__new__(cls, [*only.values(), *others])

    @cached_property
    def by_kind(self) -> dict[type, tuple[Any, ...]]:
        groups: dict[type, list[Primitive]] = {}
        for constraint in self:
            groups.setdefault(type(constraint), []).append(constraint)
        return {kind: tuple(group) for kind, group in groups.items()}

    @cached_property
    def features(self) -> Features:
        return frozenset().union(*(constraint.features for constraint in self))

    @property
    def uses(self) -> Uses:
        return self.of(Uses)[0]

    @property
    def spread(self) -> Spread:
        return self.of(Spread)[0]

    def of(self, kind: type[_Kind]) -> tuple[_Kind, ...]:
        return self.by_kind.get(kind, ())

    def replacing(self, kind: type[_Kind], others: Sequence[_Kind]) -> "Constraints":
        """With these in place of all of their kind."""
        return Constraints([*others, *(each for each in self if type(each) is not kind)])

    def violation(self, candidate: Candidate) -> str | None:
        return next(filter(None, (each.violation(candidate) for each in self)), None)

"""The abstract model: immutable data from which every lowering starts."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cabp_core.errors import VerificationError
from cabp_core.features import RELATIONS, Feature, Features
from cabp_core.graph import Graph, Instance, Ints
from cabp_core.labeling import Labels, check_labels
from cabp_core.problem import PLAIN, LabelSet, Problem
from cabp_core.problem.constraints import (
    ONCE_AT_LEAST,
    ONCE_AT_MOST,
    Candidate,
    Constraints,
    Primitive,
    Uses,
    Within,
    label_sets,
)
from cabp_core.problem.matching import covering_labels, distinct_labels
from cabp_core.settings import Host, Symmetry
from cabp_models.released import taking_released_arguments
from cabp_models.symmetry import MAY_REFLECT, TURNS_FREELY, break_free_cycle, break_reflection

__all__ = ["Model", "Within"]

# The copies of a model share one padded graph, and with it the tables that a graph caches.
_PADDED: WeakKeyDictionary[Graph, Graph] = WeakKeyDictionary()


class Separation(NamedTuple):
    """CYCLIC-k for some edges: none lies within a run of `width` labels."""

    graph: Graph
    width: int
    runs: int
    """The host has so many such runs. They start at the labels 1, 2, and so on."""


@dataclass(frozen=True)
class Model:
    """Give each of `placed` vertices one of the labels 1..n, so that the constraints hold.

    k is maximised over lowest_k..highest_k, so it is fixed where the two are equal.
    """

    own_graph: Graph
    lowest_k: int
    highest_k: int
    symmetry: Symmetry = Symmetry.DIHEDRAL
    _: KW_ONLY
    host: Host = Host.CYCLE
    labels: int | None = None
    """How many labels there are. None is as many as there are vertices."""
    constraints: Constraints = PLAIN.constraints
    anchors: tuple[int, int] | None = None
    """Two distinct vertices for dihedral symmetry breaking, instead of the hub and a neighbour."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "constraints", Constraints(self.constraints))

    @classmethod
    def maximising(
        cls,
        graph: Graph,
        symmetry: Symmetry = Symmetry.DIHEDRAL,
        *,
        host: Host = Host.CYCLE,
        labels: int | None = None,
        side_constraints: tuple[Primitive, ...] = (),
        shared: bool = False,
        no_hole: bool = False,
    ) -> Self:
        constraints = Constraints([Uses.of(shared, no_hole), *side_constraints])
        n, host = labels or graph.n, Host.named(host)
        if constraints.uses == ONCE_AT_LEAST and n == graph.n:
            # To use all of as many labels as there are vertices is to share none.
            constraints = constraints.replacing(Uses, [ONCE_AT_MOST])
        if constraints.uses == ONCE_AT_MOST and n < graph.n:
            raise ValueError(f"{n} labels are too few for {graph.n} vertices")
        lowest = 0 if constraints.features & RELATIONS else 1
        highest = max(1, host.widest(n) // constraints.spread.heaviest)
        return cls(graph, lowest, highest, symmetry, host=host, labels=n, constraints=constraints)

    @classmethod
    def of(
        cls, instance: Instance, problem: Problem = PLAIN, symmetry: Symmetry = Symmetry.DIHEDRAL
    ) -> Self:
        """The model that maximises k for a problem that was stated on this instance."""
        return cls.maximising(
            instance.graph,
            symmetry,
            host=problem.host,
            labels=problem.labels,
            side_constraints=problem.numbered(instance),
        )

    def at(self, k: int) -> Self:
        """The decision problem: is there a labeling of value k or more?"""
        return replace(self, lowest_k=k, highest_k=k)

    def pinned(self, vertex: int, label: int) -> Self:
        """Padding takes whatever labels are left, so it cannot be pinned."""
        if vertex >= self.placed:
            return self
        pin = Within(vertex, label, label)
        return replace(self, constraints=Constraints([*self.constraints, pin]))

    @property
    def n(self) -> int:
        """The number of labels."""
        return self.labels or self.placed

    @property
    def placed(self) -> int:
        """The number of vertices."""
        return self.own_graph.n

    @property
    def graph(self) -> Graph:
        """For bounds and plug-ins that want a vertex on each label: `own_graph` with padding.

        The padding is `spare` further vertices. They have no edges, and hold the unused labels.
        """
        own = self.own_graph
        if not self.spare:
            return own
        if own not in _PADDED or _PADDED[own].n != self.n:
            _PADDED[own] = Graph(self.n, own.edges)
        return _PADDED[own]

    @property
    def spare(self) -> int:
        return 0 if self.shared else self.n - self.placed

    @property
    def side_constraints(self) -> tuple[Within, ...]:
        """The fixed and allowed labels."""
        return self.constraints.of(Within)

    @property
    def shared(self) -> bool:
        return not self.constraints.uses.at_most

    @property
    def shared_labels(self) -> int | None:
        return self.n if self.shared else None

    @property
    def no_hole(self) -> bool:
        return self.constraints.uses == ONCE_AT_LEAST

    @property
    def uses(self) -> tuple[int, int | None]:
        """VERTICES: how many vertices a label has at least, and at most."""
        if self.shared:
            return self.constraints.uses.at_least, None
        return (0, 1) if self.spare else (1, 1)

    @property
    def k(self) -> int:
        if self.lowest_k != self.highest_k:
            raise ValueError("this lowering needs a fixed k: use model.at(k)")
        return self.lowest_k

    @property
    def range_of_k(self) -> range:
        return range(self.lowest_k, self.highest_k + 1)

    @property
    def widest(self) -> int:
        """No two labels are further apart."""
        return self.host.widest(self.n)

    @property
    def circumference(self) -> int:
        """A line is part of a cycle this long, on which the way round the back suits any edge."""
        return self.circumference_for(self.highest_k * self.constraints.spread.heaviest)

    def circumference_for(self, distance: int) -> int:
        return self.n if self.host is Host.CYCLE else self.n - 1 + max(distance, 2)

    @property
    def weights(self) -> Ints:
        """There is one for each edge. Without weights, each is 1."""
        weights = self.constraints.spread.weights
        return np.ones(self.own_graph.m, np.int32) if weights is None else weights

    @property
    def may_be_infeasible(self) -> bool:
        """If so, k starts at 0, which asks whether there is any labeling."""
        return bool(self.features & RELATIONS)

    @property
    def separations(self) -> list[Separation]:
        """CYCLIC-k at the fixed k, from the narrowest run to the widest. At 0 it asks nothing."""
        graph, n = self.own_graph, self.n
        if Feature.WEIGHTS in self.features:
            widths = np.minimum(self.weights.astype(np.int64) * min(self.k, n), n)
            graphs = {
                w: Graph(graph.n, graph.edges[widths == w]) for w in np.unique(widths).tolist()
            }
        else:
            graphs = {min(self.k, n): graph}
        return [Separation(own, width, self._runs(width)) for width, own in graphs.items() if width]

    @property
    def runs(self) -> int:
        """How many runs of k labels the host has. They start at the labels 1, 2, and so on."""
        return self._runs(min(self.k, self.n))

    def _runs(self, width: int) -> int:
        return self.n if self.host is Host.CYCLE else self.n - width + 1

    @property
    def features(self) -> Features:
        present = {Feature.LINE: self.host is Host.LINE, Feature.SPARE_LABELS: self.spare}
        return self.constraints.features | {feature for feature in present if present[feature]}

    @property
    def is_plain(self) -> bool:
        return not self.features

    @cached_property
    def restrictions(self) -> tuple[Within, ...]:
        """The side constraints, and as much symmetry breaking as loses no value with them."""
        if self.symmetry is Symmetry.NONE:
            return self.side_constraints
        graph = self.own_graph
        if TURNS_FREELY.covers(self.features):
            return break_free_cycle(graph, self.n, self.symmetry, self.anchors, self.shared)
        if not MAY_REFLECT.covers(self.features):
            return self.side_constraints
        own = label_sets(self.side_constraints)
        return *self.side_constraints, *break_reflection(graph, self.n, self.host, own)

    def label_sets(self, *, symmetry: bool = True) -> dict[int, LabelSet]:
        """The labels left to each restricted vertex, with symmetry breaking or without."""
        return label_sets(self.restrictions if symmetry else self.side_constraints)

    def allowed(self, *, symmetry: bool = True) -> NDArray[np.bool_]:
        """Entry [v, l - 1] says whether vertex v may have label l."""
        mask = np.ones((self.placed, self.n), dtype=bool)
        for vertex, labels in self.label_sets(symmetry=symmetry).items():
            mask[vertex] = labels.mask(self.n)
        return mask

    def domains(self) -> tuple[Ints, Ints]:
        """Each vertex's label lies between these two. `allowed` also has the gaps."""
        lowest, highest = np.ones(self.graph.n, np.int32), np.full(self.graph.n, self.n, np.int32)
        for within in self.restrictions:
            vertex: int = within.vertex
            lowest[vertex] = max(lowest[vertex], within.lowest)
            highest[vertex] = min(highest[vertex], within.highest)
        return lowest, highest

    def allows(self, labels: Labels) -> bool:
        """Whether the constraints hold. Symmetry breaking rules no answer out."""
        own = np.asarray(labels[: self.placed], dtype=np.int32)
        return not self.constraints.violation(Candidate(own, self.host, self.n))

    def completed(self, labels: ArrayLike) -> Labels:
        """A solver's labels, with the unused ones on the padding whatever it had there.

        Raises `VerificationError` unless the other vertices have labels that meet VERTICES.
        """
        given = np.asarray(labels)
        own = given[: self.placed] if given.shape == (self.graph.n,) else given
        own = check_labels(own, self.placed, self.n, shared=self.shared)
        if violation := self.constraints.uses.violation(Candidate(own, self.host, self.n)):
            raise VerificationError(violation)
        if not self.spare:
            return own
        return np.concatenate([own, np.setdiff1d(np.arange(1, self.n + 1, dtype=np.int32), own)])

    def value_of(self, labels: ArrayLike) -> int:
        """The highest k that the edges allow. See `allows` for the other constraints."""
        return int(self.edge_values(self.completed(labels)).min())

    def edge_values(self, labels: Labels) -> Ints:
        """Each edge's length on the host, over its weight."""
        candidate = Candidate(labels, self.host, self.n)
        return self.constraints.spread.values(candidate, self.own_graph.edges)

    def any_labeling(self) -> Labels:
        """A labeling with allowed labels, of any value. Raises `ValueError` if there is none."""
        sets = self.label_sets(symmetry=False)
        labels, others = np.zeros(self.graph.n, dtype=np.int32), self.graph.n - len(sets)
        if self.shared:
            to_cover = self.n * self.constraints.uses.at_least
            labels[list(sets)] = covering_labels(list(sets.values()), to_cover, others)
        else:
            labels[list(sets)] = distinct_labels(list(sets.values()))
        unused = np.setdiff1d(np.arange(1, self.n + 1), labels)
        labels[labels == 0] = np.resize(np.append(unused, 1), others)
        return labels

    def orient(self, labels: Labels) -> Labels | None:
        """An image of `labels` under the host's symmetries that meets the restrictions, if any."""
        for image in (labels - 1, self.n - labels):
            turns = np.arange(self.n if self.host is Host.CYCLE else 1)
            for within in self.restrictions:
                turns = turns[within.labels.mask(self.n)[(image[within.vertex] + turns) % self.n]]
                if not turns.size:
                    break
            else:
                return np.array((image + turns[0]) % self.n + 1, dtype=np.int32)
        return None


Model.__init__ = taking_released_arguments(Model.__init__)  # type: ignore[method-assign]

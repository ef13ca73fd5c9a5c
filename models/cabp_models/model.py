"""The abstract model: immutable data from which every lowering starts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cabp_core.features import Feature, Features
from cabp_core.graph import Graph, Instance, Ints
from cabp_core.labeling import Labels, check_labels, check_no_hole, value_of
from cabp_core.problem import PLAIN, LabelSet, Problem
from cabp_core.problem.matching import covering_labels, distinct_labels
from cabp_core.settings import Host, Symmetry
from cabp_models.restrictions import (
    MAY_REFLECT,
    TURNS_FREELY,
    Within,
    break_free_cycle,
    break_reflection,
    label_sets,
)

__all__ = ["Model", "Within"]


@dataclass(frozen=True)
class Model:
    """Give the vertices of `graph` the labels 1..n so that:

    - VERTICES: each label is used once, or if shared any number of times, or with no holes at
      least once;
    - LABELS: each vertex has one label;
    - CYCLIC-k: no k consecutive labels of the host hold both ends of an edge;

    and every one of `restrictions` holds. k is maximised over lowest_k..highest_k, so it is fixed
    where the two are equal.
    """

    graph: Graph
    lowest_k: int
    highest_k: int
    symmetry: Symmetry = Symmetry.DIHEDRAL
    side_constraints: tuple[Within, ...] = ()
    anchors: tuple[int, int] | None = None
    """Two distinct vertices for dihedral symmetry breaking, instead of the hub and a neighbour."""
    host: Host = Host.CYCLE
    spare: int = 0
    """The last so many vertices are padding: they have no edges, and hold the unused labels.

    The lowerings leave them out, and `completed` puts them back.
    """
    shared_labels: int | None = None
    """How many labels there are, if vertices may share them. There is no padding then."""
    no_hole: bool = False

    @classmethod
    def maximising(
        cls,
        graph: Graph,
        symmetry: Symmetry = Symmetry.DIHEDRAL,
        *,
        host: Host = Host.CYCLE,
        labels: int | None = None,
        side_constraints: tuple[Within, ...] = (),
        shared: bool = False,
        no_hole: bool = False,
    ) -> Self:
        n, host = labels or graph.n, Host.named(host)
        # To use all of as many labels as there are vertices is to share none.
        if n < graph.n if no_hole else shared:
            return cls(
                graph, 1, host.widest(n), symmetry, side_constraints, None, host, 0, n, no_hole
            )
        if n < graph.n:
            raise ValueError(f"{n} labels are too few for {graph.n} vertices")
        padded = graph if n == graph.n else Graph(n, graph.edges)
        return cls(padded, 1, host.widest(n), symmetry, side_constraints, None, host, n - graph.n)

    @classmethod
    def of(
        cls, instance: Instance, problem: Problem = PLAIN, symmetry: Symmetry = Symmetry.DIHEDRAL
    ) -> Self:
        """The model that maximises k for a problem that was stated on this instance."""
        allowed = problem.allowed_by_index(instance)
        return cls.maximising(
            instance.graph,
            symmetry,
            host=problem.host,
            labels=problem.labels,
            side_constraints=tuple(Within.among(*demand) for demand in allowed.items()),
            shared=problem.shared,
            no_hole=problem.no_hole,
        )

    def at(self, k: int) -> Self:
        """The decision problem: is there a labeling of value k or more?"""
        return replace(self, lowest_k=k, highest_k=k)

    def pinned(self, vertex: int, label: int) -> Self:
        """Padding takes whatever labels are left, so it cannot be pinned."""
        if vertex >= self.placed:
            return self
        pin = Within(vertex, label, label)
        return replace(self, side_constraints=(*self.side_constraints, pin))

    @property
    def n(self) -> int:
        """The number of labels."""
        return self.shared_labels or self.graph.n

    @property
    def shared(self) -> bool:
        return self.shared_labels is not None

    @property
    def uses(self) -> tuple[int, int | None]:
        """VERTICES: how many vertices a label has at least, and at most."""
        return (int(self.no_hole), None) if self.shared else (int(not self.spare), 1)

    @property
    def placed(self) -> int:
        """The number of vertices without the padding."""
        return self.graph.n - self.spare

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
        """A line is part of a cycle this long: the way round the back is never shorter than k."""
        return self.n if self.host is Host.CYCLE else self.n - 1 + max(self.highest_k, 2)

    @property
    def runs(self) -> int:
        """How many runs of k labels the host has. They start at the labels 1, 2, and so on."""
        return self.n if self.host is Host.CYCLE else self.n - min(self.k, self.n) + 1

    @property
    def features(self) -> Features:
        present = {
            Feature.LINE: self.host is Host.LINE,
            Feature.SPARE_LABELS: self.spare,
            Feature.ALLOWED_LABELS: self.side_constraints,
            Feature.SHARED_LABELS: self.shared,
            Feature.NO_HOLE: self.no_hole,
        }
        return frozenset(feature for feature, holds in present.items() if holds)

    @property
    def is_plain(self) -> bool:
        return not self.features

    @cached_property
    def restrictions(self) -> tuple[Within, ...]:
        """The side constraints, and as much symmetry breaking as loses no value with them."""
        if self.symmetry is Symmetry.NONE:
            return self.side_constraints
        if TURNS_FREELY.covers(self.features):
            return break_free_cycle(self.graph, self.n, self.symmetry, self.anchors, self.shared)
        if not MAY_REFLECT.covers(self.features):
            return self.side_constraints
        own = label_sets(self.side_constraints)
        return *self.side_constraints, *break_reflection(self.graph, self.n, self.host, own)

    def label_sets(self, *, symmetry: bool = True) -> dict[int, LabelSet]:
        """The labels left to each restricted vertex, with symmetry breaking or without."""
        return label_sets(self.restrictions if symmetry else self.side_constraints)

    def allowed(self, *, symmetry: bool = True) -> NDArray[np.bool_]:
        """Entry [v, l - 1] says whether vertex v may have label l. The padding has no rows."""
        mask = np.ones((self.placed, self.n), dtype=bool)
        for vertex, labels in self.label_sets(symmetry=symmetry).items():
            mask[vertex] = labels.mask(self.n)
        return mask

    def domains(self) -> tuple[Ints, Ints]:
        """Each vertex's label lies between these two. `allowed` also has the gaps."""
        lowest, highest = np.ones(self.graph.n, np.int32), np.full(self.graph.n, self.n, np.int32)
        for within in self.restrictions:
            lowest[within.vertex] = max(lowest[within.vertex], within.lowest)
            highest[within.vertex] = min(highest[within.vertex], within.highest)
        return lowest, highest

    def allows(self, labels: Labels) -> bool:
        """Whether the side constraints hold. Symmetry breaking rules no answer out."""
        return all(labels[within.vertex] in within.labels for within in self.side_constraints)

    def completed(self, labels: ArrayLike) -> Labels:
        """A solver's labels, with the unused ones on the padding whatever it had there.

        Raises `VerificationError` unless the other vertices have labels that meet VERTICES.
        """
        given = np.asarray(labels)
        own = given[: self.placed] if given.shape == (self.graph.n,) else given
        own = check_labels(own, self.placed, self.n, shared=self.shared)
        if self.no_hole:
            check_no_hole(own, self.n)
        if not self.spare:
            return own
        return np.concatenate([own, np.setdiff1d(np.arange(1, self.n + 1, dtype=np.int32), own)])

    def value_of(self, labels: ArrayLike) -> int:
        """The smallest distance on the host over the edges. See `allows` for the restrictions."""
        return value_of(self.graph, self.completed(labels), self.host, self.n, shared=self.shared)

    def any_labeling(self) -> Labels:
        """One that meets the side constraints, of any value. Raises `ValueError` if none does."""
        sets = self.label_sets(symmetry=False)
        labels, others = np.zeros(self.graph.n, dtype=np.int32), self.graph.n - len(sets)
        if self.shared:
            to_cover = self.n if self.no_hole else 0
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

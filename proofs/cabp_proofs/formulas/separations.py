"""What a model demands of the distances between pairs of vertices, as differences.

The system says less than the model: it leaves out holes and "any of", and it may speak of only some
vertices. So if it has no solution, the model has none.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cabp_core.graph import Graph, Ints
from cabp_core.problem import Apart
from cabp_core.settings import Host, Symmetry
from cabp_models.model import Model
from cabp_proofs.formulas.hall import Differences


@dataclass(frozen=True)
class Separations:
    """Each edge of `pairs` is an edge of the model, or two vertices that are `Apart`, or both."""

    pairs: Graph
    weights: Ints
    """A pair that is no edge of the model has the weight 0."""
    at_least: Ints
    at_most: Ints

    @classmethod
    def of(cls, model: Model) -> Self:
        graph, widest, aparts = model.own_graph, model.widest, model.constraints.of(Apart)
        ends = np.sort(np.array([(a.first, a.second) for a in aparts], np.int32).reshape(-1, 2))
        pairs = Graph.from_edges(graph.n, np.vstack([graph.edges, ends])) if aparts else graph
        weights, at_least = np.zeros((2, pairs.m), np.int32)
        at_most = np.full(pairs.m, widest, np.int32)
        weights[_rows_of(pairs, graph.edges) if aparts else slice(None)] = model.weights
        for row, apart in zip(_rows_of(pairs, ends), aparts, strict=True):
            at_least[row] = max(int(at_least[row]), min(apart.at_least, widest + 1))
            if apart.at_most is not None:
                at_most[row] = min(int(at_most[row]), apart.at_most)
        return cls(pairs, weights, at_least, at_most)

    def nearest(self, k: int) -> NDArray[np.int64]:
        """The least distance of each pair in a labeling of value k."""
        return np.maximum(self.weights.astype(np.int64) * k, self.at_least)


def _rows_of(graph: Graph, edges: Ints) -> NDArray[np.intp]:
    key = np.array([graph.n, 1], np.int64)
    return np.searchsorted(graph.edges @ key, edges @ key)


def differences_among(model: Model, separations: Separations, vertices: Ints) -> Differences:
    """The system of these different vertices at the model's k, numbered in their order.

    A pair that must be d or more apart has a switch, which says that it ascends. On a cycle its
    difference is then at most n - d too. A pair that must be at most d apart differs by at most d,
    or on a cycle by n - d or more: for each direction, a switch says which.
    """
    n, on_a_cycle = model.n, model.host is Host.CYCLE
    number = np.full(model.placed, -1)
    number[vertices] = np.arange(len(vertices))
    ends = number[separations.pairs.edges]
    among = (ends >= 0).all(axis=1)
    nearest, furthest = np.minimum(separations.nearest(model.k), n), separations.at_most

    chosen = among & (nearest > 0)
    (u, v), d, switches = ends[chosen].T, nearest[chosen], int(chosen.sum())
    j = np.arange(1, switches + 1)
    parts = [(j, u, v, d), (-j, v, u, d)]
    if on_a_cycle:
        parts += (j, v, u, d - n), (-j, u, v, d - n)

    chosen = among & (furthest < model.widest)
    (u, v), d = np.vstack([ends[chosen], ends[chosen, ::-1]]).T, np.tile(furthest[chosen], 2)
    if on_a_cycle:
        j = switches + np.arange(1, len(d) + 1)
        parts += (j, u, v, n - d), (-j, v, u, -d)
        switches += len(d)
    else:
        parts.append((np.zeros_like(d), v, u, -d))

    rows = np.vstack([np.column_stack(part) for part in parts]).astype(np.int32)
    return Differences(_allowed(model, vertices), switches, rows, 0, distinct=not model.shared)


def _allowed(model: Model, vertices: Ints) -> NDArray[np.bool_]:
    """The vertices' own labels or, if they may all have any, those that break the host's symmetry.

    Turning and reflecting keep every distance, and the system speaks of nothing else. On a cycle a
    turn brings the first vertex to label 0, and the reflection through that label brings the second
    into the lower half. On a line the reflection brings the first into the lower half.
    """
    n, sets = model.n, model.label_sets(symmetry=False)
    allowed = np.ones((len(vertices), n), dtype=bool)
    for row, vertex in enumerate(vertices.tolist()):
        if vertex in sets:
            allowed[row] = sets[vertex].mask(n)
    if model.symmetry is Symmetry.NONE or not allowed.all():
        return allowed
    if model.host is Host.CYCLE:
        allowed[0, 1:] = allowed[1:2, n // 2 + 1 :] = False
    else:
        allowed[0, (n + 1) // 2 :] = False
    return allowed

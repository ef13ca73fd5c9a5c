"""Give each of some vertices a label from its set: one of its own, or so that all are used."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cabp_core.problem.label_set import LabelSet


class TooFewLabels(ValueError):
    """Hall's condition fails: the sets at these places hold only these labels between them."""

    def __init__(self, places: list[int], labels: LabelSet) -> None:
        super().__init__(f"{len(places)} vertices have only {len(labels)} labels between them")
        self.places, self.labels = places, labels


class TooFewVertices(ValueError):
    def __init__(self, most: int) -> None:
        super().__init__(f"the vertices can use only {most} labels between them")


def distinct_labels(sets: Sequence[LabelSet]) -> list[int]:
    """One label from each set, all different. Raises `TooFewLabels` if that cannot be."""
    if all(chosen := _earliest_end_first(sets)):
        return chosen
    network = _Network(sets)
    if all(chosen := network.matching()):
        return chosen
    places = network.competitors(chosen.index(0))
    raise TooFewLabels(places, LabelSet.joining(span for p in places for span in sets[p].spans))


def covering_labels(sets: Sequence[LabelSet], size: int, others: int) -> list[int]:
    """One label from each set, so that `others` more vertices can take every unused one of 1..size.

    Raises `TooFewVertices` if that cannot be.
    """
    chosen = _earliest_end_first(sets)
    if np.count_nonzero(chosen) + others < size:
        chosen = _Network(sets).matching()
    if (most := int(np.count_nonzero(chosen)) + others) < size:
        raise TooFewVertices(most)
    return [label or labels.lowest for label, labels in zip(chosen, sets, strict=True)]


def _earliest_end_first(sets: Sequence[LabelSet]) -> list[int]:
    """Different labels, with 0 for a set that gets none. Without gaps, no matching is larger."""
    chosen = [0] * len(sets)
    past: dict[int, int] = {}  # It maps a taken label to a higher one, with none free between.

    def first_free(label: int) -> int:
        taken = []
        while label in past:
            taken.append(label)
            label = past[label]
        past.update(dict.fromkeys(taken, label))
        return label

    ends = [labels.highest if labels else 0 for labels in sets]
    for place in sorted(range(len(sets)), key=ends.__getitem__):
        for lowest, highest in sets[place].spans:
            if (label := first_free(lowest)) <= highest:
                chosen[place], past[label] = label, label + 1
                break
    return chosen


class _Network:
    """A largest matching, as a flow from the sets to the pieces of labels that no set divides.

    The pieces are the leaves of a binary tree, in which node i has the children 2i and 2i + 1. So a
    span of any length needs only a few arcs. The sets' nodes follow the tree's, and 0 is the sink.
    """

    def __init__(self, sets: Sequence[LabelSet]) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_flow

        spans = [(place, a, b + 1) for place, labels in enumerate(sets) for a, b in labels.spans]
        table = np.array(spans, dtype=np.int64).reshape(-1, 3)
        self._cuts = np.unique(table[:, 1:])
        self._leaves = leaves = max(1, len(self._cuts))
        self._first_set = 2 * leaves
        self._source = source = self._first_set + len(sets)
        unlimited, children = len(sets) + 1, np.arange(2, 2 * leaves)
        arcs: list[tuple[Any, Any, Any]] = [
            (source, np.arange(self._first_set, source), 1),
            (children // 2, children, unlimited),
            (leaves + np.arange(leaves - 1), 0, np.diff(self._cuts)),
        ]
        owners = self._first_set + table[:, 0]
        start, stop = leaves + np.searchsorted(self._cuts, table[:, 1:]).T
        while (is_left := start < stop).any():
            takes_first, takes_last = is_left & (start % 2 == 1), is_left & (stop % 2 == 1)
            arcs.append((owners[takes_first], start[takes_first], unlimited))
            arcs.append((owners[takes_last], stop[takes_last] - 1, unlimited))
            start, stop = (start + 1) // 2, stop // 2
        tails, heads, sizes = np.hstack(
            [np.broadcast_arrays(*each) for each in arcs], dtype=np.int32
        )
        self._capacities = csr_array((sizes, (tails, heads)), shape=(source + 1, source + 1))
        self._flow = csr_array(maximum_flow(self._capacities, source, 0).flow)

    def matching(self) -> list[int]:
        """The label of each set, or 0. Each set's unit of flow is followed down to its piece."""
        arcs = self._flow.tocoo()
        enters = (arcs.data > 0) & (arcs.row >= self._first_set) & (arcs.row < self._source)
        waiting: list[list[int]] = [[] for _ in range(self._first_set)]
        for tail, node in zip(arcs.row[enters].tolist(), arcs.col[enters].tolist(), strict=True):
            waiting[node].append(tail - self._first_set)
        inner = np.arange(1, self._leaves)
        lefts = self._flow[inner, 2 * inner].astype(int).tolist() if len(inner) else []
        for node, to_the_left in enumerate(lefts, 1):
            waiting[2 * node] += waiting[node][:to_the_left]
            waiting[2 * node + 1] += waiting[node][to_the_left:]
        chosen = [0] * (self._source - self._first_set)
        for lowest, places in zip(self._cuts.tolist(), waiting[self._leaves :], strict=False):
            for label, place in enumerate(places, lowest):
                chosen[place] = label
        return chosen

    def competitors(self, place: int) -> list[int]:
        """A set that has no label, and all that it could displace. They are short of labels."""
        from scipy.sparse.csgraph import breadth_first_order

        residual = (self._capacities - self._flow)[: self._source, : self._source]
        residual.eliminate_zeros()
        reached = breadth_first_order(residual, self._first_set + place, return_predecessors=False)
        return sorted((reached[reached >= self._first_set] - self._first_set).tolist())

"""Give each of some vertices a label from its set: one of its own, or so that all are used."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, pairwise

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
    chosen = _earliest_end_first(sets)
    return _by_flow(sets) if chosen is None else chosen


def _earliest_end_first(sets: Sequence[LabelSet]) -> list[int] | None:
    """This is quick, and for sets without gaps it fails only where there is no matching."""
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
        else:
            return None
    return chosen


def _by_flow(sets: Sequence[LabelSet]) -> list[int]:
    """Find the matching as a flow, from equal sets to the pieces of labels that no set divides.

    So a long piece, or a demand that many vertices share, costs no more than one.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    places: dict[LabelSet, list[int]] = defaultdict(list)
    for place, labels in enumerate(sets):
        places[labels].append(place)
    groups = list(places)
    cuts = sorted({cut for labels in groups for a, b in labels.spans for cut in (a, b + 1)})
    pieces = [range(start, stop) for start, stop in pairwise(cuts)]
    node_at = {cut: len(groups) + number for number, cut in enumerate(cuts)}
    source = len(groups) + len(pieces)
    sink = source + 1

    heads = [
        np.concatenate([[], *(np.arange(node_at[a], node_at[b + 1]) for a, b in labels.spans)])
        for labels in groups
    ]
    unlimited = np.full(sum(map(len, heads)), len(sets) + 1)
    heads += [*[np.array([sink])] * len(pieces), np.arange(len(groups)), np.array([])]
    capacities = [unlimited, np.array([*map(len, pieces), *map(len, places.values())])]
    network = csr_array(
        (
            np.concatenate(capacities).astype(np.int32),
            np.concatenate(heads).astype(np.int32),
            np.cumsum([0, *map(len, heads)], dtype=np.int32),
        ),
        shape=(sink + 1, sink + 1),
    )
    flow = csr_array(maximum_flow(network, source, sink).flow)

    served = flow[[source]].toarray()[0]
    for node, labels in enumerate(groups):
        if served[node] < len(places[labels]):
            # All that it could displace are as short of labels as it is.
            residual = csr_array(network - flow)[:source, :source]
            residual.eliminate_zeros()
            reached = breadth_first_order(residual, node, return_predecessors=False)
            crowd = [groups[other] for other in reached if other < len(groups)]
            raise TooFewLabels(
                sorted(place for member in crowd for place in places[member]),
                LabelSet.joining(span for member in crowd for span in member.spans),
            )

    chosen = [0] * len(sets)
    unused, waiting = list(map(iter, pieces)), list(map(iter, places.values()))
    shares = flow[: len(groups), len(groups) : source].tocoo()
    for group, piece, amount in zip(shares.row, shares.col, shares.data, strict=True):
        for place in islice(waiting[group], int(amount)):
            chosen[place] = next(unused[piece])
    return chosen


def covering_labels(sets: Sequence[LabelSet], size: int, others: int) -> list[int]:
    """One label from each set, so that `others` more vertices can take every unused one of 1..size.

    Raises `TooFewVertices` if that cannot be.
    """
    chosen = [labels.lowest for labels in sets]
    if size - len(set(chosen)) <= others:
        return chosen
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    columns = [np.flatnonzero(labels.mask(size)) for labels in sets]
    starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
    entries = np.ones(starts[-1]), np.concatenate([[], *columns]).astype(np.int32), starts
    matched = maximum_bipartite_matching(csr_array(entries, (len(sets), size)), "column")
    if (most := int((matched >= 0).sum()) + others) < size:
        raise TooFewVertices(most)
    return np.where(matched >= 0, matched + 1, chosen).tolist()  # type: ignore[no-any-return]

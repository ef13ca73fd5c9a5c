"""Regions that are near without touching, and how a graph carries them to `colors`.

Each vertex has a `number`, and lists in `near` the numbers of others. Plain attributes outlive a
copy, a subgraph and a renaming, and every file format can store them.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cabp.colouring.canvas import Indices
from cabp.colouring.difference import Floats

NO_PAIRS = np.empty((0, 2), np.intp)
_NEAREST = 7


def facing(centres: Floats) -> Indices:
    """The pairs of close centres with no third in the ball between them, as in a Gabriel graph."""
    if len(centres) < 2:
        return NO_PAIRS
    ranks = [*range(1, min(_NEAREST + 1, len(centres)) + 1)]
    nearest = np.asarray(KDTree(centres, balanced_tree=False).query(centres, ranks)[1])
    offsets, pairs = centres[nearest] - centres[:, None], []
    for rank in range(len(ranks)):
        # A centre in the ball is nearer than the far end, so it comes earlier in the row.
        thirds, far_end = offsets[:, 1:rank], offsets[:, rank, None]
        is_blocked = (np.einsum("ijk,ijk->ij", thirds, thirds - far_end) <= 0).any(axis=1)
        pairs.append(np.c_[np.arange(len(centres)), nearest[:, rank]][~is_blocked])
    return np.vstack(pairs)


def other_pairs(n: int, pairs: NDArray[Any], known: NDArray[Any]) -> Indices:
    """The pairs of two vertices that are not known, each once and in order."""
    keys, known_keys = (
        np.minimum(*each.T).astype(np.intp) * n + np.maximum(*each.T) for each in (pairs, known)
    )
    keys = np.sort(keys[pairs[:, 0] != pairs[:, 1]])
    keys = keys[np.diff(keys, prepend=-1) != 0]
    known_keys = np.sort(np.append(known_keys, n * n))
    is_new = known_keys[np.searchsorted(known_keys, keys)] != keys
    return np.column_stack(np.divmod(keys[is_new], max(n, 1)))


def graph_with(names: Sequence[Hashable], touching: Indices, near: Indices) -> "nx.Graph[Hashable]":
    """The graph of the touching pairs, whose vertices remember the near ones."""
    lists = [""] * len(names)
    for u, v in zip(*other_pairs(len(names), near, touching).T.tolist(), strict=True):
        lists[u] += f" {v}"
    graph: nx.Graph[Hashable] = nx.Graph()
    graph.add_nodes_from(
        (name, {"number": v, "near": lists[v].lstrip()}) for v, name in enumerate(names)
    )
    graph.add_edges_from((names[u], names[v]) for u, v in zip(*touching.T.tolist(), strict=True))
    return graph


def near_pairs(graph: "nx.Graph[Hashable]") -> Indices:
    """What `graph_with` stored, as positions among the vertices that the graph has now."""
    records = [data for _, data in graph.nodes(data=True)]
    place = {str(data["number"]): v for v, data in enumerate(records) if "number" in data}
    ends = [
        end
        for v, data in enumerate(records)
        if isinstance(listed := data.get("near"), str)
        for number in listed.split()
        if number in place
        for end in (v, place[number])
    ]
    return np.array(ends, np.intp).reshape(-1, 2)

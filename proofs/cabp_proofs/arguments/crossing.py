"""The crossing bound, for long meshes: many disjoint paths must all pass one narrow place."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first
from cabp_proofs.bound import Bound, require, vertices_of, whole


def crossing_bound(graph: Graph, root: int, paths: Sequence[Sequence[int]]) -> Bound:
    """Let s = n - 2k be less than the number of paths, and y(v) = 2·label(v) mod n.

    An edge changes y by at most s. The graph is connected, cycles of up to four edges generate all
    cycles and 4s < n, so y lifts to the integers. There s consecutive values hold at most s
    vertices: one each, or for even n two on each even value. A path with more than half the graph
    near it has vertices on both sides of the median, hence one among the s values after it. The
    paths are disjoint, and there are more than s.
    """
    n = graph.n
    vertices_of(graph, [v for path in paths for v in path])
    k = (n - len(paths)) // 2 + 1
    slack = n - 2 * k
    require(0 < 4 * slack < n, "the number of paths does not suit the graph")
    require(short_cycles_generate(graph, whole(root, 0, n - 1)), "the graph has a long hole")
    for path in paths:
        steps = pairwise(path)
        require(all(v in graph.neighbour_lists[u] for u, v in steps), "a path is broken")
        require(len(path) and _straddles(graph, path, slack), "a path could avoid the median")
    witness = {"root": root, "paths": [list(path) for path in paths]}
    numbers = {"k": k, "slack": slack, "paths": len(paths), "side": n // 2 + 1}
    return Bound(k - 1, "crossing", witness, numbers=numbers)


def _straddles(graph: Graph, path: Sequence[int], slack: int) -> bool:
    """A side has at most n/2 + 1 vertices, and r edges from it reach at most rs more."""
    within = np.cumsum(np.bincount(breadth_first(graph, path)[1]))
    return bool((within > graph.n // 2 + 1 + slack * np.arange(len(within))).any())


def short_cycles_generate(graph: Graph, root: int) -> bool:
    """Whether the graph grows from the root by pendant edges and edges that close a short cycle."""
    order, _ = breadth_first(graph, [root])
    built: dict[int, set[int]] = {}
    for v in order:
        waiting = [u for u in graph.neighbour_lists[v] if u in built]
        joined, waiting = waiting[:1], waiting[1:]
        for u in joined:  # The list grows as it is read.
            near = [w for w in waiting if w in built[u] or not built[u].isdisjoint(built[w])]
            joined += near
            waiting = [w for w in waiting if w not in near]
        if waiting:
            return False
        built[v] = set(joined)
        for u in joined:
            built[u].add(v)
    return len(order) == graph.n

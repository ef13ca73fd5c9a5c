"""Finding the disjoint paths of the crossing bound."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first, far_vertex
from cabp_proofs.arguments.crossing import crossing_bound, short_cycles_generate
from cabp_proofs.bound import Bound

# Paths times edges. Each path takes a breadth-first search to check.
_BUDGET = 10_000_000


def crossing_bounds(graph: Graph, known: int) -> Iterator[Bound]:
    """Try the disjoint paths between the two ends of the graph, cut off at their widest."""
    root = far_vertex(graph, far_vertex(graph, 0))
    depth = breadth_first(graph, [root])[1]
    widths = np.bincount(depth[depth >= 0])
    widest = np.flatnonzero(widths == widths.max())
    promising = (graph.n - widths.max()) // 2 < known and len(widest) > 1
    if promising and widths.max() * graph.m < _BUDGET and short_cycles_generate(graph, root):
        paths = _disjoint_paths(graph, *(np.flatnonzero(depth == d) for d in widest[[0, -1]]))
        with suppress(VerificationError):
            yield crossing_bound(graph, root, paths)


def _disjoint_paths(graph: Graph, sources: np.ndarray, sinks: np.ndarray) -> list[list[int]]:
    """A maximum flow in which vertex v is entered at v and left at n + v."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import maximum_flow

    n = graph.n
    source, sink, (u, v), everyone = 2 * n, 2 * n + 1, graph.edges.T, np.arange(n)
    tails = np.concatenate([everyone, n + u, n + v, np.full(len(sources), source), n + sinks])
    heads = np.concatenate([n + everyone, v, u, sources, np.full(len(sinks), sink)])
    arcs = tails.astype(np.int32), heads.astype(np.int32)
    network = coo_array((np.ones(len(tails), np.int32), arcs), shape=(sink + 1, sink + 1))
    flow = maximum_flow(network.tocsr(), source, sink).flow.tocoo()
    tails, heads = flow.row[flow.data > 0], flow.col[flow.data > 0]
    following = dict(zip(tails.tolist(), heads.tolist(), strict=True))
    paths = [[first] for first in heads[tails == source].tolist()]
    for path in paths:
        while (after := following[n + path[-1]]) != sink:
            path.append(after)
    return paths

"""Finding the clique of the hub bound."""

from collections.abc import Iterator

import numpy as np

from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_proofs.arguments.hubs import hub_bound
from cabp_proofs.bound import Bound

# First hubs to try, and edges to look at for all of them. More helps only where degrees are alike.
_MOST_ROOTS, _BUDGET = 8, 500_000


def hub_bounds(graph: Graph, known: int, host: Host) -> Iterator[Bound]:
    """Start from a vertex of high degree, and add the hub that keeps most common neighbours."""
    roots = np.argsort(-graph.degrees, kind="stable")[: min(_MOST_ROOTS, 1 + _BUDGET // graph.m)]
    for root in roots[graph.degrees[roots] > 0].tolist():
        for hubs, common in _growing_clique(graph, root):
            if (graph.n - common) // (len(hubs) + (host is Host.CYCLE)) < known:
                yield (bound := hub_bound(graph, host, hubs))
                known = min(known, bound.value)


def _growing_clique(graph: Graph, root: int) -> Iterator[tuple[list[int], int]]:
    """Yield ever larger cliques, each with the number of its common neighbours."""
    hubs, edges = [root], graph.edges
    while len(edges):
        common = edges[edges[:, ::-1] == hubs[-1]]
        yield hubs, len(common)
        is_common = np.bincount(common, minlength=graph.n) > 0
        edges = edges[is_common[edges[:, 0]] & is_common[edges[:, 1]]]
        hubs = [*hubs, int(np.bincount(edges.ravel(), minlength=1).argmax())]

"""Choosing the root and the k of the independence bound."""

from collections.abc import Callable, Iterator

import numpy as np

from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_proofs.arguments.independence import BUDGET, MOST_VERTICES, OverBudget, independence_bound
from cabp_proofs.bound import Bound

# Roots that are tried for one k, and how much of the checker's budget each may use.
_ROOTS = 12
_BUDGET = BUDGET // 4
# With fewer of all pairs as edges, independent sets are far longer than any k.
_LEAST_DENSITY = 0.15


def independence_bounds(
    graph: Graph, host: Host, still_open: Callable[[], range]
) -> Iterator[Bound]:
    """Refute ever lower k, from the roots that have the fewest vertices to share a run with."""
    if graph.n > MOST_VERTICES or graph.m < _LEAST_DENSITY * graph.n * (graph.n - 1) / 2:
        return
    roots = np.argsort(-graph.degrees, kind="stable")[:_ROOTS].tolist()
    # A greedy set is at least half as large as the largest, in all but contrived graphs.
    k = min(2 * _greedy_size(graph, roots[0]) + 1, graph.n - int(graph.degrees.max()) + 1)
    while roots and (k := min(k, still_open().stop - 1)) >= max(2, still_open().start):
        try:
            yield independence_bound(graph, host, roots[0], k, _BUDGET)
            k -= 1
        except OverBudget:  # other roots, and lower k, would take as long
            return
        except VerificationError:
            del roots[0]


def _greedy_size(graph: Graph, root: int) -> int:
    free, size = np.ones(graph.n, dtype=bool), 0
    for v in root, *np.argsort(graph.degrees).tolist():
        if free[v]:
            free[v] = free[graph.neighbours(v)] = False
            size += 1
    return size

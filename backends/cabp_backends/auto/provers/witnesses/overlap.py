"""Finding the chain of cliques of the overlap bound."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from cabp_backends.graphs.cliques import clique_within
from cabp_core.graph import Graph
from cabp_proofs.arguments.overlap import largest_k, overlap_bound, union_of
from cabp_proofs.bound import Bound

# Set operations in the search for cliques, and arcs visited from roots. More covers larger graphs.
_BUDGET = 300_000


def overlap_bounds(graph: Graph, known: int, size: int) -> Iterator[Bound]:
    """Cover edges with cliques of this size, and try the best-connected vertices as the root."""
    if size < 3 or not (cliques := _covering_cliques(graph, size)):
        return
    union = union_of(graph.n, cliques)
    roots = np.argsort(-union.degrees, kind="stable")[: 1 + _BUDGET // (union.n + union.m)]
    root = min(roots.tolist(), key=lambda root: largest_k(union, root, size))
    if largest_k(union, root, size) < known:
        yield overlap_bound(graph, root, cliques)


def _covering_cliques(graph: Graph, size: int) -> list[list[int]]:
    neighbours = [set(each) for each in graph.neighbour_lists]
    covered: set[tuple[int, int]] = set()
    cliques, budget = [], _BUDGET
    for u, v in graph.edges.tolist():
        if budget >= 0 and (u, v) not in covered:
            clique, budget = clique_within(neighbours, [u, v], size, budget)
            cliques += [clique] if clique else []
            covered.update(combinations(sorted(clique), 2))
    return cliques

"""Finding the cliques of the bound for a line."""

from collections.abc import Iterator

import numpy as np

from cabp_backends.graphs.cliques import clique_within
from cabp_core.graph import Graph
from cabp_proofs.arguments.line import line_cliques_bound, line_degree_bound
from cabp_proofs.bound import Bound

# Set operations for the cliques of one size. More covers larger graphs.
_BUDGET = 500_000


def line_bounds(graph: Graph, clique: list[int]) -> Iterator[Bound]:
    """Yield ever tighter bounds. Smaller cliques can tell more, by covering more."""
    bounds = line_degree_bound(graph), line_cliques_bound(graph, [clique])
    yield (best := min(bounds, key=lambda bound: bound.value))
    for cliques in covering_cliques(graph, clique):
        if (bound := line_cliques_bound(graph, cliques)).value < best.value:
            yield (best := bound)
        if graph.n // (len(cliques[0]) - 1) >= best.value:  # even if the next covered every vertex
            return


def covering_cliques(graph: Graph, clique: list[int]) -> Iterator[list[list[int]]]:
    """For each size from this clique's down to 3, cliques that cover as many vertices as may be."""
    neighbours = [set(each) for each in graph.neighbour_lists]
    for size in range(len(clique), 2, -1):
        cliques, budget = [clique[:size]], _BUDGET
        covered = set(cliques[0])
        for v in np.flatnonzero(graph.degrees >= size - 1).tolist():
            if v not in covered and budget > 0:
                found, budget = clique_within(neighbours, [v], size, budget)
                cliques += [found] if found else []
                covered.update(found)
        yield cliques

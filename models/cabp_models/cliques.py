"""Cliques, over which one constraint says more than one for each pair."""

from functools import lru_cache

from cabp_core.graph import Graph
from cabp_core.problem import Apart
from cabp_models.model import Model

# Covering more pairs with cliques would hold up the supervisor, which counts their rows.
MOST_PAIRS_TO_COVER = 10_000


def differing_groups(model: Model) -> list[list[int]]:
    """Groups of three or more vertices that `Apart` and the edges keep from sharing a label.

    They are redundant. But from pairs alone, a solver can hardly see that ten need ten labels.
    """
    aparts = model.constraints.of(Apart) if model.shared else ()
    if not (pairs := [[apart.first, apart.second] for apart in aparts if apart.at_least]):
        return []
    pairs += model.own_graph.edges.tolist() if model.lowest_k else []
    if len(pairs) > MOST_PAIRS_TO_COVER:
        return []
    return [
        each for each in covering_cliques(Graph.from_edges(model.placed, pairs)) if len(each) > 2
    ]


@lru_cache(maxsize=1)
def covering_cliques(graph: Graph) -> list[list[int]]:
    """Maximal cliques that hold every edge, each grown to take as many new edges as it can."""
    neighbours = [set(each) for each in graph.neighbour_lists]
    uncovered, cliques = [set(each) for each in neighbours], []
    for u, v in graph.edges.tolist():
        if v in uncovered[u]:
            clique, candidates = {u, v}, neighbours[u] & neighbours[v]
            while candidates:
                w = max(candidates, key=lambda w: (len(uncovered[w] & clique), -w))
                clique.add(w)
                candidates &= neighbours[w]
            for w in clique:
                uncovered[w] -= clique
            cliques.append(sorted(clique))
    return cliques

"""The clique bound."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from cabp_core.graph import Graph
from cabp_proofs.bound import Bound, require, vertices_of


def clique_bound(graph: Graph, vertices: Sequence[int]) -> Bound:
    """The ω vertices of a clique cut the cycle into ω gaps of k or more, so k ≤ n / ω."""
    members = vertices_of(graph, vertices)
    inside = np.isin(graph.edges, members).all(axis=1).sum()
    size = len(members)
    require(size >= 2 and inside == size * (size - 1) // 2, "the vertices are not a clique")
    return Bound(graph.n // size, "clique", {"vertices": members.tolist()}, numbers={"size": size})


def size_of_cliques(graph: Graph, cliques: Sequence[Sequence[int]]) -> int:
    """Returns their size, once they are known to be cliques that all have it."""
    size = len(cliques[0]) if cliques else 0
    require(size >= 2, "there is no clique")
    for clique in cliques:
        require(len(vertices_of(graph, clique)) == size, "the cliques differ in size")
        pairs = combinations(clique, 2)
        require(all(v in graph.neighbour_lists[u] for u, v in pairs), "a clique lacks an edge")
    return size

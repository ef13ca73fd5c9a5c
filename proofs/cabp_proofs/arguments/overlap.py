"""The overlap bound: cliques that nearly fill the cycle are rigid, and so are chains of them."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first
from cabp_proofs.arguments.clique import size_of_cliques
from cabp_proofs.bound import Bound, divided_up, whole


def overlap_bound(graph: Graph, root: int, cliques: Sequence[Sequence[int]]) -> Bound:
    """The gaps of a clique of ω vertices exceed k by σ = n - ωk in all.

    Labels j gaps apart differ by jk + e with e ≤ σ, so y(v) = ω·label(v) mod n differs by ωe - jσ:
    at most (ω - 1)σ within the clique, and r(ω - 1)σ along a chain of r such cliques. Only so many
    labels have a y that near to the root's.
    """
    size = size_of_cliques(graph, cliques)
    slack, hops, ball = _least_slack(union_of(graph.n, cliques), whole(root, 0, graph.n - 1), size)
    witness = {"root": root, "cliques": [list(each) for each in cliques]}
    numbers = {"size": size, "gaps": size - 1, "g": math.gcd(size, graph.n)}
    numbers |= {"slack": slack, "hops": hops, "ball": ball}
    return Bound((graph.n - slack) // size, "overlap", witness, numbers=numbers)


def union_of(n: int, cliques: Sequence[Sequence[int]]) -> Graph:
    return Graph.from_edges(n, [pair for clique in cliques for pair in combinations(clique, 2)])


def largest_k(union: Graph, root: int, size: int) -> int:
    return (union.n - _least_slack(union, root, size)[0]) // size


def _least_slack(union: Graph, root: int, size: int) -> tuple[int, int, int]:
    """Returns σ, with the length of the chains that need it and the number of their vertices.

    y takes each multiple of g = gcd(ω, n) g times, so g(2⌊t/g⌋ + 1) labels are within t.
    """
    depth = breadth_first(union, [root])[1]
    balls = np.cumsum(np.bincount(depth[depth >= 0])).tolist()
    g, most = math.gcd(size, union.n), (0, 0, 1)
    for hops, ball in enumerate(balls[1:], 1):
        reach = g * (divided_up(ball, g) // 2)
        most = max(most, (divided_up(reach, hops * (size - 1)), hops, ball))
    return most

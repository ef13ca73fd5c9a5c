"""The one bound that rests on a published theorem."""

from math import comb

import numpy as np

from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first
from cabp_proofs.bound import Bound, require


def hypercube_bound(graph: Graph) -> Bound:
    """A cyclic distance is at most the linear one, so k is at most the linear antibandwidth.

    For the d-cube that is 2^(d-1) minus the sum of C(m, ⌊m/2⌋) over m = 0..d-2 (Wang et al., 2009,
    as stated in Appendix A of arXiv:2601.04239).
    """
    require(is_hypercube(graph), "the graph is not a hypercube")
    d = int(graph.degrees[0])
    value = 2 ** (d - 1) - sum(comb(m, m // 2) for m in range(d - 1))
    return Bound(value, "theorem:hypercube", {})


def is_hypercube(graph: Graph) -> bool:
    """Whether the vertices can be given all the d-bit strings so that each edge flips one bit."""
    d = graph.n.bit_length() - 1
    if graph.n != 2**d or (graph.degrees != d).any():
        return False
    order, depth = breadth_first(graph, [0])
    string = np.zeros(graph.n, dtype=np.int64)
    string[graph.neighbours(0)] = 1 << np.arange(d)
    for v in order[d + 1 :]:
        neighbours = graph.neighbours(v)
        string[v] = np.bitwise_or.reduce(string[neighbours[depth[neighbours] < depth[v]]])
    flips = string[graph.edges[:, 0]] ^ string[graph.edges[:, 1]]
    return len(set(string.tolist())) == graph.n and bool((np.bitwise_count(flips) == 1).all())

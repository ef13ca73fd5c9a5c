"""The hypercube bound, which rests on Harper's vertex-isoperimetric theorem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first
from cabp_proofs.arguments.isoperimetry import require_spanning
from cabp_proofs.bound import Bound, require


def hypercube_bound(graph: Graph, vertices: Sequence[int]) -> Bound:
    """`vertices[x]` plays the d-bit string x, and the graph has every edge that flips a bit.

    Without their last bit, t strings of one parity and their neighbours are t strings of the
    (d - 1)-cube and their closed neighbourhood. By Harper's theorem that is least, t + b, for
    the first t strings by weight and then in falling order. Some 2t consecutive labels hold t of
    each parity. Their 2t + 2b or more neighbours lie within 2t + s labels, so s ≥ 2b.
    """
    d = graph.n.bit_length() - 1
    require(graph.n == 2**d, "the graph is not a hypercube")
    require_spanning(graph, vertices, [2] * d, cycles=0)
    strings = np.arange(graph.n // 2)
    rank = np.argsort(np.lexsort([-strings, np.bitwise_count(strings)]))
    first_near = np.min([rank, *(rank[strings ^ (1 << bit)] for bit in range(d - 1))], axis=0)
    near_first_t = np.cumsum(np.bincount(first_near, minlength=len(strings)))
    surplus = int((near_first_t - (strings + 1)).max())
    numbers = {"dimension": d, "surplus": surplus}
    return Bound(graph.n // 2 - surplus, "hypercube", {"vertices": list(vertices)}, numbers=numbers)


def hypercube_theorem_bound(graph: Graph) -> Bound:
    """Some stored certificates name no isomorphism, so it is found here."""
    return replace(
        hypercube_bound(graph, cube_order(graph)), source="theorem:hypercube", witness={}
    )


def cube_order(graph: Graph) -> list[int]:
    """List a hypercube's vertices by their bit strings. Another graph may get any order."""
    d = graph.n.bit_length() - 1
    require(graph.n == 2**d and (graph.degrees == d).all(), "the graph is not a hypercube")
    order, depth = breadth_first(graph, [0])
    string = np.zeros(graph.n, dtype=np.int64)
    string[graph.neighbours(0)] = 1 << np.arange(d)
    for v in order[d + 1 :]:
        neighbours = graph.neighbours(v)
        string[v] = np.bitwise_or.reduce(string[neighbours[depth[neighbours] < depth[v]]])
    return list(np.argsort(string).tolist())

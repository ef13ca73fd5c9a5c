"""Bounds for labels on a line."""

from collections.abc import Sequence

import numpy as np

from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_proofs.arguments.clique import size_of_cliques
from cabp_proofs.bound import Bound, divided_up


def line_cliques_bound(graph: Graph, cliques: Sequence[Sequence[int]]) -> Bound:
    """The j-th lowest of a clique of ω has j - 1 gaps of k below it and ω - j above.

    That leaves it r = n - (ω - 1)k labels. So cliques of ω cover at most ωr vertices.
    """
    size = size_of_cliques(graph, cliques)
    covered = len({v for clique in cliques for v in clique})
    value = (graph.n - divided_up(covered, size)) // (size - 1)
    witness = {"cliques": [list(clique) for clique in cliques]}
    numbers = {"size": size, "gaps": size - 1, "covered": covered}
    return Bound(value, "line-cliques", witness, host=Host.LINE, numbers=numbers)


def line_degree_bound(graph: Graph) -> Bound:
    """A vertex's neighbours need labels k or more from its own, and the middle has few of those.

    The i-th least degree is at most the i-th least number of such labels.
    """
    n, degrees = graph.n, np.sort(graph.degrees)

    def far_labels(k: int) -> np.ndarray:
        below = np.maximum(0, np.arange(n) - k + 1)
        return np.sort(below + below[::-1])

    possible, impossible = 1, n
    while impossible - possible > 1:
        k = (possible + impossible) // 2
        if (degrees <= far_labels(k)).all():
            possible = k
        else:
            impossible = k
    far = far_labels(impossible)
    first = int((degrees > far).argmax())
    numbers = {"k": impossible, "count": first + 1, "far": int(far[first])}
    return Bound(possible, "line-degree", {}, host=Host.LINE, numbers=numbers)

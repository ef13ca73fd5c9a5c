"""The balance bound, for narrow bipartite graphs on a line."""

from collections.abc import Sequence

import numpy as np

from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_proofs.bound import Bound, require, vertices_of

# The sweep may hold so many rows. Stored certificates need these limits never to fall.
MOST_AT_ONCE, MOST_IN_ALL = 20_000, 10_000_000
MOST_VERTICES = 5_000


def balance_bound(graph: Graph, side: Sequence[int], sweep: Sequence[int]) -> Bound:
    """Let X be any set of vertices, and s = n - 2k ≥ 0.

    The first and the last k labels together hold |X| - s to |X| vertices of X. Slide the one run to
    the other: its count moves in steps of one, so somewhere it is half that sum, rounded down.
    A run is an independent set. If none of k or more vertices has such a count, k is impossible.
    """
    require(graph.n <= MOST_VERTICES, "the graph is too large for this argument")
    require(len(vertices_of(graph, sweep)) == graph.n, "the sweep leaves out a vertex")
    size = len(vertices_of(graph, side))
    most = largest_independent_sets(graph, set(side), sweep)
    for k in range(1, graph.n // 2 + 1):
        fewest = max(0, (size - (graph.n - 2 * k)) // 2)
        if (most[fewest:] < k).all():
            witness = {"side": list(side), "sweep": list(sweep)}
            largest = int(most[fewest:].max(initial=0))
            numbers = {
                "k": k,
                "size": size,
                "fewest": fewest,
                "half": size // 2,
                "largest": largest,
            }
            return Bound(k - 1, "line-balance", witness, host=Host.LINE, numbers=numbers)
    raise VerificationError("balanced independent sets are large enough for every k")


def largest_independent_sets(graph: Graph, side: set[int], sweep: Sequence[int]) -> np.ndarray:
    """Entry c is the size of the largest with c vertices of the side, for c up to half the side.

    It is negative if there is none. The sweep keeps such a row for each set of vertices to come
    that the choices so far have barred. Bit i stands for the i-th vertex after the present one.
    """
    place = np.argsort(sweep)
    nothing = np.full(len(side) // 2 + 1, -2 * MOST_VERTICES, dtype=np.int16)
    rows, work = {0: np.append(np.int16(0), nothing[1:])}, 0
    for here, v in enumerate(sweep):
        ahead = place[graph.neighbours(v)] - here
        bars = sum(1 << distance for distance in ahead[ahead > 0].tolist())
        free = [barred for barred in rows if not barred & 1]
        taken = np.array([rows[barred] for barred in free], np.int16).reshape(-1, len(nothing)) + 1
        if v in side:
            taken[:, 1:], taken[:, 0] = taken[:, :-1], nothing[0]
        choices = [*rows.items(), *zip((barred | bars for barred in free), taken, strict=True)]
        rows = {}
        for barred, row in choices:
            known = rows.get(barred >> 1)
            rows[barred >> 1] = row.copy() if known is None else np.maximum(known, row, out=known)
        work += len(rows)
        require(len(rows) <= MOST_AT_ONCE and work <= MOST_IN_ALL, "its sweep is too wide")
    return rows[0]

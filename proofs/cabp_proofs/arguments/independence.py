"""The independence bound, for dense graphs: k consecutive labels hold no edge."""

import numpy as np

from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_proofs.bound import Bound, require, whole

# One count may look at so many vertices, at 0.3 µs each. Stored certificates need it never to fall.
BUDGET = 100_000_000
MOST_VERTICES = 5_000


class OverBudget(VerificationError):
    pass


def independence_bound(graph: Graph, host: Host, root: int, k: int, budget: int = BUDGET) -> Bound:
    """The root is in k different runs of k labels on a cycle, and in one or more on a line.

    Each run is an independent set. If the root is in fewer such sets than that, k is impossible.
    """
    n = whole(graph.n, 2, MOST_VERTICES)
    whole(k, 2, host.widest(n))
    others = np.setdiff1d(np.arange(n), [whole(root, 0, n - 1), *graph.neighbours(root)])
    adjacent = np.zeros((n, n), dtype=bool)
    adjacent[tuple(graph.edges.T)] = adjacent[tuple(graph.edges.T[::-1])] = True
    among = adjacent[others][:, others]
    order = np.argsort(among.sum(axis=1), kind="stable")
    packed = np.packbits(among[order][:, order], axis=1, bitorder="little")
    rows = [int.from_bytes(row.tobytes(), "little") for row in packed]
    runs = k if host is Host.CYCLE else 1
    found = count_independent_sets(rows, k - 1, runs, whole(budget, 0, BUDGET))
    require(found < runs, "the root is in enough independent sets")
    return Bound(k - 1, "independence", {"root": root, "k": k}, host=host, numbers={"found": found})


def count_independent_sets(rows: list[int], size: int, enough: int, budget: int) -> int:
    """Count the independent sets of this size, and stop at `enough`.

    Bit u of `rows[v]` says that u and v are adjacent.
    A set has one vertex of a clique at most. So after size - 1 cliques are set aside, each set has
    one of the other vertices, and is counted under the first of them.
    """
    found, stack = 0, [((1 << len(rows)) - 1, size)]
    while stack and found < enough:
        candidates, missing = stack.pop()
        if missing == 1:
            found += candidates.bit_count()
            continue
        budget -= 1 + candidates.bit_count()
        if budget < 0:
            raise OverBudget("its count of independent sets is too long")
        rest = candidates
        for _ in range(min(missing - 1, rest.bit_count())):
            joinable = rest
            while joinable:
                bit = joinable & -joinable
                rest ^= bit
                joinable &= rows[bit.bit_length() - 1]
        while rest:
            v = rest.bit_length() - 1
            rest ^= 1 << v
            candidates ^= 1 << v
            stack.append((candidates & ~rows[v], missing - 1))
    return min(found, enough)

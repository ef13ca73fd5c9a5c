"""Finding the roots and lengths of the walk bounds."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from cabp_core.graph import Graph
from cabp_proofs.arguments.walks import odd_cycle_bound, walk_bound
from cabp_proofs.bound import Bound

# Vertices and arcs visited in all, some 30 ns each. More tries more roots in a large graph.
_BUDGET = 30_000_000
_ROOTS_AT_ONCE = 64  # a bit each


def walk_bounds(graph: Graph, known: int) -> Iterator[Bound]:
    """Yield ever tighter bounds below `known`, from as many roots as the budget allows."""
    n, (starts, targets) = graph.n, graph.adjacency
    active = np.flatnonzero(graph.degrees)
    shuffled = np.random.default_rng(0).permutation(active)
    order = shuffled[np.argsort(-graph.degrees[shuffled], kind="stable")]
    budget = _BUDGET
    for first in range(0, len(order), _ROOTS_AT_ONCE):
        roots = order[first : first + _ROOTS_AT_ONCE]
        own_bit = np.uint64(1) << np.arange(len(roots), dtype=np.uint64)
        reached = np.zeros(n, dtype="<u8")
        reached[roots] = own_bit
        best: Callable[[], Bound] | None = None
        steps = 0
        # Neither bound can tell more once `steps` edges of the known slack span the cycle.
        while budget > 0 and (steps := steps + 1) * max(1, n - 2 * known) < n:
            budget -= n + len(targets) // 4 + 500
            reached[active] = np.bitwise_or.reduceat(reached[targets], starts[active])
            bits = np.unpackbits(reached.view(np.uint8), bitorder="little").reshape(n, -1)
            ends = bits.sum(axis=0, dtype=np.int32)
            if (value := (n + (1 - int(ends.max())) // steps) // 2) < known:
                known, best = value, partial(walk_bound, graph, int(roots[ends.argmax()]), steps)
            closed = reached[roots] & own_bit
            if steps % 2 and closed.any() and (value := n * (steps // 2) // steps) < known:
                root = int(roots[closed.argmax()])
                known, best = value, partial(odd_cycle_bound, graph, root, steps)
            # Recounting takes as long as the walk, so long walks report only now and then.
            if best and steps.bit_count() == 1:
                yield best()
                best = None
        if best:
            yield best()

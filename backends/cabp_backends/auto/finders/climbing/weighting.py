"""What the searches with weights share. A *demand* is an edge, or whatever else can be violated."""

from dataclasses import dataclass

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.kernels.compiling import step
from cabp_core.graph import Graph, Ints

# The first entries of a state's `counts`.
VIOLATED, FEWEST_VIOLATED, BUMPS = range(3)
# Keeps a row of a table of costs within 32 bits whatever the weights do.
LARGEST_COST = 2**28


@dataclass(frozen=True)
class Tuning:
    """An edge that is d short of k costs its weight times `flat + min(d, steepest)`."""

    flat: int
    steepest: int
    memory: float
    """Weights fade after this many raises an edge. Dense graphs like a short memory."""

    def penalties(self, arena: Arena, k: int) -> np.ndarray:
        """By the number of positions plus the difference of two, so that a row is a slice."""
        short = k - arena.distance(np.arange(-arena.size, arena.size))
        return np.where(short > 0, self.flat + np.minimum(short, self.steepest), 0)


def edge_of_arc(graph: Graph) -> Ints:
    """In the order of `graph.adjacency`."""
    return (np.argsort(graph.edges.T[::-1].ravel(), kind="stable") % graph.m).astype(np.int32)


@step
def file_demand(violated: Ints, slots: Ints, counts: Ints, demand: int, is_violated: bool) -> None:
    """Keep the list of violated demands. `slots` says where each is in it, or -1."""
    slot, count = slots[demand], counts[VIOLATED]
    if is_violated and slot < 0:
        violated[count], slots[demand] = demand, count
        counts[VIOLATED] += 1
    elif slot >= 0 and not is_violated:
        last = violated[count - 1]
        violated[slot], slots[last] = last, slot
        slots[demand] = -1
        counts[VIOLATED] -= 1

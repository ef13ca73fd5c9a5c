"""The search at a fixed k for distinct labels.

A step picks a violated edge and makes the best swap of either end with any other vertex. A table
of what each vertex would cost at each position prices all those swaps in one pass. Where the table
would be too large, a sample of the swaps is priced edge by edge.
"""

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing import moves
from cabp_backends.auto.finders.climbing.moves import LARGEST_COST, VIOLATED, Moves, State
from cabp_backends.kernels.compiling import kernel, roll, step
from cabp_backends.kernels.tables import borrowed

# Beyond this the table leaves the cache, and a sample makes more progress in the same time.
_MOST_VERTICES_FOR_A_TABLE = 2000
_SAMPLED_SWAPS = 24


class Swaps(Moves):
    def __init__(self, arena: Arena, rng: np.random.Generator) -> None:
        n, m = arena.graph.n, arena.graph.m
        columns = n if n <= _MOST_VERTICES_FOR_A_TABLE else 0
        super().__init__(arena, rng, columns)
        self.nanoseconds_a_step = 500 + n * (4 + m / n / 2) if columns else 1500 * (1 + m / n)

    def run(self, steps: int) -> int:
        return _search(self.state, steps)


@kernel
def _search(arrays: State, steps: int) -> int:
    state: State = borrowed(arrays)
    for made in range(steps):
        if state.counts[VIOLATED] == 0:
            return made
        edge = state.violated[roll(state.dice, state.counts[VIOLATED])]
        end = roll(state.dice, 2)
        v, other = state.edges[edge][end], state.edges[edge][1 - end]
        change, partner = _best_swap(state, edge, v, other)
        others_change, others_partner = _best_swap(state, edge, other, v)
        if others_change < change:
            v, change, partner = other, others_change, others_partner
        if change <= 0:
            here, there = state.position[v], state.position[partner]
            state.holder[here], state.holder[there] = partner, v
            moves.move(state, v, there)
            moves.move(state, partner, here)
        moves.end_step(state, edge, change)
    return steps


@step
def _best_swap(state: State, edge: int, v: int, other_end: int) -> tuple[int, int]:
    """The least change in cost that a swap of v can make, and a partner that makes it."""
    if len(state.own_cost) == 0:
        return _best_sampled_swap(state, edge, v, other_end)
    position, cost, change, own = state.position, state.cost, state.change, state.own_cost
    n, here, row = len(position), position[v], cost[v]
    for u in range(n):
        change[u] = row[position[u]] + cost[u][here] - own[u]
    for arc in range(state.starts[v], state.starts[v + 1]):
        change[state.targets[arc]] += moves.own_edge_in_a_swap(state, v, arc)
    change[v] = change[other_end] = 4 * LARGEST_COST
    if len(state.masks) > 1:
        for u in range(n):
            change[u] = change[u] if _may_swap(state, v, u) else 4 * LARGEST_COST
    least = change[0]
    for u in range(n):
        least = min(least, change[u])
    if least > own[v]:
        return 1, v
    partner = roll(state.dice, n)
    while change[partner] != least:
        partner = partner + 1 if partner + 1 < n else 0
    return int(least - own[v]), partner


@step
def _best_sampled_swap(state: State, edge: int, v: int, other_end: int) -> tuple[int, int]:
    """Half of the sample mends the edge. The rest is near v, where a tight labeling can give."""
    n, here, limits = len(state.position), state.position[v], state.limits[state.kind[edge]]
    nearest, furthest = max(1, limits[0]), limits[1]
    lengths = max(1, furthest - nearest + 1)
    reach = min(2 * lengths, nearest)
    least, partner, now = 1, v, _cost_at(state, v, here, v)
    for sample in range(_SAMPLED_SWAPS):
        if sample % 2:
            length = nearest + roll(state.dice, lengths)
            there = (state.position[other_end] + (length if sample % 4 == 1 else n - length)) % n
        else:
            there = (here + n - reach + roll(state.dice, 2 * reach + 1)) % n
        u = state.holder[there]
        if u != v and u != other_end and _may_swap(state, v, u):
            change = _cost_at(state, v, there, u) - now
            change += _cost_at(state, u, here, v) - _cost_at(state, u, there, u)
            if change < least:
                least, partner = change, u
    return least, partner


@step
def _may_swap(state: State, v: int, u: int) -> bool:
    masks, rule, position = state.masks, state.rule, state.position
    return bool(masks[rule[v]][position[u]] and masks[rule[u]][position[v]])


@step
def _cost_at(state: State, v: int, place: int, partner: int) -> int:
    """The cost of v's edges once it has swapped with `partner`, who is at `place`."""
    n, cost = len(state.position), 0
    for arc in range(state.starts[v], state.starts[v + 1]):
        u, edge = state.targets[arc], state.edge_of_arc[arc]
        other_place = state.position[v if u == partner else u]
        cost += state.priority[edge] * moves.penalties_of(state, edge)[n + place - other_place]
    return cost

"""Swap search at a fixed k, with edge weights that grow at local minima.

A step picks a violated edge and makes the best swap of either end with any other vertex. A table
of what each vertex would cost at each position prices all those swaps in one pass. Where the table
would be too large, a sample of the swaps is priced edge by edge.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.weighting import (
    BUMPS,
    FEWEST_VIOLATED,
    LARGEST_COST,
    VIOLATED,
    Tuning,
    edge_of_arc,
    file_demand,
)
from cabp_backends.kernels.compiling import Dice, kernel, new_dice, roll, step
from cabp_core.graph import Ints

K = 3
"""An entry of `State.counts`, after those of `weighting`."""
# Beyond this the table leaves the cache, and a sample makes more progress in the same time.
_MOST_VERTICES_FOR_A_TABLE = 2000
_SAMPLED_SWAPS = 24


class State(NamedTuple):
    starts: Ints
    targets: Ints
    edge_of_arc: Ints
    edges: Ints
    position: Ints
    holder: Ints
    """The vertex at each position."""
    penalty: Ints
    weight: Ints
    cost: Ints
    """Entry [v, p] is the weighted penalty of v's edges if v were at p. Or it has no columns."""
    own_cost: Ints
    change: Ints
    """Scratch: what a swap with each vertex would change."""
    violated: Ints
    slot: Ints
    """Where each edge is in `violated`, or -1."""
    counts: Ints
    masks: NDArray[np.bool_]
    rule: Ints
    dice: Dice


class WeightedSwaps:
    def __init__(self, arena: Arena, rng: np.random.Generator) -> None:
        graph, self._arena = arena.graph, arena
        n, m = graph.n, graph.m
        columns = n if n <= _MOST_VERTICES_FOR_A_TABLE else 0

        def zeros(*shape: int) -> Ints:
            return np.zeros(shape, np.int32)

        self.state = State(
            *graph.adjacency,
            edge_of_arc(graph),
            graph.edges,
            position=zeros(n),
            holder=zeros(n),
            penalty=zeros(2 * n),
            weight=zeros(m),
            cost=zeros(n, columns),
            own_cost=zeros(n),
            change=zeros(n),
            violated=zeros(m),
            slot=zeros(m),
            counts=zeros(4),
            masks=arena.masks,
            rule=arena.rule,
            dice=new_dice(rng),
        )
        self._largest_degree = int(graph.degrees.max())
        self._patience = self._heaviest = 1
        # Estimates, for sharing work without a clock.
        self.nanoseconds_to_begin = 50_000 + 30 * n + m * (50 + columns / 4)
        self.nanoseconds_a_step = 500 + n * (4 + m / n / 2) if columns else 1500 * (1 + m / n)

    def begin(self, position: Ints, k: int, tuning: Tuning) -> None:
        state, n = self.state, len(position)
        state.penalty[:] = tuning.penalties(self._arena, k)
        state.position[:], state.holder[position] = position, np.arange(n)
        self._patience = max(1, int(tuning.memory * len(state.edges)))
        self._heaviest = max(1, LARGEST_COST // (self._largest_degree * int(state.penalty[n])))
        state.cost[:], state.weight[:], state.slot[:], state.counts[:] = 0, 0, -1, 0
        state.counts[K] = k
        _fill(state)

    def run(self, steps: int) -> int:
        """Search until no edge is violated or the steps are used. Returns the steps made."""
        return _search(self.state, steps, self._patience, self._heaviest)

    @property
    def fewest_violated(self) -> int:
        return int(self.state.counts[FEWEST_VIOLATED])


@kernel
def _fill(state: State) -> None:
    for edge in range(len(state.edges)):
        _add_weight(state, edge, 1)
        _file(state, edge)
    state.counts[FEWEST_VIOLATED] = state.counts[VIOLATED]


@kernel
def _search(state: State, steps: int, patience: int, heaviest: int) -> int:
    counts = state.counts
    for made in range(steps):
        if counts[VIOLATED] == 0:
            return made
        edge = state.violated[roll(state.dice, counts[VIOLATED])]
        end = roll(state.dice, 2)
        v, other = state.edges[edge, end], state.edges[edge, 1 - end]
        change, partner = _best_swap(state, v, other)
        others_change, others_partner = _best_swap(state, other, v)
        if others_change < change:
            v, change, partner = other, others_change, others_partner
        if change <= 0:
            here, there = state.position[v], state.position[partner]
            _move(state, v, there)
            _move(state, partner, here)
            counts[FEWEST_VIOLATED] = min(counts[FEWEST_VIOLATED], counts[VIOLATED])
        if change >= 0:
            if state.weight[edge] < heaviest:
                _add_weight(state, edge, 1)
            counts[BUMPS] += 1
            if counts[BUMPS] >= patience:
                _fade(state)
    return steps


@step
def _best_swap(state: State, v: int, other_end: int) -> tuple[int, int]:
    """The least change in cost that a swap of v can make, and a partner that makes it."""
    if state.cost.shape[1] == 0:
        return _best_sampled_swap(state, v, other_end)
    position, cost, change, own = state.position, state.cost, state.change, state.own_cost
    n, here, row = len(position), position[v], cost[v]
    column = np.uint32(here)  # unsigned, or every access would test for a negative index
    for u in range(n):
        change[u] = row[np.uint32(position[u])] + cost[u, column] - own[u]
    for arc in range(state.starts[v], state.starts[v + 1]):
        # The table has put the two on one position, but their own edge keeps its length.
        u, weight = state.targets[arc], state.weight[state.edge_of_arc[arc]]
        change[u] += 2 * weight * (state.penalty[n + here - position[u]] - state.penalty[n])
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
    while change[np.uint32(partner)] != least:
        partner = partner + 1 if partner + 1 < n else 0
    return int(least - own[v]), partner


@step
def _best_sampled_swap(state: State, v: int, other_end: int) -> tuple[int, int]:
    """Half of the sample mends the edge. The rest is near v, where a tight labeling can give."""
    n, k, here = len(state.position), state.counts[K], state.position[v]
    # The positions far from another follow it by k. On a line they may run to either end.
    far = n - 2 * k + 1 if state.penalty[1] > 0 or 2 * k < n - n // 8 else n - k
    reach = min(far, k)
    least, partner, now = 1, v, _cost_at(state, v, here, v)
    for sample in range(_SAMPLED_SWAPS):
        if sample % 2:
            there = (state.position[other_end] + k + roll(state.dice, far)) % n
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
    return bool(masks[rule[v], position[u]] and masks[rule[u], position[v]])


@step
def _cost_at(state: State, v: int, place: int, partner: int) -> int:
    """The weighted penalty of v's edges once it has swapped with `partner`, who is at `place`."""
    n, cost = len(state.position), 0
    for arc in range(state.starts[v], state.starts[v + 1]):
        u = state.targets[arc]
        other_place = state.position[v if u == partner else u]
        cost += state.weight[state.edge_of_arc[arc]] * state.penalty[n + place - other_place]
    return cost


@step
def _move(state: State, v: int, to: int) -> None:
    n, was = len(state.position), state.position[v]
    before, after = state.penalty[n - was :], state.penalty[n - to :]
    state.position[v], state.holder[to] = to, v
    _note_own_cost(state, v)
    for arc in range(state.starts[v], state.starts[v + 1]):
        u, edge = state.targets[arc], state.edge_of_arc[arc]
        row, weight = state.cost[u], state.weight[edge]
        for p in range(len(row)):
            row[p] += weight * (after[p] - before[p])
        _note_own_cost(state, u)
        _file(state, edge)


@step
def _add_weight(state: State, edge: int, extra: int) -> None:
    n = len(state.position)
    state.weight[edge] += extra
    for end in range(2):
        v, u = state.edges[edge, end], state.edges[edge, 1 - end]
        row, penalty = state.cost[v], state.penalty[n - state.position[u] :]
        for p in range(len(row)):
            row[p] += np.int32(extra) * penalty[p]
        _note_own_cost(state, v)


@step
def _note_own_cost(state: State, v: int) -> None:
    if state.cost.shape[1]:
        state.own_cost[v] = state.cost[v, state.position[v]]


@step
def _fade(state: State) -> None:
    """Take a quarter off what each weight has gained."""
    state.counts[BUMPS] = 0
    for edge in range(len(state.edges)):
        if state.weight[edge] > 1:
            _add_weight(state, edge, -((state.weight[edge] + 2) // 4))


@step
def _file(state: State, edge: int) -> None:
    """Bring the list of violated edges up to date for this one."""
    u, v = state.edges[edge, 0], state.edges[edge, 1]
    is_violated = state.penalty[len(state.position) + state.position[u] - state.position[v]] > 0
    file_demand(state.violated, state.slot, state.counts, edge, is_violated)

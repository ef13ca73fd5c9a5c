"""Recolouring at a fixed k, with weights on the edges and the holes that grow at local minima.

A step picks a short edge and makes the best move of either end, or picks a hole and moves the best
vertex into it. A table of what each vertex would cost at each position prices those moves.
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

HOLE_PENALTY = 3
"""An entry of `State.counts`, after those of `weighting`."""
_MOST_VERTICES_FOR_A_HOLE = 1000


class State(NamedTuple):
    """A *demand* is an edge, or after those, that one position be used."""

    starts: Ints
    targets: Ints
    edge_of_arc: Ints
    edges: Ints
    position: Ints
    holders: Ints
    """How many vertices each position has."""
    penalty: Ints
    weight: Ints
    """Of each demand."""
    cost: Ints
    """Entry [v, p] is the weighted penalty of v's edges if v were at p."""
    reward: Ints
    """For taking each position: nothing, unless it is a hole."""
    violated: Ints
    slot: Ints
    """Where each demand is in `violated`, or -1."""
    counts: Ints
    masks: NDArray[np.bool_]
    rule: Ints
    dice: Dice


class Recolouring:
    def __init__(self, arena: Arena, rng: np.random.Generator) -> None:
        graph, size, self._arena = arena.graph, arena.size, arena
        n, m = graph.n, graph.m

        def zeros(*shape: int) -> Ints:
            return np.zeros(shape, np.int32)

        self.state = State(
            *graph.adjacency,
            edge_of_arc(graph),
            graph.edges,
            position=zeros(n),
            holders=zeros(size),
            penalty=zeros(2 * size),
            weight=zeros(m + size),
            cost=zeros(n, size),
            reward=zeros(size),
            violated=zeros(m + size),
            slot=zeros(m + size),
            counts=zeros(4),
            masks=arena.masks,
            rule=arena.rule,
            dice=new_dice(rng),
        )
        self._patience = self._heaviest = 1
        # Estimates, for sharing work without a clock.
        self.nanoseconds_to_begin = 50_000 + 30 * n + m * (50 + size / 4)
        self.nanoseconds_a_step = 300 + size * (3 + m / n / 3)

    def begin(self, position: Ints, k: int, tuning: Tuning) -> None:
        state, size = self.state, self._arena.size
        state.penalty[:] = tuning.penalties(self._arena, k)
        state.position[:], state.holders[:] = position, np.bincount(position, minlength=size)
        self._patience = max(1, int(tuning.memory * len(state.weight)))
        dearest = int(self._arena.graph.degrees.max()) * int(state.penalty[size])
        self._heaviest = max(1, LARGEST_COST // dearest)
        state.cost[:], state.weight[:], state.slot[:], state.counts[:] = 0, 0, -1, 0
        state.counts[HOLE_PENALTY] = self._arena.no_hole * (tuning.flat + min(1, tuning.steepest))
        _fill(state)

    def run(self, steps: int) -> int:
        """Search until no demand is violated or the steps are used. Returns the steps made."""
        return _search(self.state, steps, self._patience, self._heaviest)

    @property
    def fewest_violated(self) -> int:
        return int(self.state.counts[FEWEST_VIOLATED])


@kernel
def _fill(state: State) -> None:
    for demand in range(len(state.weight)):
        _add_weight(state, demand, 1)
    state.counts[FEWEST_VIOLATED] = state.counts[VIOLATED]


@kernel
def _search(state: State, steps: int, patience: int, heaviest: int) -> int:
    counts, m = state.counts, len(state.edges)
    for made in range(steps):
        if counts[VIOLATED] == 0:
            return made
        demand = state.violated[roll(state.dice, counts[VIOLATED])]
        if demand < m:
            end = roll(state.dice, 2)
            v, other = state.edges[demand, end], state.edges[demand, 1 - end]
            change, to = _best_position(state, v)
            others_change, others_position = _best_position(state, other)
            if others_change < change:
                v, change, to = other, others_change, others_position
        else:
            to = demand - m
            change, v = _best_vertex(state, to)
        if change <= 0:
            _move(state, v, to)
            counts[FEWEST_VIOLATED] = min(counts[FEWEST_VIOLATED], counts[VIOLATED])
        if change >= 0:
            if state.weight[demand] < heaviest:
                _add_weight(state, demand, 1)
            counts[BUMPS] += 1
            if counts[BUMPS] >= patience:
                _fade(state)
    return steps


@step
def _gain_of_leaving(state: State, v: int) -> int:
    here = state.position[v]
    hole = state.counts[HOLE_PENALTY] * state.weight[len(state.edges) + here]
    return int(state.cost[v, here] - (hole if state.holders[here] == 1 else 0))


@step
def _best_position(state: State, v: int) -> tuple[int, int]:
    """The least change in cost that a move of v can make, and a position that makes it."""
    row, reward, allowed = state.cost[v], state.reward, state.masks[state.rule[v]]
    size, here, least = len(row), state.position[v], np.int32(4 * LARGEST_COST)
    barred, own = 2 * LARGEST_COST, row[here]
    row[here] = barred  # so that it does not stay
    for p in range(size):
        least = min(least, np.int32(row[p] - reward[p] if allowed[p] else barred))
    to = roll(state.dice, size)
    while least < barred and not (allowed[to] and row[to] - reward[to] == least):
        to = to + 1 if to + 1 < size else 0
    row[here] = own
    return int(least - _gain_of_leaving(state, v)), to


@step
def _best_vertex(state: State, hole: int) -> tuple[int, int]:
    n, least, best = len(state.position), 2 * LARGEST_COST, 0
    v = roll(state.dice, n)
    for _ in range(min(n, _MOST_VERTICES_FOR_A_HOLE)):
        v = v + 1 if v + 1 < n else 0
        change = state.cost[v, hole] - _gain_of_leaving(state, v)
        if change < least and state.masks[state.rule[v], hole]:
            least, best = change, v
    return int(least - state.reward[hole]), best


@step
def _move(state: State, v: int, to: int) -> None:
    size, was, m = len(state.holders), state.position[v], len(state.edges)
    before, after = state.penalty[size - was :], state.penalty[size - to :]
    state.position[v] = to
    state.holders[was] -= 1
    state.holders[to] += 1
    _file(state, m + was)
    _file(state, m + to)
    for arc in range(state.starts[v], state.starts[v + 1]):
        edge = state.edge_of_arc[arc]
        row, weight = state.cost[state.targets[arc]], state.weight[edge]
        for p in range(size):
            row[p] += weight * (after[p] - before[p])
        _file(state, edge)


@step
def _add_weight(state: State, demand: int, extra: int) -> None:
    size = len(state.holders)
    state.weight[demand] += extra
    for end in range(2 if demand < len(state.edges) else 0):
        v, u = state.edges[demand, end], state.edges[demand, 1 - end]
        row, penalty = state.cost[v], state.penalty[size - state.position[u] :]
        for p in range(size):
            row[p] += np.int32(extra) * penalty[p]
    _file(state, demand)


@step
def _fade(state: State) -> None:
    """Take a quarter off what each weight has gained."""
    state.counts[BUMPS] = 0
    for demand in range(len(state.weight)):
        if state.weight[demand] > 1:
            _add_weight(state, demand, -((state.weight[demand] + 2) // 4))


@step
def _file(state: State, demand: int) -> None:
    """Bring the list of violated demands, and a hole's reward, up to date for this one."""
    p = demand - len(state.edges)
    if p < 0:
        gap = state.position[state.edges[demand, 0]] - state.position[state.edges[demand, 1]]
        is_violated = state.penalty[len(state.holders) + gap] > 0
    else:
        state.reward[p] = (
            (state.holders[p] == 0) * state.counts[HOLE_PENALTY] * state.weight[demand]
        )
        is_violated = state.reward[p] > 0
    file_demand(state.violated, state.slot, state.counts, demand, is_violated)

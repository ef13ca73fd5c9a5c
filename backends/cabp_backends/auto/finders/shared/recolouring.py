"""The search at a fixed k for shared labels, which moves one vertex at a time.

A step picks a short edge and makes the best move of either end, or picks a hole and moves the best
vertex into it. A table of what each vertex would cost at each position prices those moves.
"""

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing import moves
from cabp_backends.auto.finders.climbing.moves import LARGEST_COST, VIOLATED, Moves, State
from cabp_backends.kernels.compiling import kernel, roll, step
from cabp_backends.kernels.tables import borrowed

_MOST_VERTICES_FOR_A_HOLE = 1000


class Recolouring(Moves):
    def __init__(self, arena: Arena, rng: np.random.Generator) -> None:
        super().__init__(arena, rng, arena.size)
        self.nanoseconds_a_step = 300 + arena.size * (3 + arena.graph.m / arena.graph.n / 3)

    def run(self, steps: int) -> int:
        return _search(self.state, steps, self._tuning.swaps)


@kernel
def _search(arrays: State, steps: int, swaps: bool) -> int:
    state: State = borrowed(arrays)
    for made in range(steps):
        if state.counts[VIOLATED] == 0:
            return made
        demand = state.violated[roll(state.dice, state.counts[VIOLATED])]
        swapped = 1
        if demand < len(state.edges):
            end = roll(state.dice, 2)
            v, other = state.edges[demand][end], state.edges[demand][1 - end]
            change, to = _best_position(state, v)
            others_change, others_position = _best_position(state, other)
            if others_change < change:
                v, change, to = other, others_change, others_position
            if swaps and change >= 0:
                swapped = _swap_an_end(state, demand, min(change, 1))
                change = min(change, swapped)
        else:
            to = demand - len(state.edges)
            change, v = _best_vertex(state, to)
        if change <= 0 and swapped > 0:
            was = state.position[v]
            state.holder[was] -= 1
            state.holder[to] += 1
            moves.file_position(state, was)
            moves.file_position(state, to)
            moves.move(state, v, to)
        moves.end_step(state, demand, change)
    return steps


@step
def _swap_an_end(state: State, edge: int, to_beat: int) -> int:
    """Swap an end with its best neighbour and return the change, or 1 if none beats this.

    In a tight clique two vertices cannot change their order one at a time.
    """
    position, cost, masks, rule = state.position, state.cost, state.masks, state.rule
    least, first, second = to_beat, -1, -1
    for end in range(2):
        v = state.edges[edge][end]
        for arc in range(state.starts[v], state.starts[v + 1]):
            u = state.targets[arc]
            here, there = position[v], position[u]
            change = cost[v][there] - cost[v][here] + cost[u][here] - cost[u][there]
            change += moves.own_edge_in_a_swap(state, v, arc)
            is_of_use = change < least and here != there and state.edge_of_arc[arc] != edge
            if is_of_use and masks[rule[v]][there] and masks[rule[u]][here]:
                least, first, second = change, v, u
    if first < 0:
        return 1
    here, there = position[first], position[second]
    moves.move(state, first, there)
    moves.move(state, second, here)
    return least


@step
def _gain_of_leaving(state: State, v: int) -> int:
    here = state.position[v]
    hole = state.counts[moves.HOLE_PENALTY] * state.priority[len(state.edges) + here]
    return int(state.cost[v][here] - (hole if state.holder[here] == 1 else 0))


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
        change = state.cost[v][hole] - _gain_of_leaving(state, v)
        if change < least and state.masks[state.rule[v]][hole]:
            least, best = change, v
    return int(least - state.reward[hole]), best

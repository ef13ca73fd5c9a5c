"""Simulated annealing at a fixed k, by swaps of nearby positions. It needs no table.

The energy is a sum of penalties over the edges: as a rule, how far each is short of k.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.kernels.compiling import Dice, accepts, kernel, new_dice, roll, step
from cabp_core.graph import Ints


class State(NamedTuple):
    starts: Ints
    targets: Ints
    position: Ints
    holder: Ints
    """The vertex at each position."""
    penalty: NDArray[np.int64]
    """What an edge costs, by the difference of its ends' positions."""
    masks: NDArray[np.bool_]
    rule: Ints
    dice: Dice


class Annealing:
    def __init__(self, arena: Arena, rng: np.random.Generator) -> None:
        graph, self._arena = arena.graph, arena
        position, holder = np.zeros((2, graph.n), np.int32)
        penalty = np.zeros(graph.n, np.int64)
        self.state = State(
            *graph.adjacency, position, holder, penalty, arena.masks, arena.rule, new_dice(rng)
        )
        self.energy = 0

    def begin(self, position: Ints, k: int) -> None:
        shortfalls = k - self._arena.distance(np.arange(len(position)))
        self.begin_with(position, np.maximum(0, shortfalls))

    def begin_with(self, position: Ints, penalty: np.ndarray) -> None:
        state, (tails, heads) = self.state, self._arena.graph.edges.T
        state.position[:], state.holder[position] = position, np.arange(len(position))
        state.penalty[:] = penalty
        self.energy = int(state.penalty[np.abs(position[tails] - position[heads])].sum())

    def run(self, moves: int, temperature: float, reach: int) -> int:
        """Try swaps at most `reach` apart until the energy is 0. Returns the number tried."""
        reach = max(1, min(reach, len(self.state.position) - 1))
        self.energy, tried = _anneal(self.state, self.energy, moves, temperature, reach)
        return tried


@kernel
def _anneal(
    state: State, energy: int, moves: int, temperature: float, reach: int
) -> tuple[int, int]:
    position, holder, dice = state.position, state.holder, state.dice
    n, masks, rule = len(position), state.masks, state.rule
    restricted = len(masks) > 1
    for move in range(moves):
        if energy == 0:
            return 0, move
        here = roll(dice, n)
        there = here + 1 + roll(dice, 1 + roll(dice, reach))
        there -= n if there >= n else 0
        v, u = holder[here], holder[there]
        if restricted and not (masks[rule[v], there] and masks[rule[u], here]):
            continue
        change = _change(state, v, there, u) + _change(state, u, here, v)
        if change < 16 * temperature and accepts(dice, change, temperature):
            position[v], position[u], holder[here], holder[there] = there, here, u, v
            energy += change
    return energy, moves


@step
def _change(state: State, v: int, to: int, partner: int) -> int:
    """The change in energy on v's edges if it went `to`. An edge to `partner` keeps its length."""
    was, change = state.position[v], 0
    for arc in range(np.uint32(state.starts[v]), np.uint32(state.starts[v + 1])):
        u = state.targets[arc]
        if u != partner:
            p = state.position[np.uint32(u)]
            change += state.penalty[np.uint32(abs(to - p))] - state.penalty[np.uint32(abs(was - p))]
    return change

"""Simulated annealing at a fixed k, by swaps of nearby positions. It needs no table.

The energy is the sum over the edges of how far each is short of k.
"""

import math
from typing import NamedTuple

import numpy as np

from cabp_backends.auto.local_search.compiled import Dice, kernel, new_dice, roll, step
from cabp_core.graph import Graph, Ints

_FINE = 1 << 24  # the resolution of a random probability


class State(NamedTuple):
    starts: Ints
    targets: Ints
    position: Ints
    holder: Ints
    """The vertex at each position."""
    dice: Dice


class Annealing:
    def __init__(self, graph: Graph, rng: np.random.Generator) -> None:
        position, holder = np.zeros((2, graph.n), np.int32)
        self.state = State(*graph.adjacency, position, holder, new_dice(rng))
        self._edges = graph.edges
        self._k = self.energy = 0

    def begin(self, position: Ints, k: int) -> None:
        n = len(position)
        self.state.position[:], self.state.holder[position] = position, np.arange(n)
        gaps = np.abs(position[self._edges[:, 0]] - position[self._edges[:, 1]])
        self._k, self.energy = k, int(np.maximum(0, k - np.minimum(gaps, n - gaps)).sum())

    def run(self, moves: int, temperature: float, reach: int) -> int:
        """Try swaps at most `reach` apart until the energy is 0. Returns the number tried."""
        reach = max(1, min(reach, len(self.state.position) - 1))
        self.energy, tried = _anneal(self.state, self._k, self.energy, moves, temperature, reach)
        return tried


@kernel
def _anneal(
    state: State, k: int, energy: int, moves: int, temperature: float, reach: int
) -> tuple[int, int]:
    position, holder, dice = state.position, state.holder, state.dice
    n = len(position)
    for move in range(moves):
        if energy == 0:
            return 0, move
        here = roll(dice, n)
        there = here + 1 + roll(dice, 1 + roll(dice, reach))
        there -= n if there >= n else 0
        v, u = holder[here], holder[there]
        change = _change(state, k, v, there, u) + _change(state, k, u, here, v)
        if change <= 0 or (
            change < 16 * temperature
            and roll(dice, _FINE) < _FINE * math.exp(-change / temperature)
        ):
            position[v], position[u], holder[here], holder[there] = there, here, u, v
            energy += change
    return energy, moves


@step
def _change(state: State, k: int, v: int, to: int, partner: int) -> int:
    """The change in energy on v's edges if it went `to`. An edge to `partner` keeps its length."""
    n, was, change = len(state.position), state.position[v], 0
    for arc in range(np.uint32(state.starts[v]), np.uint32(state.starts[v + 1])):
        u = state.targets[arc]
        if u != partner:
            p = state.position[np.uint32(u)]
            before, after = abs(was - p), abs(to - p)
            change += max(0, k - min(after, n - after)) - max(0, k - min(before, n - before))
    return change

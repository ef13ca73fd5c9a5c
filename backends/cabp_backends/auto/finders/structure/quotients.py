"""Annealing among the labelings that turn with an automorphism.

If every orbit of s has length q, ask that label(s(v)) = label(v) + n/q. One vertex an orbit is
then free, and the labels are distinct exactly if those of the free ones differ modulo n/q.
"""

import math
from typing import NamedTuple

import numpy as np

from cabp_backends.auto.finders.offers import Offers
from cabp_backends.auto.finders.structure.automorphisms import free_turns
from cabp_backends.job import Job, Reporter
from cabp_backends.kernels.compiling import Dice, accepts, kernel, new_dice, roll, step
from cabp_core.graph import Graph, Ints

SOURCE = "quotient"
# Moves an orbit at one temperature, in the first try. Later tries are longer, and fewer.
_FIRST_MOVES = 60
_TEMPERATURES = 16
_TRIES_A_DOUBLING = 24


class State(NamedTuple):
    starts: Ints
    targets: Ints
    offsets: Ints
    """How far each arc's head is turned from the free vertex of its orbit."""
    position: Ints
    holder: Ints
    """The orbit of each remainder modulo the number of orbits."""
    dice: Dice


def search_quotients(job: Job, report: Reporter) -> None:
    """Try random automorphisms, and every other time one that has done best."""
    offers = Offers(job, report, SOURCE)
    graph, rng = offers.arena.own_graph, offers.rng
    favourite: tuple[int, Quotient] | None = None
    for tries, orbits in enumerate(free_turns(graph, rng)):
        fresh = Quotient(graph, orbits, rng)
        to_beat = report.standing().value * graph.n // job.model.n
        moves = _FIRST_MOVES * 2 ** min(tries // _TRIES_A_DOUBLING, 8)
        for quotient in (fresh, favourite[1]) if favourite and tries % 2 else (fresh,):
            if quotient.ceiling > to_beat:
                position, value = quotient.anneal(to_beat + 1, moves)
                if value > to_beat:
                    offers.fitted(position)
                if not favourite or value >= favourite[0] or favourite[1].ceiling <= to_beat:
                    favourite = value, quotient


class Quotient:
    def __init__(self, graph: Graph, orbits: Ints, rng: np.random.Generator) -> None:
        """Row i of `orbits` is a vertex and its images in turn."""
        self._graph, self._rng = graph, rng
        n, (count, length) = graph.n, orbits.shape
        self._orbit, place = np.divmod(np.argsort(orbits.ravel()), length)
        tails = np.repeat(np.arange(count), graph.degrees[orbits[:, 0]])
        heads = np.concatenate([graph.neighbours(v) for v in orbits[:, 0]])
        inside = self._orbit[heads] == tails
        # Any power of the automorphism that is coprime to its order has the same orbits.
        powers = rng.permutation([a for a in range(1, length) if math.gcd(a, length) == 1])
        gaps = powers[:, None] * np.unique(place[heads[inside]]) % length * count
        ceilings = np.minimum(gaps, n - gaps).min(axis=1, initial=n // 2)
        self.ceiling = int(ceilings.max())
        """The edges within an orbit are as long as they are."""
        self._turn = place * powers[ceilings.argmax()] % length * count
        firsts = np.searchsorted(tails[~inside], np.arange(count + 1))
        arrays = firsts, self._orbit[heads[~inside]], self._turn[heads[~inside]]
        self._tails = tails[~inside]
        position, holder = np.zeros((2, count), np.int32)
        starts, targets, offsets = (array.astype(np.int32) for array in arrays)
        self.state = State(starts, targets, offsets, position, holder, new_dice(rng))

    def anneal(self, k: int, moves: int) -> tuple[Ints, int]:
        """Cool once from a random start, raising k whenever it is met."""
        state, n, count = self.state, self._graph.n, len(self.state.position)
        state.holder[:] = self._rng.permutation(count)
        state.position[state.holder] = np.arange(count)
        state.position[:] += count * self._rng.integers(n // count, size=count, dtype=np.int32)
        best = self.positions(), self.value()
        room = max(2, min(k, n - 2 * k))
        for heat in np.geomspace(room / 2, room / 100, _TEMPERATURES):
            while best[1] < self.ceiling:
                met = _anneal(state, n, k, self.energy(k), moves * count, heat) == 0
                if (value := self.value()) > best[1]:
                    best = self.positions(), value
                if not met:
                    break
                k = value + 1
        return best

    def positions(self) -> Ints:
        return np.asarray((self.state.position[self._orbit] + self._turn) % self._graph.n, np.int32)

    def value(self) -> int:
        return int(self._lengths().min(initial=self.ceiling))

    def energy(self, k: int) -> int:
        """How far the edges between orbits are short of k, in all. Each is two arcs."""
        return int(np.maximum(0, k - self._lengths()).sum()) // 2

    def _lengths(self) -> np.ndarray:
        state, n = self.state, self._graph.n
        gaps = (state.position[state.targets] + state.offsets - state.position[self._tails]) % n
        return np.asarray(np.minimum(gaps, n - gaps))


@kernel
def _anneal(state: State, n: int, k: int, energy: int, moves: int, temperature: float) -> int:
    """Move an orbit anywhere, or a little. The one in its way moves as little as it can."""
    position, holder, dice = state.position, state.holder, state.dice
    count = len(position)
    for _ in range(moves):
        if energy == 0:
            break
        v = roll(dice, count)
        here = position[v]
        reach = n if roll(dice, 2) else 1 + roll(dice, min(k, count))
        there = (here + n + roll(dice, 2 * reach + 1) - reach) % n
        u = holder[there % count]
        was = position[u]
        change = _move(state, n, k, v, there)
        if u != v:
            shift = (here - was + n + count // 2) % count - count // 2
            change += _move(state, n, k, u, (was + n + shift) % n)
        if accepts(dice, change, temperature):
            holder[position[u] % count], holder[there % count] = u, v
            energy += change
        else:
            position[u], position[v] = was, here
    return energy


@step
def _move(state: State, n: int, k: int, v: int, to: int) -> int:
    was, change = state.position[v], 0
    for arc in range(state.starts[v], state.starts[v + 1]):
        other = state.position[state.targets[arc]] + state.offsets[arc]
        other -= n if other >= n else 0
        before, after = abs(was - other), abs(to - other)
        change += max(0, k - min(after, n - after)) - max(0, k - min(before, n - before))
    state.position[v] = to
    return change

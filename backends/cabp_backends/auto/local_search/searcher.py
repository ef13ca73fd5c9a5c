"""Local search in rounds: make a start, then climb from it by weighted swaps.

A bandit learns which recipes, each a kind of start and a tuning, suit the graph. It counts work in
estimated nanoseconds and never reads a clock, so a seed fixes the whole search.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np

from cabp_backends.auto.local_search.annealing import Annealing
from cabp_backends.auto.local_search.arena import Arena
from cabp_backends.auto.local_search.bandit import Bandit
from cabp_backends.auto.local_search.colourings import Colourings
from cabp_backends.auto.local_search.starts import (
    CENTRING_PASSES,
    breadth_first_start,
    centred,
    spectral_start,
)
from cabp_backends.auto.local_search.weighted_swaps import Tuning, WeightedSwaps
from cabp_backends.search.luby import luby
from cabp_core.graph import Ints

# Each tuning is named for the graphs that it suits.
_GRIDS = Tuning(flat=0, steepest=1000, memory=0.5)  # purely graded, which keeps a start's structure
_TREES = Tuning(flat=3, steepest=1000, memory=0.5)
_SPARSE = Tuning(flat=12, steepest=1000, memory=0.3)
_TRIANGULATED = Tuning(flat=12, steepest=1000, memory=0.1)
_DENSE = Tuning(flat=3, steepest=6, memory=0.1)
_DENSER = Tuning(flat=2, steepest=6, memory=0.05)
_VERY_DENSE = Tuning(flat=2, steepest=6, memory=0.02)
_DENSEST = Tuning(flat=1, steepest=0, memory=0.025)  # purely 0/1
# What a round that could not make its start earns, where a typical round earns a half.
_REWARD_WITHOUT_A_START = 0.3
# However well it goes, a climb ends after this much work plus a share of all the work so far, so
# that every kind of start has a turn early.
_FIRST_CLIMB_NANOSECONDS = 1.5e8
_SHARE_OF_ALL_WORK = 0.1
# A climb ends after this many steps without fewer violated edges, times a term of Luby's sequence.
_PATIENCE = 20_000
_STEPS_AT_ONCE = 2500
# A race drops most of its starts early, and gives the best far more patience than a climb has.
_RUNNERS, _PATIENCE_OF_A_RUNNER, _PATIENCE_OF_THE_WINNER = 8, 5000, 150_000
_SLOWEST_STEP_FOR_A_RACE = 2000
_ANNEALING_MOVES_A_VERTEX = 5000
_MOST_ANNEALING_ARCS = 50_000_000
_TEMPERATURES = 20


class Searcher:
    def __init__(
        self, arena: Arena, rng: np.random.Generator, on_improvement: Callable[[Ints], None]
    ) -> None:
        self._arena, self._rng, self._on_improvement = arena, rng, on_improvement
        self._graph = arena.own_graph
        self._swaps, self._annealing = WeightedSwaps(arena, rng), Annealing(arena, rng)
        self.best = np.arange(arena.graph.n, dtype=np.int32)
        self.value = 0
        self.steps = 0
        self._work = self._all_work = 0.0
        self._rounds = 0
        self._shortfalls: list[int] = []
        """The fewest violated edges of each failed round at the present value, sorted."""
        can_race = self._swaps.nanoseconds_a_step <= _SLOWEST_STEP_FOR_A_RACE
        self._recipes: Bandit[tuple[Callable[[], Ints | None], Tuning]] = Bandit(
            [
                (self._from_best, _GRIDS),
                (self._from_random, _SPARSE),
                (self._from_levels, _TREES),
                (self._from_random, _DENSE),
                (self._from_spectrum, _TREES),
                (self._from_colouring, _TRIANGULATED),
                (self._from_levels, _GRIDS),
                (self._from_random, _DENSER),
                (self._from_best, _TRIANGULATED),
                (self._from_spectrum, _TRIANGULATED),
                (self._from_annealing, _TREES),
                (self._from_random, _VERY_DENSE),
                (self._from_best, _DENSEST),
            ],
            # Its rounds are so long that a short run would end before it had earned its share.
            favourites=[(self._from_race, _TRIANGULATED)] if can_race else [],
        )

    def adopt(self, position: Ints) -> bool:
        """Make this labeling the one to beat, if it is the best so far."""
        value = self._arena.value(position)
        if value <= self.value:
            return False
        self.best, self.value, self._shortfalls = position.copy(), value, []
        return True

    def run_round(self) -> None:
        self._rounds += 1
        make_start, tuning = recipe = self._recipes.choose()
        value, self._work = self.value, 1e6
        reward = _REWARD_WITHOUT_A_START
        if (start := make_start()) is not None:
            self._offer(start)
            shortfall = self._climb(start, tuning)
            if self.value > value:
                reward = 1.0
            elif make_start in (self._from_best, self._from_annealing):
                reward = 0.0  # the best labeling is always close, which says nothing
            else:
                reward = self._rank(shortfall)
        self._recipes.record(recipe, reward, self._work)
        self._all_work += self._work

    def _offer(self, position: Ints) -> None:
        if self.adopt(position):
            self._on_improvement(self.best)

    def _climb(self, start: Ints, tuning: Tuning) -> int:
        """Raise k in growing strides. Returns the fewest violated edges at the last k."""
        widest, stride, shortfall = self._arena.widest, 1, 0
        allowance = _FIRST_CLIMB_NANOSECONDS + _SHARE_OF_ALL_WORK * self._all_work
        enough = self._work + allowance + 10 * self._swaps.nanoseconds_to_begin
        while self.value < widest and self._work < enough:
            k = min(widest, self.value + stride)
            patience = _PATIENCE * luby(self._rounds) if stride == 1 else _STEPS_AT_ONCE
            if (shortfall := self._mend(start, k, tuning, patience, enough)) == 0:
                self._offer(self._swaps.state.position)
                start, stride = self.best, 2 * stride
            elif k > self.value + 1:
                stride = max(1, stride // 4)
            else:
                break
        return shortfall

    def _mend(
        self, start: Ints, k: int, tuning: Tuning, patience: int, enough: float = np.inf
    ) -> int:
        swaps = self._swaps
        swaps.begin(start, k, tuning)
        self._work += swaps.nanoseconds_to_begin
        idle = 0
        while swaps.fewest_violated and idle < patience and self._work < enough:
            fewest = swaps.fewest_violated
            steps = swaps.run(_STEPS_AT_ONCE)
            idle = idle + steps if swaps.fewest_violated == fewest else 0
            self.steps += steps
            self._work += steps * swaps.nanoseconds_a_step
        return swaps.fewest_violated

    def _rank(self, shortfall: int) -> float:
        """The share of the rounds at this value that did worse."""
        insort(self._shortfalls, shortfall)
        ties = bisect_left(self._shortfalls, shortfall) + bisect_right(self._shortfalls, shortfall)
        return 1 - ties / (2 * len(self._shortfalls))

    def _from_best(self) -> Ints:
        return self.best

    def _from_random(self) -> Ints:
        return self._centred(self._rng.permutation(self._graph.n).astype(np.int32))

    def _from_race(self) -> Ints:
        """On a sparse random graph the start decides how far a climb gets, and that shows early."""
        k, swaps = self.value + 1, self._swaps
        ends: dict[int, Ints] = {}
        for _ in range(_RUNNERS):
            shortfall = self._mend(self._from_random(), k, _TRIANGULATED, _PATIENCE_OF_A_RUNNER)
            ends[shortfall] = swaps.state.position.copy()
            if shortfall == 0:
                break
        self._mend(ends[min(ends)], k, _TRIANGULATED, _PATIENCE_OF_THE_WINNER)
        return swaps.state.position.copy()

    def _from_levels(self) -> Ints:
        self._work += 3000 * (self._graph.n + self._graph.m)
        from_an_end = self._rng.random() < 0.7
        return self._centred(breadth_first_start(self._graph, self._rng, from_an_end=from_an_end))

    def _from_spectrum(self) -> Ints:
        self._work += 5000 * (self._graph.n + self._graph.m)
        return self._centred(spectral_start(self._graph, self._rng))

    def _from_colouring(self) -> Ints | None:
        self._colourings.work = 0
        start = self._colourings.next_start(self._colours_needed())
        self._work += self._colourings.work
        return None if start is None else self._centred(start)

    def _from_annealing(self) -> Ints:
        """The best labeling, heated to anywhere from a shake to a melt, and cooled."""
        n, k = self._arena.graph.n, self.value + 1
        arcs_a_move, slack = 4 + 4 * self._graph.m // n, n - (1 if self._arena.is_line else 2) * k
        moves = min(_ANNEALING_MOVES_A_VERTEX * n, _MOST_ANNEALING_ARCS // arcs_a_move)
        room = max(2, min(k, slack))
        self._annealing.begin(self.best, k)
        for heat in np.geomspace(room / 2 ** self._rng.uniform(1, 5), room / 200, _TEMPERATURES):
            tried = self._annealing.run(moves // _TEMPERATURES, heat, 2 * slack)
            self._work += 4 * tried * arcs_a_move
        return self._annealing.state.position

    def _centred(self, position: Ints) -> Ints:
        self._work += CENTRING_PASSES * (30_000 + 50 * (self._graph.n + self._graph.m))
        return self._arena.fit(centred(self._graph, position), self._rng)

    def _colours_needed(self) -> Fraction:
        """A better labeling is a circular colouring with fewer. A line closes with one more."""
        return Fraction(self._arena.graph.n, max(1, self.value)) + self._arena.is_line

    @cached_property
    def _colourings(self) -> Colourings:
        return Colourings(self._graph, self._rng)

"""The local search for distinct labels: its starts, and the tunings of its swaps."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.bandit import Bandit
from cabp_backends.auto.finders.climbing.climber import Climber, Recipe
from cabp_backends.auto.finders.climbing.moves import Tuning
from cabp_backends.auto.finders.distinct.annealing import Annealing
from cabp_backends.auto.finders.distinct.colouring_starts import Colourings
from cabp_backends.auto.finders.distinct.swaps import Swaps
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
# A race drops most of its starts early, and gives the best far more patience than a climb has.
_RUNNERS, _PATIENCE_OF_A_RUNNER, _PATIENCE_OF_THE_WINNER = 8, 5000, 150_000
_SLOWEST_STEP_FOR_A_RACE = 2000
_ANNEALING_MOVES_A_VERTEX = 5000
_MOST_ANNEALING_ARCS = 50_000_000
_TEMPERATURES = 20


class Searcher(Climber):
    def __init__(
        self, arena: Arena, rng: np.random.Generator, on_improvement: Callable[[Ints], None]
    ) -> None:
        self._swaps, self._annealing = Swaps(arena, rng), Annealing(arena, rng)
        can_race = self._swaps.nanoseconds_a_step <= _SLOWEST_STEP_FOR_A_RACE
        recipes: Bandit[Recipe] = Bandit(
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
                (self._from_annealing if arena.is_uniform else self._from_best, _TREES),
                (self._from_random, _VERY_DENSE),
                (self._from_best, _DENSEST),
            ],
            # Its rounds are so long that a short run would end before it had earned its share.
            favourites=[(self._from_race, _TRIANGULATED)] if can_race else [],
        )
        super().__init__(arena, rng, on_improvement, self._swaps, recipes)
        self._near_the_best.append(self._from_annealing)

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

    def _fitted(self, order: Ints) -> Ints:
        return self._arena.fit(order, self._rng)

    def _colours_needed(self) -> Fraction:
        """A better labeling is a circular colouring with fewer. A line closes with one more."""
        return Fraction(self._arena.graph.n, max(1, self.value)) + self._arena.is_line

    @cached_property
    def _colourings(self) -> Colourings:
        return Colourings(self._graph, self._rng)

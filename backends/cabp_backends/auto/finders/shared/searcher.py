"""The local search for shared labels: its starts, and the tunings of its recolouring."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.bandit import Bandit
from cabp_backends.auto.finders.climbing.climber import Climber, Recipe
from cabp_backends.auto.finders.climbing.moves import Tuning
from cabp_backends.auto.finders.shared import colours
from cabp_backends.auto.finders.shared.recolouring import Recolouring
from cabp_backends.auto.finders.starts import ranks
from cabp_backends.search.luby import luby
from cabp_core.graph import Ints
from cabp_core.traversal import breadth_first, components
from cabp_models.model import Model

_GRADED = Tuning(flat=0, steepest=1000, memory=0.5)  # keeps a start's structure
_MIXED = Tuning(flat=8, steepest=1000, memory=0.3)
_FLAT = Tuning(flat=1, steepest=0, memory=0.3)
_FORGETFUL = Tuning(flat=1, steepest=0, memory=0.025)  # for dense graphs
_LONG_MEMORY = Tuning(flat=2, steepest=1000, memory=2.0, swaps=True)
_LONGER_MEMORY = Tuning(flat=1, steepest=1000, memory=4.0, swaps=True)
# A search with few colours takes quicker steps than one with many labels.
_FINEST_COLOURS = 6
_COLOURING_STEPS = 30_000
_COLOURING_STEPS_A_VERTEX = 30


class SharingSearcher(Climber):
    def __init__(
        self, arena: Arena, rng: np.random.Generator, on_improvement: Callable[[Ints], None]
    ) -> None:
        recipes: list[Recipe] = [(self._from_colouring, _FLAT), (self._from_best, _MIXED)]
        if arena.is_weighted:  # a colouring knows nothing of weights
            recipes = [(self._from_best, _LONG_MEMORY), (self._from_random, _LONGER_MEMORY)]
        if arena.fewest_holders:
            recipes += [
                (self._from_levels, _GRADED),
                (self._from_swept_colouring, _MIXED),
                (self._from_colouring, _MIXED),
                (self._from_spectrum, _MIXED),
                (self._from_best, _GRADED),
            ]
        if not arena.is_weighted:
            recipes += [(self._from_best, _FORGETFUL), (self._from_random, _MIXED)]
        super().__init__(arena, rng, on_improvement, Recolouring(arena, rng), Bandit(recipes))
        self._core = cache(partial(colours.Core, self._graph))
        self._colours = colours.greedy_colouring(self._graph, rng)
        self._ratio = Fraction(int(self._colours.max()) + 1)
        self._misses = 0
        self.best = self._from_random()

    def _from_random(self) -> Ints:
        return colours.scaled(self._arena, self._rng.permutation(self._graph.n).astype(np.int32))

    def _from_colouring(self) -> Ints:
        """Put each colour on one label. The loose vertices then fill any holes."""
        position = colours.positions_of(self._arena, *self._colouring())
        return colours.allowed_near(self._arena, position)

    def _from_swept_colouring(self) -> Ints:
        """Spread each colour over its arc, in an order in which neighbours are close."""
        parts, from_an_end = components(self._graph), self._rng.random() < 0.7
        roots = [part[-1 if from_an_end else self._rng.integers(len(part))] for part in parts]
        sweep = np.argsort(breadth_first(self._graph, roots)[0]) / self._graph.n
        return self._centred(ranks(self._colouring()[0] + sweep))

    def _colouring(self) -> tuple[Ints, int]:
        """Try for a lower ratio, or another colouring of the lowest. The best, and its colours."""
        hoped_for = colours.ratio_for(self._arena, self.highest_k)
        below = self._ratio - Fraction(1, 1000)
        limit = below if self._rng.random() < 0.5 else min(hoped_for, self._ratio)
        fine = not self._arena.is_line and self._rng.random() < 0.5
        q = int(self._rng.integers(1, _FINEST_COLOURS + 1)) if fine else 1
        ratio = Fraction(max(2 * q, int(limit * q)), q)
        if (found := self._coloured_with(ratio)) is not None:
            self._ratio, self._colours = ratio, found
        return self._colours, self._ratio.numerator

    def _coloured_with(self, ratio: Fraction) -> Ints | None:
        core, p = self._core(ratio), ratio.numerator
        self._work += 1000 * (self._graph.n + self._graph.m)
        if core.graph is None:
            return core.extended()
        moves = Recolouring(Arena(Model.maximising(core.graph, labels=p, shared=True)), self._rng)
        tuning = _FORGETFUL if self._rng.random() < 0.5 else _FLAT
        if ratio.denominator > 1:  # between whole numbers, the colours have an order to mend
            tuning = _LONG_MEMORY
        start = self._rng.integers(p, size=core.graph.n, dtype=np.int32)
        moves.begin(start, ratio.denominator, tuning)
        steps = _COLOURING_STEPS + _COLOURING_STEPS_A_VERTEX * core.graph.n
        self._work += moves.run(steps * luby(self._misses + 1)) * moves.nanoseconds_a_step
        self._misses += moves.fewest_violated > 0
        return None if moves.fewest_violated else core.extended(moves.state.position.tolist())

    def _fitted(self, order: Ints) -> Ints:
        return colours.scaled(self._arena, order)

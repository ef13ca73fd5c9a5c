"""The local search for shared labels: its starts, and the tunings of its recolouring."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from itertools import product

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
_WINDING = Tuning(flat=0, steepest=1000, memory=4.0, swaps=True)
# A search with few colours takes quicker steps than one with many labels.
_DENOMINATORS = (1, 4, 13)
_COLOURING_STEPS = 30_000
_COLOURING_STEPS_A_VERTEX = 30
_MORE_STEPS_BETWEEN_WHOLE_NUMBERS = 6
# A start may seek a new colouring for this share of all the work so far.
_SHARE_FOR_A_COLOURING = 0.5
_FILLING_STEPS_A_LABEL = 200


def without_holes(arena: Arena, position: Ints, rng: np.random.Generator) -> Ints:
    """A brief try to fill the holes and keep the value. The outcome need not be a labeling."""
    moves = Recolouring(arena, rng)
    k = int(arena.lengths(position).min())
    moves.begin(colours.allowed_near(arena, position), k, _MIXED)
    moves.run(_FILLING_STEPS_A_LABEL * arena.size)
    return moves.state.position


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
        if not arena.is_weighted and not arena.is_line:
            recipes += [(self._from_colouring, _GRADED)]
        if not arena.is_weighted:
            recipes += [(self._from_best, _FORGETFUL), (self._from_random, _MIXED)]
        super().__init__(arena, rng, on_improvement, Recolouring(arena, rng), Bandit(recipes))
        self._core = cache(partial(colours.Core, self._graph))
        self._colours = colours.greedy_colouring(self._graph, rng)
        self._ratio = Fraction(int(self._colours.max()) + 1)
        self._misses = Counter[Fraction]()
        denominators = (1,) if arena.is_line else _DENOMINATORS
        self._aims = Bandit(product((False, True), denominators))
        """Each says whether to aim only just below the lowest ratio so far, and how finely."""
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
        """Try a while for a new colouring. Returns the best, and its number of colours."""
        enough = self._work + _SHARE_FOR_A_COLOURING * self._all_work
        while not self._recoloured() and self._work < enough:
            pass
        return self._colours, self._ratio.numerator

    def _recoloured(self) -> bool:
        """One try for a lower ratio, or for another colouring of the lowest."""
        is_cautious, largest_q = aim = self._aims.choose()
        limit = min(self._ratio, colours.ratio_for(self._arena, self.highest_k))
        if is_cautious:
            reached = colours.ratio_for(self._arena, max(1, self.value))
            limit = min(self._ratio, reached) - Fraction(1, 1000)
        ratio, before = colours.closest_ratio(limit, largest_q), self._work
        found, violated = self._coloured_with(ratio)
        if not violated:
            self._ratio, self._colours = ratio, found
        self._aims.record(aim, 1 / max(1, violated), self._work - before)
        return not violated

    def _coloured_with(self, ratio: Fraction) -> tuple[Ints, int]:
        """Colours, and the fewest violated edges on the way. With none, they are a colouring."""
        core, p = self._core(ratio), ratio.numerator
        self._work += 1000 * (self._graph.n + self._graph.m)
        if core.graph is None:
            return core.extended(), 0
        moves = Recolouring(Arena(Model.maximising(core.graph, labels=p, shared=True)), self._rng)
        tuning = _FORGETFUL if self._rng.random() < 0.5 else _FLAT
        steps = _COLOURING_STEPS + _COLOURING_STEPS_A_VERTEX * core.graph.n
        if ratio.denominator > 1:  # between whole numbers, the colours have an order to mend
            tuning, steps = _WINDING, _MORE_STEPS_BETWEEN_WHOLE_NUMBERS * steps
        steps *= luby(1 + self._misses[ratio] // ratio.denominator)  # fine ratios need more starts
        start = self._rng.integers(p, size=core.graph.n, dtype=np.int32)
        moves.begin(start, ratio.denominator, tuning)
        self._work += moves.run(steps) * moves.nanoseconds_a_step
        if moves.fewest_violated:
            self._misses[ratio] += 1
            return self._colours, moves.fewest_violated
        return core.extended(moves.state.position.tolist()), 0

    def _fitted(self, order: Ints) -> Ints:
        return colours.scaled(self._arena, order)

"""Local search in rounds: make a start, then climb from it by mending the edges that are short.

A bandit learns which recipes, each a kind of start and a tuning, suit the graph. It counts work in
estimated nanoseconds and never reads a clock, so a seed fixes the whole search.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable

import numpy as np

from cabp_backends import tally
from cabp_backends.auto.finders import starts
from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.bandit import Bandit
from cabp_backends.auto.finders.climbing.moves import Moves, Tuning
from cabp_backends.search.luby import luby
from cabp_core.graph import Ints

# What a round that could not make its start earns, where a typical round earns a half.
_REWARD_WITHOUT_A_START = 0.3
# However well it goes, a climb ends after this much work plus a share of all the work so far, so
# that every kind of start has a turn early.
_FIRST_CLIMB_NANOSECONDS = 1.5e8
_SHARE_OF_ALL_WORK = 0.1
# A climb ends after this many steps without fewer violated edges, times a term of Luby's sequence.
_PATIENCE, _PATIENCE_WITH_WEIGHTS = 20_000, 200_000
_STEPS_AT_ONCE = 2500

Recipe = tuple[Callable[[], Ints | None], Tuning]


class Climber(ABC):
    def __init__(
        self,
        arena: Arena,
        rng: np.random.Generator,
        on_improvement: Callable[[Ints], None],
        moves: Moves,
        recipes: Bandit[Recipe],
    ) -> None:
        self._arena, self._rng, self._on_improvement = arena, rng, on_improvement
        self._graph, self._moves, self._recipes = arena.own_graph, moves, recipes
        self._near_the_best: list[Callable[[], Ints | None]] = [self._from_best]
        self.best = np.arange(arena.graph.n, dtype=np.int32)
        self.value = 0 if arena.is_uniform else -1
        """Below 0, the next aim is a labeling that meets every `Apart`."""
        self.highest_k = arena.widest
        self.steps = 0
        self._work = self._all_work = 0.0
        self._rounds = 0
        self._patience = _PATIENCE_WITH_WEIGHTS if arena.is_weighted else _PATIENCE
        self._shortfalls: list[int] = []
        """The fewest violated edges of each failed round at the present value, sorted."""

    def adopt(self, position: Ints) -> bool:
        """Make this labeling the one to beat, if it is the best so far."""
        value = self._arena.value(position)
        if value <= self.value:
            return False
        self.best, self.value, self._shortfalls = position.copy(), value, []
        return True

    def begin_with(self, position: Ints) -> None:
        """Climb from these positions, unless better ones are known. They need not be a labeling."""
        if self._arena.value(position) >= self.value:
            self.best = position.copy()
        self.offer(position)

    def run_round(self) -> None:
        self._rounds += 1
        make_start, tuning = recipe = self._recipes.choose()
        value, self._work = self.value, 1e6
        reward = _REWARD_WITHOUT_A_START
        if (start := make_start()) is not None:
            self.offer(start)
            shortfall = self._climb(start, tuning)
            if self.value > value:
                reward = 1.0
            elif make_start in self._near_the_best:
                reward = 0.0  # the best labeling is always close, which says nothing
            else:
                reward = self._rank(shortfall)
        self._recipes.record(recipe, reward, self._work)
        self._all_work += self._work

    def offer(self, position: Ints) -> None:
        if self.adopt(position):
            self._on_improvement(self.best)

    def _climb(self, start: Ints, tuning: Tuning) -> int:
        """Raise k in growing strides. Returns the fewest violated edges at the last k."""
        highest, stride, shortfall = self.highest_k, 1, 0
        allowance = _FIRST_CLIMB_NANOSECONDS + _SHARE_OF_ALL_WORK * self._all_work
        enough = self._work + allowance + 10 * self._moves.nanoseconds_to_begin
        while self.value < highest and self._work < enough:
            k = min(highest, self.value + stride)
            patience = self._patience * luby(self._rounds) if stride == 1 else _STEPS_AT_ONCE
            if (shortfall := self._mend(start, k, tuning, patience, enough)) == 0:
                self.offer(self._moves.state.position)
                start, stride = self.best, 2 * stride
            elif k > self.value + 1:
                stride = max(1, stride // 4)
            else:
                break
        return shortfall

    def _mend(
        self, start: Ints, k: int, tuning: Tuning, patience: int, enough: float = np.inf
    ) -> int:
        moves = self._moves
        moves.begin(start, k, tuning)
        self._work += moves.nanoseconds_to_begin
        idle = 0
        while moves.fewest_violated and idle < patience and self._work < enough:
            fewest = moves.fewest_violated
            steps = moves.run(_STEPS_AT_ONCE)
            idle = idle + steps if moves.fewest_violated == fewest else 0
            self.steps += steps
            tally.add(steps=int(steps))
            self._work += steps * moves.nanoseconds_a_step
        return moves.fewest_violated

    def _rank(self, shortfall: int) -> float:
        """The share of the rounds at this value that did worse."""
        insort(self._shortfalls, shortfall)
        ties = bisect_left(self._shortfalls, shortfall) + bisect_right(self._shortfalls, shortfall)
        return 1 - ties / (2 * len(self._shortfalls))

    def _from_best(self) -> Ints:
        return self.best

    def _from_levels(self) -> Ints:
        self._work += 3000 * (self._graph.n + self._graph.m)
        from_an_end = self._rng.random() < 0.7
        order = starts.breadth_first_start(self._graph, self._rng, from_an_end=from_an_end)
        return self._centred(order)

    def _from_spectrum(self) -> Ints:
        self._work += 5000 * (self._graph.n + self._graph.m)
        return self._centred(starts.spectral_start(self._graph, self._rng))

    def _centred(self, order: Ints) -> Ints:
        self._work += starts.CENTRING_PASSES * (30_000 + 50 * (self._graph.n + self._graph.m))
        return self._fitted(starts.centred(self._graph, order))

    @abstractmethod
    def _fitted(self, order: Ints) -> Ints:
        """A start for this problem, from one for the plain problem."""

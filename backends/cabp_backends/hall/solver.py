"""Steering the compiled search: restarts, forgetting clauses, and collecting its log.

The package's docstring says how the search works.
"""

from typing import NamedTuple

import numpy as np

from cabp_backends import tally
from cabp_backends.hall.literals import NOT, SHIFT, ZERO, switch_literal
from cabp_backends.hall.search import OPEN, SATISFIED, search
from cabp_backends.hall.state import new_state
from cabp_backends.hall.trace import Trace
from cabp_backends.search.luby import luby
from cabp_core.labeling import Labels
from cabp_proofs.formulas.hall import Differences

# Conflicts between restarts are this times the Luby sequence.
_RESTART_UNIT, _MOST_BETWEEN_RESTARTS = 30, 1000
# Learnt clauses are halved at this number, which then grows. More propagate better, and slower.
_FIRST_CLAUSES, _MORE_CLAUSES, _MOST_CLAUSES = 2000, 200, 100_000
_LITERALS_IN_A_CLAUSE = 100


class Pace(NamedTuple):
    decay: float
    """A conflict leaves so much of each activity. Less follows the latest conflicts closely."""
    patience: int
    """Restarts are so many times further apart."""


AGILE = Pace(decay=0.95, patience=1)
STEADY = Pace(decay=0.9995, patience=7)
"""A tight cluster of weighted edges is refuted soonest in a nearly fixed order of decisions."""


class HallSolver:
    """Decides a system of differences."""

    def __init__(
        self, system: Differences, seed: int = 0, most_logged_bytes: int = 0, pace: Pace = AGILE
    ) -> None:
        self.trace, self._turn, self._pace = Trace(most_logged_bytes), system.turn, pace
        self.effort = 0
        """The effort grows with the time taken, but is the same in every run."""
        allowed = system.allowed
        self._impossible = not allowed.any(axis=1).all()
        self._given = len(gaps := _gaps(allowed))
        """So many clauses are of the formula. They come first, and are never forgotten."""
        room = self._given + _MOST_CLAUSES
        self._state = s = new_state(system, room, _LITERALS_IN_A_CLAUSE * room)
        self._counters = tally.Counters()
        tally.add(variables=len(s.variables), constraints=len(system.rows))
        self._watched, self._clause_limit, s.now.decay = 0, _FIRST_CLAUSES, pace.decay

        # The first decisions are on the edges between vertices of high degree.
        degrees = np.bincount(system.rows[:, 1], minlength=s.placed)
        weight = np.zeros(len(s.variables))
        j, u, v, _ = system.rows[system.rows[:, 0] > 0].T
        weight[: s.placed], weight[s.placed + j - 1] = degrees, degrees[u] + degrees[v]
        noise = np.random.default_rng(seed).random(len(weight))
        np.asarray(s.variables)["activity"] = (weight + noise) / (weight.max() + 1)

        views, trail = np.asarray(s.views), np.asarray(s.trail)[: 2 * s.placed]
        cube = switch_literal(s.placed, np.array(system.cube, dtype=np.int64))
        s.bound[cube >> SHIFT] = views["root"][cube >> SHIFT] = cube

        # Every view of a label starts on the trail, so that its arcs are followed once.
        ends = np.column_stack([allowed.argmax(axis=1), allowed[:, ::-1].argmax(axis=1)]).ravel()
        trail["old"], trail["previous"] = s.bound[: len(trail)], -1
        trail["literal"] = s.bound[: len(trail)] = trail["old"] + ends
        views["latest"][: len(trail)], s.now.top, s.now.bump = range(len(trail)), len(trail), 1

        given = np.asarray(s.clauses)[: self._given]
        given["start"], given["size"], given["step"] = 2 * np.arange(self._given), 2, -1
        s.literals[: gaps.size] = gaps.ravel()
        s.now.clauses, s.now.literals = self._given, gaps.size

    @property
    def conflicts(self) -> int:
        return int(self._state.now.conflicts)

    def advance(self) -> bool | None:
        """Search until the next restart. Says whether there is a labeling, once that is known."""
        if self._impossible:
            return False
        s, now = self._state, self._state.now
        now.restarts += 1
        unit = _RESTART_UNIT * self._pace.patience
        conflicts = min(unit * luby(int(now.restarts)), _MOST_BETWEEN_RESTARTS)
        outcome = search(s, conflicts, self._watched)
        self._counters.reach(conflicts=self.conflicts)
        self.trace.extend(s.log, int(now.logged))
        self.effort += int(now.logged + now.tightened)
        now.logged, now.tightened, self._watched = 0, 0, int(now.clauses)
        if outcome != OPEN:
            return outcome == SATISFIED
        np.asarray(s.variables)["activity"] /= now.bump
        now.bump = 1
        if 2 * now.literals > len(s.literals) or now.clauses >= self._given + self._clause_limit:
            self._forget()
        return None

    def labels(self) -> Labels:
        """The labeling that was found, once `advance` has returned True."""
        lowest = self._state.bound[: 2 * self._state.placed : 2]
        return np.asarray((lowest % 2**SHIFT - ZERO - self._turn) % self._state.n + 1, np.int32)

    def refutation(self) -> tuple[list[list[int]], bytes]:
        """The lemmas and the proof, once `advance` has returned False with a whole trace."""
        s = self._state
        named = s.named[: 2 * s.placed * (s.n + 1)].reshape(s.placed, 2, s.n + 1)
        return self.trace.refutation(np.flatnonzero(named[:, 0] | named[:, 1, ::-1]) + 1)

    def busiest_open_switches(self) -> list[int]:
        """The switches that are not fixed yet, by their part in the latest conflicts."""
        s, placed = self._state, self._state.placed
        is_open = (s.bound[2 * placed :: 2] ^ NOT) != s.bound[2 * placed + 1 :: 2] + 1
        ranking = np.argsort(-np.asarray(s.variables)["activity"][placed:], kind="stable")
        return list((ranking[is_open[ranking]] + 1).tolist())

    def _forget(self) -> None:
        """Keep the half of the learnt clauses that span few levels or were used lately."""
        s, now = self._state, self._state.now
        learnt = np.asarray(s.clauses)[self._given : now.clauses]
        idle = (now.conflicts - learnt["used"]) / self._clause_limit
        ranking = np.argsort(learnt["glue"] * (0.25 + idle), kind="stable")
        kept = learnt[np.sort(ranking[: len(learnt) // 2])]
        sizes, first = kept["size"], 2 * self._given
        starts = np.cumsum(sizes) - sizes
        places = np.repeat(kept["start"] - starts, sizes) + np.arange(sizes.sum())
        s.literals[first : first + len(places)] = s.literals[places]
        kept["start"] = first + starts
        np.asarray(s.clauses)[self._given : self._given + len(kept)] = kept
        now.clauses, now.literals = self._given + len(kept), first + len(places)
        s.heads[:], self._watched = 0, 0
        self._clause_limit = min(self._clause_limit + _MORE_CLAUSES, _MOST_CLAUSES // 2)


def _gaps(allowed: np.ndarray) -> np.ndarray:
    """For each stretch of barred labels between allowed ones, the clause "below it or above it"."""
    vertices, labels = np.nonzero(allowed)
    before = np.flatnonzero((np.diff(vertices) == 0) & (np.diff(labels) > 1))
    base = ((2 * vertices[before]) << SHIFT) + ZERO
    return np.column_stack([(base + labels[before] + 1) ^ NOT, base + labels[before + 1]])

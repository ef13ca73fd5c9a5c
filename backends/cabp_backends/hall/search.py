"""The loop of decisions and conflicts, from one restart to the next."""

import numpy as np

from cabp_backends.hall.learning import explain, learn, write_clause
from cabp_backends.hall.literals import (
    NOT,
    SHIFT,
    at_least,
    holds,
    is_fixed,
    value_in,
)
from cabp_backends.hall.propagation import propagate
from cabp_backends.hall.state import Reason, State, tighten, watch
from cabp_backends.kernels.compiling import kernel, routine
from cabp_backends.kernels.tables import borrowed

OPEN, SATISFIED, REFUTED = range(3)
_ROOT = np.arange(1)[0]  # numba would compile a function anew for a plain constant


@kernel
def search(state: State, conflicts: int, watched: int) -> int:
    """Watch the clauses from number `watched` on, and search. An open search ends at the root."""
    s: State = borrowed(state)
    for number in range(watched, s.now.clauses):
        _attach(s, number)
    while True:
        consistent = propagate(s)
        if s.now.level == 0:
            _settle(s, s.now.top if consistent else s.now.top - 1)
        if not consistent:
            conflicts -= 1
            s.now.conflicts += 1
            s.now.bump /= s.now.decay
            size = learn(s)
            if size == 0:
                return REFUTED
            _assert_learnt(s, size)
            crowded = s.now.literals + len(s.views) > len(s.literals)
            if crowded or s.now.clauses == len(s.clauses) or 2 * s.now.logged > len(s.log):
                conflicts = 0  # the caller must forget clauses, or empty the log
                _backtrack(s, _ROOT)
        elif conflicts <= 0:
            if s.now.level == 0:
                return OPEN
            _backtrack(s, _ROOT)
        else:
            decision = _choose(s)
            if decision == 0:
                return SATISFIED
            s.levels[s.now.level].end = s.now.top
            s.now.level += 1
            tighten(s, decision, Reason.GIVEN, decision, decision)


@routine
def _attach(s: State, number: int) -> None:
    """Watch a clause. At the root it is satisfied, or has two literals that are not false."""
    start, size, free = s.clauses[number].start, s.clauses[number].size, 0
    for place in range(start, start + size):
        literal = s.literals[place]
        if holds(s.bound, literal):
            return
        if not holds(s.bound, literal ^ NOT):
            s.literals[place], s.literals[start + free] = s.literals[start + free], literal
            free += 1
    watch(s, 2 * number, s.literals[start], s.literals[start + 1])
    watch(s, 2 * number + 1, s.literals[start + 1], s.literals[start])


@routine
def _settle(s: State, end: int) -> None:
    """Bounds at the root need no explanation again, so the proof states them now."""
    for position in range(s.now.settled, end):
        entry = s.trail[position]
        view, cause = s.views[entry.literal >> SHIFT], entry.detail
        if entry.reason != Reason.GIVEN:
            explain(s, position, entry.literal)
            s.literals[s.now.literals] = entry.literal
            write_clause(s, s.now.literals, s.now.literals + 1)
            cause = s.now.steps
        view.root, view.root_cause = entry.literal, cause
    s.now.settled = end


@routine
def _assert_learnt(s: State, size: int) -> None:
    """Keep the clause that `learn` wrote, and jump back to where it implies its first literal."""
    first, number, level = s.literals[s.now.literals], -1, 0
    if size > 1:
        number, clause, level = s.now.clauses, s.clauses[s.now.clauses], s.stack[1]
        clause.start, clause.size, clause.glue = s.now.literals, size, 1
        clause.step, clause.used = s.now.steps - 1, s.now.conflicts
        for place in range(1, size):
            clause.glue += s.stack[place] != s.stack[place - 1]
        s.now.clauses += 1
        s.now.literals += size
        watch(s, 2 * number, first, s.literals[clause.start + 1])
        watch(s, 2 * number + 1, s.literals[clause.start + 1], first)
    _backtrack(s, level)
    tighten(s, first, Reason.CLAUSE if size > 1 else Reason.GIVEN, number, s.now.steps)


@routine
def _backtrack(s: State, level: int) -> None:
    """Undo every entry above this level."""
    while s.now.level > level and s.now.top > s.levels[level].end:
        s.now.top -= 1
        entry = s.trail[s.now.top]
        view = entry.literal >> SHIFT
        if is_fixed(s.bound, view >> 1):
            s.variables[view >> 1].phase = value_in(s.bound[view & ~1])
        s.bound[view], s.views[view].latest = entry.old, entry.previous
    s.now.level, s.now.propagated = level, min(s.now.propagated, s.now.top)


@routine
def _choose(s: State) -> int:
    """Halve the most active variable that is not fixed, switches first. 0 if all are fixed."""
    best, most = -1, -1.0
    for x in range(len(s.variables) - 1, -1, -1):
        if x < s.placed <= best:
            break
        if s.variables[x].activity > most and not is_fixed(s.bound, x):
            best, most = x, s.variables[x].activity
    if best < 0:
        return 0
    middle = (value_in(s.bound[2 * best]) - value_in(s.bound[2 * best + 1]) + 1) // 2
    literal = at_least(2 * best, middle)
    return literal if s.variables[best].phase >= middle else literal ^ NOT

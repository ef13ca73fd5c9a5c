"""The loop of decisions and conflicts, from one restart to the next."""

import numpy as np

from cabp_backends.hall.learning import explain, learn, write_clause
from cabp_backends.hall.propagation import propagate
from cabp_backends.hall.state import (
    CLAUSE,
    GIVEN,
    HALL,
    NOT,
    SHIFT,
    ZERO,
    State,
    holds,
    tighten,
    value_in,
    watch,
)
from cabp_backends.kernels.compiling import kernel, routine, step

OPEN, SATISFIED, REFUTED = range(3)
_ROOT = np.arange(1)[0]  # not a plain constant, for the same reason as GIVEN
# How much of a variable's activity a conflict leaves. Less follows the latest conflicts closely.
_DECAY = 0.95


@kernel
def search(s: State, conflicts: int, watched: int) -> int:
    """Watch the clauses from number `watched` on, and search. An open search ends at the root."""
    now = s.now[0]
    for number in range(watched, now.clauses):
        _attach(s, number)
    while True:
        consistent = propagate(s)
        if now.level == 0:
            _settle(s, now.top if consistent else now.top - 1)
        if not consistent:
            conflicts -= 1
            now.conflicts += 1
            now.bump /= _DECAY
            size = learn(s)
            if size == 0:
                return REFUTED
            _assert_learnt(s, size)
            if 2 * now.logged > len(s.log) or not _has_room(s):
                conflicts = 0
                _backtrack(s, _ROOT)
        elif conflicts <= 0:
            if now.level == 0:
                return OPEN
            _backtrack(s, _ROOT)
        else:
            decision = _choose(s)
            if decision == 0:
                return SATISFIED
            s.levels[now.level].start = now.top
            now.level += 1
            tighten(s, decision, GIVEN, decision, decision)


@step
def _has_room(s: State) -> bool:
    now = s.now[0]
    return bool(now.clauses < len(s.clauses) and now.literals + len(s.views) <= len(s.literals))


@routine
def _attach(s: State, number: int) -> None:
    """At the root, where a clause is satisfied or has two literals that are not false."""
    start, size, free = s.clauses[number].start, s.clauses[number].size, 0
    for place in range(start, start + size):
        literal = s.literals[place]
        if holds(s.bound, literal):
            return
        if not holds(s.bound, literal ^ NOT):
            s.literals[place], s.literals[start + free] = s.literals[start + free], literal
            free += 1
    for side in range(2):
        watch(s, 2 * number + side, s.literals[start + side], s.literals[start + 1 - side])


@routine
def _settle(s: State, end: int) -> None:
    """Bounds at the root need no explanation again, so the proof states them now."""
    now = s.now[0]
    for position in range(now.settled, end):
        entry = s.trail[position]
        if entry.kind in (CLAUSE, HALL):
            explain(s, position, entry.literal)
            s.literals[now.literals] = entry.literal
            write_clause(s, now.literals, now.literals + 1)
        s.views[entry.literal >> SHIFT].root = entry.literal
    now.settled = end


@routine
def _assert_learnt(s: State, size: int) -> None:
    now = s.now[0]
    first, number = s.literals[now.literals], -1
    level = s.stack[1] if size > 1 else 0
    if size > 1:
        number, clause = now.clauses, s.clauses[now.clauses]
        clause.start, clause.size, clause.glue = now.literals, size, 1
        clause.step, clause.used = now.steps - 1, now.conflicts
        for place in range(1, size):
            clause.glue += s.stack[place] != s.stack[place - 1]
        now.clauses += 1
        now.literals += size
        for side in range(2):
            place = clause.start + side
            watch(s, 2 * number + side, s.literals[place], s.literals[clause.start + 1 - side])
    _backtrack(s, level)
    tighten(s, first, CLAUSE if size > 1 else GIVEN, number, first)


@routine
def _backtrack(s: State, level: int) -> None:
    now = s.now[0]
    while now.level > level and now.top > s.levels[level].start:
        now.top -= 1
        entry = s.trail[now.top]
        view = entry.literal >> SHIFT
        if s.bound[view] ^ NOT == s.bound[view ^ 1] + 1:  # the variable was fixed
            s.variables[view >> 1].phase = value_in(s.bound[view & ~1])
        s.bound[view], s.views[view].latest = entry.old, entry.previous
    now.level, now.propagated = level, min(now.propagated, now.top)


@routine
def _choose(s: State) -> int:
    """Halve the most active variable that is not fixed, switches first. 0 if all are fixed."""
    best, most, placed = -1, -1.0, s.now[0].placed
    for x in range(len(s.variables) - 1, -1, -1):
        if x < placed <= best:
            break
        if s.variables[x].activity > most and s.bound[2 * x] ^ NOT != s.bound[2 * x + 1] + 1:
            best, most = x, s.variables[x].activity
    if best < 0:
        return 0
    middle = (value_in(s.bound[2 * best]) - value_in(s.bound[2 * best + 1]) + 1) // 2
    literal: int = (2 * best << SHIFT) + ZERO + middle
    return literal if s.variables[best].phase >= middle else literal ^ NOT

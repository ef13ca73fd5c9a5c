"""All that the search knows, as tables of records, and the one way in which a bound is tightened.

Each small class is the type of a table's rows. None is ever instantiated: see `_table`.
"""

from collections.abc import Sequence
from enum import IntEnum
from inspect import get_annotations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cabp_backends.hall.literals import NOT, SHIFT, ZERO, Literals, holds, switch_literal
from cabp_backends.kernels.compiling import step
from cabp_core.graph import Ints
from cabp_proofs.formulas.hall import Differences

CLAUSE_MARK = -(2**30)
"""In the log, this plus its size starts a clause."""
_LOG_LENGTH = 2**22


class Reason(IntEnum):
    """Why a bound was tightened, and so what its entry's `subject` and `detail` are."""

    GIVEN = 0
    """A decision, a first bound or a learnt unit. `detail` is a unit's step of the log, plus 1."""
    ARC = 1
    """The arc `subject` carried its tail's bound over."""
    BLOCKED = 2
    """The arc `subject` would contradict the literal `detail`, so its condition is false."""
    CLAUSE = 3
    """All other literals of the clause `subject` are false."""
    HALL = 4
    """Other vertices fill the values `subject` to `detail`, so this one lies beyond them."""


class Entry:
    literal: int
    old: int
    """The view's bound before."""
    previous: int
    """Where on the trail that was set."""
    level: int
    reason: Reason
    subject: int
    detail: int
    needed: int
    """While learning: the literal that the conflict needs of this entry, or 0. It may be weaker."""


class Level:
    end: int
    """The length of the trail when the next level was opened."""
    marked: int
    """While learning: how many of its entries are needed."""


class View:
    root: int
    """Its bound at the root."""
    root_cause: int
    """The step of the log that states that, plus 1. 0 if the formula does."""
    cited_in: int
    """The last step that listed that cause."""
    latest: int
    """Where on the trail its bound was set."""
    kept: int
    """While learning: where on the trail its literal in the new clause is, or -1."""
    head_offset: int
    """One of its literals plus this is that literal's place in `heads`."""
    first_arc: int
    end_arc: int
    """These arcs are looked at when its bound moves."""


class Variable:
    activity: float
    """Its part in the latest conflicts."""
    bumped: int
    """The last conflict that added to that."""
    phase: int
    """The value that it had when it was last fixed."""


class Arc:
    """If `condition` holds, a literal of the view `tail` implies that literal + `delta`."""

    condition: int
    tail: int
    delta: int


class Clause:
    start: int
    """Where in `literals` it begins."""
    size: int
    glue: int
    """How many levels it spanned when it was learnt."""
    step: int
    """The step of the log that states it, or -1 for a clause of the formula."""
    used: int
    """The last conflict that it helped to explain."""


class Watcher:
    blocker: int
    """Another literal of the clause. While that holds, the clause need not be read."""
    next: int
    """The next watcher of the same literal, plus 1."""


class Slot:
    """A label in the matching of vertices to labels. `next` is of the vertex with its number."""

    bucket: int
    """The first vertex whose upper bound is this label, or -1."""
    next: int
    """The next vertex in the same bucket."""
    free: int
    """This slot if it is free, and otherwise a later one on the way to the next that is."""
    lowest: int
    """The lower bound of the vertex that took it."""
    full_to: int
    """The end of a full interval that it is in, or -1."""


class Counters:
    level: int
    top: int
    """The length of the trail."""
    propagated: int
    """So many of its entries have had their arcs and watchers looked at."""
    settled: int
    """So many are at the root and in the log."""
    clauses: int
    literals: int
    stacked: int
    logged: int
    """These four say how much of each table is in use."""
    steps: int
    """How many steps the log has had since the search began."""
    conflicts: int
    tightened: int
    restarts: int
    decay: float
    """A conflict leaves so much of each activity."""
    bump: float
    """What a conflict adds to an activity. It grows, so that older conflicts count for less."""


class State(NamedTuple):
    n: int
    placed: int
    """The number of vertices. There are n labels, counted from 0."""
    sides: int
    """Hall intervals are sought for lower and for upper bounds, or with shared labels never."""
    now: Counters
    bound: Literals
    """The strongest true literal of each view."""
    views: Sequence[View]
    variables: Sequence[Variable]
    arcs: Sequence[Arc]
    trail: Sequence[Entry]
    levels: Sequence[Level]
    clauses: Sequence[Clause]
    literals: Literals
    """The clauses' literals stand here, one clause after another."""
    heads: Ints
    """For each literal, the first watcher to visit when it becomes true, plus 1."""
    named: NDArray[np.int8]
    """Indexed like `heads`: whether the literal has been part of an explanation."""
    watchers: Sequence[Watcher]
    """Numbers 2c and 2c + 1 are those of clause c."""
    slots: Sequence[Slot]
    stack: Literals
    """Room for explanations."""
    log: Ints
    """What `trace.py` reads."""


def _table(row: type, length: int) -> Any:
    """Make rows of zeros. Compiled code reads fields as attributes, and NumPy as columns."""
    kinds = [(name, "f8" if kind is float else "i8") for name, kind in get_annotations(row).items()]
    return np.zeros(length, dtype=np.dtype((np.record, np.dtype(kinds, align=True))))


def new_state(system: Differences, most_clauses: int, most_literals: int) -> State:
    placed, n = system.allowed.shape
    count, longest_trail = placed + system.switches, placed * (n + 2) + system.switches + 2
    highest = np.repeat([n - 1, 1], [placed, system.switches])
    lowest = np.column_stack([np.zeros_like(highest), -highest]).ravel()
    bound = (np.arange(2 * count) << SHIFT) + ZERO + lowest
    views, widths = _table(View, 2 * count), np.repeat(highest, 2) + 2
    views["root"], views["head_offset"] = bound, np.cumsum(widths) - widths - bound
    views["latest"] = views["kept"] = -1
    arcs, triggers = _arcs(system)
    views["first_arc"] = np.searchsorted(triggers, np.arange(2 * count))
    views["end_arc"] = np.searchsorted(triggers, np.arange(2 * count), side="right")
    return State(
        n=n,
        placed=placed,
        sides=2 if system.distinct else 0,
        now=_table(Counters, 1)[0],
        bound=bound,
        views=views,
        variables=_table(Variable, count),
        arcs=arcs,
        trail=_table(Entry, longest_trail),
        levels=_table(Level, longest_trail),
        clauses=_table(Clause, most_clauses),
        literals=np.zeros(most_literals + 2 * count, dtype=np.int64),
        heads=np.zeros(widths.sum(), dtype=np.int32),
        named=np.zeros(widths.sum(), dtype=np.int8),
        watchers=_table(Watcher, 2 * most_clauses),
        slots=_table(Slot, n + 2),
        stack=np.zeros(8 * count + 64, dtype=np.int64),
        log=np.zeros(_LOG_LENGTH, dtype=np.int32),
    )


def _arcs(system: Differences) -> tuple[Any, Literals]:
    """List each row forwards and backwards, under its tail and again under its switch."""
    j, u, v, gap = np.tile(system.rows.astype(np.int64), (2, 1)).T
    backwards = np.arange(len(j)) >= len(system.rows)
    tail, head = np.where(backwards, [2 * v + 1, 2 * u + 1], [2 * u, 2 * v])
    arcs = _table(Arc, len(j))
    arcs["condition"], arcs["tail"] = switch_literal(len(system.allowed), j), tail
    arcs["delta"] = ((head - tail) << SHIFT) + gap
    triggers = np.concatenate([tail, arcs["condition"][j != 0] >> SHIFT])
    order = np.argsort(triggers, kind="stable")
    return np.concatenate([arcs, arcs[j != 0]])[order], triggers[order]


@step
def tighten(s: State, literal: int, reason: Reason, subject: int, detail: int) -> bool:
    """Put a literal that does not hold yet on the trail. False if its negation holds."""
    entry, view = s.trail[s.now.top], literal >> SHIFT
    entry.literal, entry.old, entry.previous = literal, s.bound[view], s.views[view].latest
    entry.level, entry.reason, entry.subject, entry.detail = s.now.level, reason, subject, detail
    s.bound[view], s.views[view].latest = literal, s.now.top
    s.now.top += 1
    s.now.tightened += 1
    return not holds(s.bound, literal ^ NOT)


@step
def watch(s: State, watcher: int, literal: int, blocker: int) -> None:
    """Visit the watcher when `literal` becomes false, unless `blocker` holds then."""
    head = (literal ^ NOT) + s.views[(literal ^ NOT) >> SHIFT].head_offset
    s.watchers[watcher].blocker, s.watchers[watcher].next = blocker, s.heads[head]
    s.heads[head] = watcher + 1

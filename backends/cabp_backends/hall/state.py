"""The arrays of the search, and the one way in which a bound is tightened.

The variables are the labels and then the switches, which are 0 or 1. Variable x has two *views*:
number 2x is x itself, and number 2x + 1 is -x. Every literal says "view ≥ value", and packs both
into one integer, so that a stronger literal of the same view is a larger number.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from cabp_backends.kernels.compiling import step
from cabp_proofs.formulas.hall import Differences

SHIFT = 24
ZERO = 2 ** (SHIFT - 1) - 1
"""The literal "view ≥ value" is `(view << SHIFT) + ZERO + value`."""
NOT = 2 ** (SHIFT + 1) - 1
"""`literal ^ NOT` is its negation, "-view ≥ 1 - value"."""
TRUE = ZERO
"""The first label is at least 0."""

# Why a bound was tightened. numba would compile a function anew for each plain constant.
GIVEN, ARC, BLOCKED, CLAUSE, HALL = cast(list[int], np.arange(5))

CLAUSE_MARK = -(2**30)
"""In the log, this plus its size starts a clause."""
_LOG_LENGTH = 2**22

Table = NDArray[Any]


class State(NamedTuple):
    now: Table
    """One record of counters."""
    bound: Table
    """The strongest true literal of each view."""
    views: Table
    variables: Table
    arcs: Table
    """If `condition` holds, a literal of the view `source` implies that literal + `delta`."""
    trail: Table
    levels: Table
    clauses: Table
    literals: Table
    """Of the clauses, one after another. A clause watches its first two."""
    heads: Table
    """The first watcher of each literal, plus 1. Watchers 2c and 2c + 1 are those of clause c."""
    watchers: Table
    slots: Table
    """Room for the matching of vertices to labels."""
    stack: Table
    """Room for the literals of explanations."""
    log: Table
    """What `trace.py` reads."""


def _table(length: int, wide: str, narrow: str = "", real: str = "") -> Table:
    kinds = (wide, np.int64), (real, np.float64), (narrow, np.int32)
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.zeros(length, dtype=np.dtype(fields, align=True))


def new_state(system: Differences, most_clauses: int, most_literals: int) -> State:
    placed, n = system.allowed.shape
    count = placed + system.switches
    longest_trail = placed * (n + 2) + system.switches + 2
    now = _table(
        1,
        "n placed level top propagated settled clauses literals stacked logged steps conflicts"
        " tightened restarts",
        real="bump",
    )
    now["n"], now["placed"], now["bump"] = n, placed, 1
    highest = np.repeat([n - 1, 1], [placed, system.switches])
    lowest = np.column_stack([np.zeros_like(highest), -highest]).ravel()
    bound = (np.arange(2 * count) << SHIFT) + ZERO + lowest
    views = _table(2 * count, "root head_offset latest kept first_arc last_arc")
    widths = np.repeat(highest, 2) + 2
    views["root"], views["head_offset"] = bound, np.cumsum(widths) - widths - bound
    views["latest"] = views["kept"] = -1
    arcs, triggers = _arcs(system)
    views["first_arc"] = np.searchsorted(triggers, np.arange(2 * count))
    views["last_arc"] = np.searchsorted(triggers, np.arange(2 * count), side="right")
    return State(
        now=now,
        bound=bound,
        views=views,
        variables=_table(count, "phase bumped", real="activity"),
        arcs=arcs,
        trail=_table(longest_trail, "literal old detail needed previous reason", "level kind"),
        levels=_table(longest_trail, "", "start marked"),
        clauses=_table(most_clauses, "step used", "start size glue"),
        literals=np.zeros(most_literals + 2 * count, dtype=np.int64),
        heads=np.zeros(widths.sum(), dtype=np.int32),
        watchers=_table(2 * most_clauses, "blocker next"),
        slots=_table(n + 2, "", "bucket next free lowest full_to"),
        stack=np.zeros(8 * count + 64, dtype=np.int64),
        log=np.zeros(_LOG_LENGTH, dtype=np.int32),
    )


def switch_literal(placed: int, j: Table) -> Table:
    on = (2 * (placed + np.abs(j) - 1) << SHIFT) + ZERO + 1
    return np.asarray(np.select([j > 0, j < 0], [on, on ^ NOT], TRUE))


def _arcs(system: Differences) -> tuple[Table, Table]:
    """Each row forwards and backwards, listed under its source and again under its switch."""
    j, u, v, gap = np.tile(system.rows.astype(np.int64), (2, 1)).T
    backwards = np.arange(len(j)) >= len(system.rows)
    source, target = np.where(backwards, [2 * v + 1, 2 * u + 1], [2 * u, 2 * v])
    arcs = _table(len(j), "condition source delta")
    arcs["condition"], arcs["source"] = switch_literal(len(system.allowed), j), source
    arcs["delta"] = ((target - source) << SHIFT) + gap
    triggers = np.concatenate([source, arcs["condition"][j != 0] >> SHIFT])
    order = np.argsort(triggers, kind="stable")
    return np.concatenate([arcs, arcs[j != 0]])[order], triggers[order]


@step
def holds(bound: Table, literal: int) -> bool:
    return bool(bound[literal >> SHIFT] >= literal)


@step
def value_in(literal: int) -> int:
    return int((literal & (2**SHIFT - 1)) - ZERO)


@step
def tighten(s: State, literal: int, kind: int, reason: int, detail: int) -> bool:
    """Put a literal that does not hold yet on the trail. False if its negation holds."""
    now, view = s.now[0], literal >> SHIFT
    entry = s.trail[now.top]
    entry.literal, entry.old, entry.previous = literal, s.bound[view], s.views[view].latest
    entry.level, entry.kind, entry.reason, entry.detail = now.level, kind, reason, detail
    s.bound[view], s.views[view].latest = literal, now.top
    now.top += 1
    now.tightened += 1
    return not holds(s.bound, literal ^ NOT)


@step
def watch(s: State, watcher: int, literal: int, blocker: int) -> None:
    """Visit the watcher when `literal` becomes false, unless `blocker` holds then."""
    head = (literal ^ NOT) + s.views[(literal ^ NOT) >> SHIFT].head_offset
    s.watchers[watcher].blocker, s.watchers[watcher].next = blocker, s.heads[head]
    s.heads[head] = watcher + 1

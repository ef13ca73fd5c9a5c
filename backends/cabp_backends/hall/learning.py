"""Explaining bounds, and learning a clause from a conflict. All of it is logged for the proof."""

from cabp_backends.hall.literals import (
    NOT,
    SHIFT,
    at_least,
    holds,
    value_in,
    variable_in,
)
from cabp_backends.hall.state import CLAUSE_MARK, Reason, State
from cabp_backends.kernels.compiling import routine, step

# Explanations tried to show one literal redundant. More gives shorter clauses, more slowly.
_MINIMISING_EFFORT = 40


@step
def write(s: State, number: int) -> None:
    """A full log counts on, so that its reader knows."""
    if s.now.logged < len(s.log):
        s.log[s.now.logged] = number
    s.now.logged += 1


@routine
def write_clause(s: State, start: int, end: int) -> None:
    """End a step of the proof with these of `s.literals`, in the formula's numbering."""
    write(s, CLAUSE_MARK + end - start)
    for place in range(start, end):
        negative = (s.literals[place] >> SHIFT) & 1
        literal = s.literals[place] ^ NOT if negative else s.literals[place]
        variable = variable_in(literal)
        if variable < s.placed:
            number = variable * (s.n + 1) + min(value_in(literal), s.n) + 1
        else:
            number = s.placed * s.n + variable + 1
        write(s, -number if negative else number)
    s.now.steps += 1


@step
def _push(s: State, literal: int) -> None:
    """What holds at the root is left out of every explanation, though the proof rests on it."""
    view = s.views[literal >> SHIFT]
    if literal > view.root:
        s.stack[s.now.stacked], s.named[literal + view.head_offset] = literal, 1
        s.now.stacked += 1
    elif view.root_cause and view.cited_in != s.now.steps:
        view.cited_in = s.now.steps
        write(s, view.root_cause)


@step
def _entry_of(s: State, literal: int) -> int:
    """Where on the trail a literal first held."""
    position: int = s.views[literal >> SHIFT].latest
    while s.trail[position].old >= literal:
        position = s.trail[position].previous
    return position


@step
def _held_before(s: State, literal: int, position: int) -> bool:
    """Whether a literal that holds now did so before this position of the trail."""
    return bool(literal <= s.views[literal >> SHIFT].root or _entry_of(s, literal) < position)


@step
def _explain_interval(s: State, position: int) -> None:
    """Stack the w vertices that fill the interval's w labels. With the entry's, it is a lemma."""
    entry = s.trail[position]
    view, first, last = entry.literal >> SHIFT, entry.subject, entry.detail
    missing, end = last - first + 1, s.now.stacked + 1
    write(s, -missing - 2)
    write(s, -last if view & 1 else first)
    write(s, view >> 1)
    s.stack[end - 1] = at_least(view, first)
    for other in range(view & 1, 2 * s.placed, 2):
        above, below = at_least(other, first), at_least(other ^ 1, -last)
        if not (missing and other != view and holds(s.bound, above) and holds(s.bound, below)):
            continue
        if _held_before(s, above, position) and _held_before(s, below, position):
            write(s, other >> 1)
            s.stack[end], s.stack[end + 1] = above, below
            missing, end = missing - 1, end + 2
    for place in range(s.now.stacked, end):  # only now, or it would write into the lemma
        _push(s, s.stack[place])


@routine
def explain(s: State, position: int, needed: int) -> None:
    """Stack earlier literals that imply `needed`, which the trail's entry implies.

    This is where clauses are generated lazily. An arc explains only as much as is needed, which
    makes the learnt clause more general.
    """
    entry = s.trail[position]
    if entry.reason == Reason.ARC:
        _push(s, s.arcs[entry.subject].condition)
        _push(s, needed - s.arcs[entry.subject].delta)
    elif entry.reason == Reason.BLOCKED:
        _push(s, entry.detail)
        _push(s, (entry.detail ^ NOT) - s.arcs[entry.subject].delta)
    elif entry.reason == Reason.CLAUSE:
        clause = s.clauses[entry.subject]
        clause.used = s.now.conflicts
        write(s, clause.step + 1)
        for place in range(clause.start, clause.start + clause.size):
            if s.literals[place] != entry.literal:
                _push(s, s.literals[place] ^ NOT)
    elif entry.reason == Reason.HALL:
        _explain_interval(s, position)


@step
def _mark_stacked(s: State) -> int:
    """Add the stacked literals to the conflict. Returns how many entries were not in it."""
    fresh = 0
    for place in range(s.now.stacked):
        literal = s.stack[place]
        entry = s.trail[_entry_of(s, literal)]
        if not entry.needed:
            fresh += 1
            s.levels[entry.level].marked += 1
            variable = s.variables[variable_in(literal)]
            if variable.bumped != s.now.conflicts:
                variable.activity += s.now.bump
                variable.bumped = s.now.conflicts
        entry.needed = max(entry.needed, literal)
    s.now.stacked = 0
    return fresh


@step
def _is_redundant(s: State, position: int) -> bool:
    """Whether literals that the clause has from earlier on the trail imply this entry's."""
    s.stack[0], s.now.stacked, effort = s.trail[position].needed, 1, _MINIMISING_EFFORT
    while s.now.stacked:
        s.now.stacked -= 1
        literal = s.stack[s.now.stacked]
        kept = s.views[literal >> SHIFT].kept
        if 0 <= kept < position and s.trail[kept].needed >= literal:
            continue
        cause = _entry_of(s, literal)
        cheap = Reason.GIVEN.value < s.trail[cause].reason < Reason.HALL.value
        effort -= 1
        elsewhere = not s.levels[s.trail[cause].level].marked
        if effort < 0 or elsewhere or not cheap or 2 * s.now.stacked > len(s.stack):
            s.now.stacked = 0
            return False
        explain(s, cause, literal)
    return True


@routine
def learn(s: State) -> int:
    """Write the first-UIP clause after the stored literals, latest first, and return its size.

    After every other restart, bounds on labels are traced back to switches. That makes some clauses
    more general and others far longer, and the mixture beats either reason.
    The levels of its literals go on the stack.
    """
    # The last entry contradicts the other view's bound. Those two start the conflict.
    position = s.now.top - 1
    opposite = s.bound[(s.trail[position].literal >> SHIFT) ^ 1]
    explain(s, position, opposite ^ NOT)
    _push(s, opposite)
    marked = _mark_stacked(s)
    size, start = 0, s.now.literals
    # Walk down the trail. A needed entry is replaced by its explanation, or joins the clause.
    while marked:
        position -= 1
        entry = s.trail[position]
        if not entry.needed:
            continue
        marked -= 1
        view = s.views[entry.literal >> SHIFT]
        is_label = variable_in(entry.literal) < s.placed and entry.reason != Reason.GIVEN
        if (is_label and s.now.restarts & 1) or (not size and s.levels[entry.level].marked > 1):
            explain(s, position, entry.needed)
            marked += _mark_stacked(s)
        elif view.kept < 0:  # otherwise a stronger literal of the view is in the clause
            view.kept = s.literals[start + size] = position
            size += 1
            continue
        entry.needed = 0
        s.levels[entry.level].marked -= 1
    # So far the clause is a list of positions. Strike those that the others imply.
    for place in range(start + 1, start + size):
        if _is_redundant(s, s.literals[place]):
            s.literals[place] = ~s.literals[place]
    # Turn the rest into literals, and clear the marks.
    end = start
    for place in range(start, start + size):
        position = s.literals[place]
        entry = s.trail[max(position, ~position)]
        if position >= 0:
            s.literals[end], s.stack[end - start] = entry.needed ^ NOT, entry.level
            end += 1
        entry.needed, s.levels[entry.level].marked = 0, 0
        s.views[entry.literal >> SHIFT].kept = -1
    write_clause(s, start, end)
    return int(end - start)

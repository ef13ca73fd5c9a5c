"""Tightening bounds along edges, by learnt clauses and by Hall intervals.

Each function returns False at a conflict, whose false literal is then the last on the trail.
"""

from cabp_backends.hall.literals import (
    NOT,
    SHIFT,
    at_least,
    holds,
    value_in,
)
from cabp_backends.hall.state import Reason, State, tighten, watch
from cabp_backends.kernels.compiling import routine, step


@routine
def propagate(s: State) -> bool:
    """The Hall intervals cost a pass over all labels, so they wait for the others' fixpoint."""
    while True:
        while s.now.propagated < s.now.top:
            entry = s.trail[s.now.propagated]
            s.now.propagated += 1
            view = entry.literal >> SHIFT
            if s.bound[view] == entry.literal and not _follow_arcs(s, view):
                return False
            for literal in range(entry.old + 1, entry.literal + 1):
                head = literal + s.views[view].head_offset
                if s.heads[head] and not _visit_watchers(s, head, literal ^ NOT):
                    return False
        for side in range(s.sides):
            if s.now.propagated == s.now.top and not _leave_full_intervals(s, side):
                return False
        if s.now.propagated == s.now.top:
            return True


@step
def _follow_arcs(s: State, view: int) -> bool:
    """An arc whose condition holds moves its head. One that cannot be followed is closed."""
    for number in range(s.views[view].first_arc, s.views[view].end_arc):
        arc = s.arcs[number]
        implied = s.bound[arc.tail] + arc.delta
        if holds(s.bound, implied) or holds(s.bound, arc.condition ^ NOT):
            continue
        if holds(s.bound, arc.condition):
            literal, reason = implied, Reason.ARC
        elif holds(s.bound, implied ^ NOT):
            literal, reason = arc.condition ^ NOT, Reason.BLOCKED
        else:
            continue
        if not tighten(s, literal, reason, number, s.bound[(implied >> SHIFT) ^ 1]):
            return False
    return True


@step
def _visit_watchers(s: State, head: int, false: int) -> bool:
    """Each clause that watches `false` finds another literal to watch, or implies its other one."""
    literals, before, watcher = s.literals, -1, s.heads[head] - 1
    while watcher >= 0:
        after = s.watchers[watcher].next - 1
        if not holds(s.bound, s.watchers[watcher].blocker):
            start, size = s.clauses[watcher >> 1].start, s.clauses[watcher >> 1].size
            other = literals[start] ^ literals[start + 1] ^ false
            s.watchers[watcher].blocker = other
            if not holds(s.bound, other):
                place = start + 2
                while place < start + size and holds(s.bound, literals[place] ^ NOT):
                    place += 1
                if place < start + size:
                    fresh = literals[place]
                    literals[start], literals[start + 1], literals[place] = other, fresh, false
                    if before < 0:
                        s.heads[head] = after + 1
                    else:
                        s.watchers[before].next = after + 1
                    watch(s, watcher, fresh, other)
                    watcher = before
                elif not tighten(s, other, Reason.CLAUSE, watcher >> 1, other):
                    return False
        before, watcher = watcher, after
    return True


@step
def _leave_full_intervals(s: State, side: int) -> bool:
    """Raise the lower bounds of one side's views past intervals that others fill.

    The vertices take the first free slot from their lower bound on, by ascending upper bound. A row
    of taken slots that ends at the current upper bound is then full of vertices confined to it.
    """
    slots, origin = s.slots, side * (1 - s.n)  # the value of slot 0
    for slot in range(s.n + 1):
        slots[slot].bucket, slots[slot].free, slots[slot].full_to = -1, slot, -1
    for vertex in range(s.placed):
        highest = -value_in(s.bound[2 * vertex + 1 - side]) - origin
        slots[vertex].next, slots[highest].bucket = slots[highest].bucket, vertex
    for highest in range(s.n):
        vertex = slots[highest].bucket
        while vertex >= 0:
            view = 2 * vertex + side
            lowest = free = value_in(s.bound[view]) - origin
            while slots[free].free != free:  # union-find, with path halving
                slots[free].free = slots[slots[free].free].free
                free = slots[free].free
            # Either no slot is left for it, which is a conflict, or it starts in a full interval.
            last = highest if free > highest else slots[lowest].full_to
            if last >= 0:
                first, slot = lowest, last
                while slot >= first:  # the shortest full interval that reaches down to `lowest`
                    first, slot = min(first, slots[slot].lowest), slot - 1
                beyond = at_least(view, origin + last + 1)
                if not tighten(s, beyond, Reason.HALL, origin + first, origin + last):
                    return False
                lowest = last + 1
            slots[free].free, slots[free].lowest = free + 1, lowest
            vertex = slots[vertex].next
        if slots[highest].bucket >= 0:
            slot = highest
            while slot >= 0 and slots[slot].free != slot:
                slots[slot].full_to, slot = highest, slot - 1
    return True

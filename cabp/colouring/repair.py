"""A local search that recolours one vertex at a time, until every need and count is met.

Each fault has a weight, which grows while no move pays, so that the search breaks out of a corner.
"""

import random
import time

import numpy as np

from cabp.colouring.canvas import Canvas, Flags, Indices, Uses
from cabp.colouring.difference import Floats

# Steps without a new low in the number of faults, before the search gives up.
_PATIENCE_A_VERTEX, _MOST_PATIENCE = 60, 3000
# So many vertices are weighed for a move that mends a colour's count.
_CANDIDATES = 4
# The smallest gain in distance that is worth another search.
_FINEST = 0.25


def repaired(canvas: Canvas, needs: Floats, uses: Uses, deadline: float) -> bool:
    """Meet these demands and keep to them from now on, or leave the canvas as it was."""
    if time.monotonic() > deadline:
        return False
    search = _Search(canvas, needs, uses)
    if not search.run(deadline):
        return False
    canvas.colour, canvas.needs, canvas.uses = search.colour, needs, uses
    return True


def raise_smallest(canvas: Canvas, chosen: Flags, deadline: float) -> float:
    """Raise the smallest distance among the chosen pairs, which then need it. Returns it."""
    levels = np.unique(canvas.apart)
    reached, stride = canvas.distances()[chosen].min(), levels[-1] / 16
    failed = levels[-1] + _FINEST / 2
    while reached + _FINEST < failed and time.monotonic() < deadline:
        between = levels[(levels > reached) & (levels < failed)]
        if not len(between):
            break
        aim = between[abs(between - min(reached + stride, (reached + failed) / 2)).argmin()]
        needs = np.where(chosen, np.maximum(canvas.needs, aim), canvas.needs)
        if repaired(canvas, needs, canvas.uses, deadline):
            reached = canvas.distances()[chosen].min()
        else:
            failed = aim
    canvas.needs = np.where(chosen, np.maximum(canvas.needs, reached), canvas.needs)
    return float(reached)


class _Faults:
    """A set of numbers, from which one can be drawn at once."""

    def __init__(self, members: Indices) -> None:
        self.members: list[int] = members.tolist()
        self._place = {member: i for i, member in enumerate(self.members)}

    def mark(self, member: int, is_fault: bool) -> None:
        if is_fault and member not in self._place:
            self._place[member] = len(self.members)
            self.members.append(member)
        elif not is_fault and member in self._place:
            place, last = self._place.pop(member), self.members.pop()
            if last != member:
                self.members[place], self._place[last] = last, place


class _Search:
    """The faults are numbered: first the colours, and then the pairs."""

    def __init__(self, canvas: Canvas, needs: Floats, uses: Uses) -> None:
        self._canvas, self._needs, self._uses = canvas, needs, uses
        self.colour, self._counts = canvas.colour.copy(), canvas.counts()
        self._size, self._free = canvas.size, np.flatnonzero(canvas.is_free)
        self._starts, self._others, self._pair = canvas.arcs
        self._dice = random.Random(int(canvas.rng.integers(2**32)))
        self._weights = 1 + canvas.rng.random(self._size + len(needs)) / 8
        self._count_weights, self._pair_weights = np.split(self._weights, [self._size])
        is_fault = np.append(self._miscounts() > 0, canvas.distances() < needs)
        self._faults = _Faults(np.flatnonzero(is_fault))
        self._excess = int(self._miscounts().sum())
        self._entering = np.zeros(self._size)
        self._leaving = np.zeros(self._size)
        for c in range(self._size):
            self._price(c)

    def run(self, deadline: float) -> bool:
        patience = min(_PATIENCE_A_VERTEX * len(self.colour), _MOST_PATIENCE)
        faults, lowest, idle = self._faults.members, np.inf, 0
        while faults and idle < patience and time.monotonic() < deadline:
            self._mend(self._dice.choice(faults))
            left = len(faults) + self._excess
            lowest, idle = (left, 0) if left < lowest else (lowest, idle + 1)
        return not faults

    def _mend(self, fault: int) -> None:
        """Make the best move against this fault if it pays, and else raise the fault's weight."""
        best, move = 0.0, None
        is_lacking = fault < self._size and self._counts[fault] < self._uses.least
        for v in self._candidates(fault, is_lacking):
            change = self._changes(v)
            new = fault if is_lacking else int(change.argmin())
            if change[new] < best:
                best, move = change[new], (v, new)
        if move:
            self._recolour(*move)
        else:
            self._weights[fault] += 1 + self._dice.random() / 8
            if fault < self._size:
                self._price(fault)

    def _candidates(self, fault: int, is_lacking: bool) -> list[int]:
        if fault >= self._size:
            ends = self._canvas.pairs[fault - self._size].tolist()
            return [v for v in ends if self._canvas.is_free[v]]
        among = self._free if is_lacking else self._free[self.colour[self._free] == fault]
        return [
            among[self._dice.randrange(len(among))] for _ in range(min(len(among), _CANDIDATES))
        ]

    def _changes(self, v: int) -> Floats:
        """What each colour for v would add to the weight of the faults."""
        arcs, own = slice(self._starts[v], self._starts[v + 1]), self.colour[v]
        pairs = self._pair[arcs]
        around = self._canvas.apart.take(self.colour[self._others[arcs]], axis=0)
        cost = self._pair_weights[pairs].dot(around < self._needs[pairs][:, None])
        change: Floats = cost + self._entering + (self._leaving[own] - cost[own])
        change[own] = 0
        return change

    def _recolour(self, v: int, new: int) -> None:
        (least, most), old = self._uses, int(self.colour[v])
        self.colour[v] = new
        for c, step in (old, -1), (new, 1):
            before = int(self._counts[c])
            self._counts[c] = after = before + step
            miscount = max(least - after, after - most, 0)
            self._excess += miscount - max(least - before, before - most, 0)
            self._faults.mark(c, miscount > 0)
            self._price(c)
        arcs = slice(self._starts[v], self._starts[v + 1])
        pairs = self._pair[arcs]
        too_close = self._canvas.apart[self.colour[self._others[arcs]], new] < self._needs[pairs]
        for pair, is_fault in zip(pairs.tolist(), too_close.tolist(), strict=True):
            self._faults.mark(self._size + pair, is_fault)

    def _price(self, c: int) -> None:
        """What one vertex more, and one fewer, would add to the weight of this colour's faults."""
        (least, most), count, weight = self._uses, int(self._counts[c]), self._count_weights[c]
        self._entering[c] = weight * ((count >= most) - (count < least))
        self._leaving[c] = weight * ((count <= least) - (count > most))

    def _miscounts(self) -> Indices:
        return np.asarray(abs(self._counts - self._counts.clip(*self._uses)))

"""A colouring in the making, and the pass that spreads its colours."""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cabp.colouring.difference import Floats

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# Colours this far apart look a third as alike as equal ones.
_LIKENESS = 12.0
# A colour with twice its share of the vertices costs as much as so many equal colours nearby.
_EVENNESS = 0.5
# The vertices of a pass move in about so many batches. More are more exact, and fewer quicker.
_BATCHES = 200


class Uses(NamedTuple):
    """How many vertices each colour must and may have."""

    least: int
    most: int


@dataclass
class Canvas:
    apart: Floats
    """How unlike each two colours look. The reserved ones come last, and have no column."""
    colour: Indices
    is_free: Flags
    pairs: Indices
    """The vertices that touch or are near, in rows of two. The second is never reserved."""
    needs: Floats
    """How far apart the colours of each pair must stay."""
    uses: Uses
    rng: np.random.Generator

    @property
    def size(self) -> int:
        return int(self.apart.shape[1])

    def distances(self) -> Floats:
        return self.apart[self.colour[self.pairs[:, 0]], self.colour[self.pairs[:, 1]]]

    def unpinned(self) -> Flags:
        """Which pairs have two free vertices."""
        return np.asarray(self.is_free[self.pairs].all(axis=1))

    def counts(self) -> Indices:
        return np.bincount(self.colour, minlength=self.size)[: self.size]

    @cached_property
    def arcs(self) -> tuple[Indices, Indices, Indices]:
        """Where each vertex's arcs start, and for each arc its other end and its pair."""
        ends, n = self.pairs.ravel(), len(self.colour)
        by_vertex = csr_array(
            (np.ones(len(ends), bool), (ends, np.arange(len(ends)))), (n, len(ends))
        )
        order = by_vertex.indices.astype(np.intp)
        return by_vertex.indptr.astype(np.intp), ends[order ^ 1], order // 2


def spread(canvas: Canvas, passes: int, deadline: float) -> None:
    """Move each vertex to a colour that is little used, and unlike those around it.

    No pair comes closer than it needs, and no colour's count moves away from what is allowed.
    """
    colour, apart, size = canvas.colour, canvas.apart, canvas.size
    starts, others, pair = canvas.arcs
    degrees, counts, share = np.diff(starts), canvas.counts(), len(colour) / size
    likeness = np.exp(-apart / _LIKENESS)
    # A pair that needs nothing is only near. The touching ones are far enough apart already.
    weights = np.where(canvas.needs > 0, 0.2, 1)
    for _ in range(passes):
        before = colour.copy()
        for batch in _batches(canvas):
            if time.monotonic() > deadline:
                return
            ends = np.cumsum(degrees[batch])
            arcs = np.arange(ends[-1]) + np.repeat(starts[batch + 1] - ends, degrees[batch])
            around = colour[others[arcs]]
            costs = likeness[around] * weights[pair[arcs], None]
            costs += len(colour) * (apart[around] < canvas.needs[pair[arcs], None])
            totals = np.vstack([np.zeros(size), costs.cumsum(axis=0)])
            cost = totals[ends] - totals[ends - degrees[batch]]
            # The noise keeps a whole batch from rushing to one colour.
            noise = canvas.rng.random(cost.shape) * len(batch)
            cost += _EVENNESS * (counts + noise) / share
            cost[:, colour[batch[0]]] -= _EVENNESS / share
            _move(canvas, counts, batch, cost.argmin(axis=1))
        if (colour == before).all():
            return


def _move(canvas: Canvas, counts: Indices, batch: Indices, wishes: Indices) -> None:
    """Grant the wishes of a batch, as far as the counts allow."""
    old = canvas.colour[batch[0]]
    for new in {*wishes.tolist()} - {old}:
        room = min(counts[old] - canvas.uses.least, canvas.uses.most - counts[new])
        moved = batch[wishes == new][: max(room, 0)]
        canvas.colour[moved] = new
        counts[old] -= len(moved)
        counts[new] += len(moved)


def _batches(canvas: Canvas) -> list[Indices]:
    """Vertices of one colour do not touch, so they can move at once."""
    free = canvas.rng.permutation(np.flatnonzero(canvas.is_free))
    most = len(free) // _BATCHES + 1
    ordered = free[np.argsort(canvas.colour[free], kind="stable")]
    alike = np.split(ordered, np.flatnonzero(np.diff(canvas.colour[ordered])) + 1)
    batches = [each[i : i + most] for each in alike for i in range(0, len(each), most)]
    return [batches[i] for i in canvas.rng.permutation(len(batches))]

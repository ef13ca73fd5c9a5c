"""Colourings that are made in one go, for the search to start from."""

import time

import numpy as np

from cabp.colouring.canvas import Canvas, Indices
from cabp.colouring.difference import Floats

# About so many colours are tried as the first, from which the others keep away.
_FIRST_COLOURS = 24
# So many vertices are weighed as the first to have a colour.
_SAMPLE = 500


def one_each(size: int, classes: Indices, pins: dict[int, int]) -> Indices:
    """Class after class, evenly round the ring."""
    colour = np.zeros(len(classes), np.intp)
    free = [v for v in np.argsort(classes, kind="stable").tolist() if v not in pins]
    unused = np.setdiff1d(np.arange(size), [*pins.values()])
    colour[free] = unused[np.arange(len(free)) * len(unused) // len(free)]
    return colour


def by_class(apart: Floats, classes: Indices, pins: dict[int, int]) -> Indices:
    """The classes take colours that are far apart, and share them if there are too few."""
    pins = {v: place for v, place in pins.items() if place < len(apart)}
    count, pinned = classes.max() + 1, classes[[*pins]]
    order = np.append(pinned, np.setdiff1d(np.arange(count), pinned))
    colour_of = np.zeros(count, np.intp)
    colour_of[order] = np.resize(_far_apart(apart, min(count, len(apart)), [*pins.values()]), count)
    return colour_of[classes]


def _far_apart(apart: Floats, count: int, given: list[int]) -> list[int]:
    """So many colours, the given ones first. From each of several starts, exchange one by one."""
    unused = np.setdiff1d(np.arange(len(apart)), given)

    def chosen_from(first: int) -> list[int]:
        chosen = [*given, first]
        while len(chosen) < count:
            chosen.append(int(apart[chosen].min(axis=0).argmax()))
        for _ in range(2 * (count - len(given)) * (count > 1)):
            del chosen[len(given)]
            chosen.append(int(apart[chosen].min(axis=0).argmax()))
        return chosen

    if count == len(given):
        return given
    starts = unused[:: len(unused) * count // (4 * _FIRST_COLOURS) + 1]
    options = map(chosen_from, starts.tolist())
    return max(options, key=lambda cs: np.sort(apart[np.ix_(cs, cs)].ravel())[count:].tolist())


def deal_to_lone(canvas: Canvas) -> None:
    """Vertices that touch nothing take the colours that are used least, in turn."""
    lone = np.flatnonzero(canvas.is_free & (np.diff(canvas.arcs[0]) == 0))
    counts = canvas.counts() - np.bincount(canvas.colour[lone], minlength=canvas.size)
    turns = np.arange(len(canvas.colour) // canvas.size + 1)
    deck = np.nonzero(turns[:, None] >= counts)[1]
    canvas.colour[canvas.rng.permutation(lone)] = deck[: len(lone)]


def use_every_colour(canvas: Canvas) -> None:
    """Give each unused colour to the vertex on which it is least like the neighbours."""
    (starts, others, _), counts = canvas.arcs, canvas.counts()
    free = canvas.rng.permutation(np.flatnonzero(canvas.is_free))
    degrees = np.diff(starts)
    sample = free[np.argsort(degrees[free], kind="stable")[: _SAMPLE + len(counts)]]
    around = [others[starts[v] : starts[v + 1]] for v in sample]
    owners, neighbours = np.repeat(np.arange(len(sample)), degrees[sample]), np.concatenate(around)
    for new in np.flatnonzero(counts == 0):
        room = np.full(len(sample), np.inf)
        np.minimum.at(room, owners, canvas.apart[canvas.colour[neighbours], new])
        v = sample[np.where(counts[canvas.colour[sample]] > 1, room, -1).argmax()]
        counts[canvas.colour[v]] -= 1
        canvas.colour[v], counts[new] = new, 1


def farthest_first(canvas: Canvas, deadline: float) -> Indices | None:
    """By falling degree, each takes the colour least like those beside it. None if time runs out.

    There is a run for each first colour, side by side, and the best is returned.
    """
    starts, others, _ = canvas.arcs
    firsts = np.arange(0, canvas.size, canvas.size // _FIRST_COLOURS + 1)
    runs, is_done = np.repeat(canvas.colour[:, None], len(firsts), axis=1), ~canvas.is_free
    order = np.argsort(-np.diff(starts), kind="stable")
    for v in order[canvas.is_free[order]].tolist():
        if time.monotonic() > deadline:
            return None
        around = others[starts[v] : starts[v + 1]]
        beside = runs[around[is_done[around]]]
        runs[v] = canvas.apart[beside].min(axis=0).argmax(axis=1) if len(beside) else firsts
        is_done[v] = True
    u, v = canvas.pairs[canvas.unpinned()].T
    smallest = canvas.apart[runs[u], runs[v]].min(axis=0)
    return np.array(runs[:, smallest.argmax()])

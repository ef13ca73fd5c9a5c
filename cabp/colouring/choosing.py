"""Which colour each vertex gets: what comes first, and how the time is shared.

Touching vertices differ, and the smallest distance between them is raised with every colour in
use. Distance beyond what is plenty may then be given up to use the colours equally. Near vertices
come last, so they cannot cost the touching ones anything.
"""

import math
import time
from copy import copy
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cabp.colouring.canvas import Canvas, Indices, Uses, spread
from cabp.colouring.difference import Floats
from cabp.colouring.repair import raise_smallest, repaired
from cabp.colouring.starts import by_class, deal_to_lone, farthest_first, one_each, use_every_colour

_DIFFERENT = 1e-6
# Colours this far apart are never confused. Any two hues a quarter turn apart are.
_PLENTY = 31.4
# A picture is a scattering if it has so many regions a colour, and no piece holds half of them.
_MANY_A_COLOUR = 4
# Beyond so many vertices a search for faults gains little, and the passes need the time.
_LARGE = 10_000
_PASSES = 6
# The colours are spread however late it is, for up to so many seconds.
_GRACE = 0.2


def part_of(share: float, deadline: float) -> float:
    """The moment when this share of the remaining time is over."""
    now = time.monotonic()
    return now + share * (deadline - now)


def choose(
    apart: Floats,
    classes: Indices,
    pins: dict[int, int],
    touching: Indices,
    near: Indices,
    rng: np.random.Generator,
    deadline: float,
) -> Indices:
    """Each vertex's colour. No class holds two vertices that touch, or two fixed ones.

    `apart` is as in a `Canvas`, `pins` gives some vertices a colour each, and every pair has a
    vertex without a pin.
    """
    size, is_free = apart.shape[1], np.isin(np.arange(len(classes)), [*pins], invert=True)
    n = len(classes) - sum(place >= size for place in pins.values())
    touching, near = (np.where(is_free[p[:, 1:]], p, p[:, ::-1]) for p in (touching, near))
    if n <= size:
        colour, uses = one_each(size, classes, pins), Uses(0, 1)
    else:
        colour, uses = by_class(apart[:size], classes, pins), Uses(1, n)
    colour[[*pins]] = [*pins.values()]
    canvas = Canvas(apart, colour, is_free, touching, np.full(len(touching), _DIFFERENT), uses, rng)
    if n > size:
        deal_to_lone(canvas)
        use_every_colour(canvas)
    if not (
        canvas.distances().all() or repaired(canvas, canvas.needs, uses, part_of(0.5, deadline))
    ):
        spread(canvas, _PASSES, max(deadline, time.monotonic() + _GRACE))
        return canvas.colour

    if n <= size:
        _part_touching(canvas, part_of(0.8, deadline))
    else:
        is_map = classes.max() > 1 and canvas.unpinned().any() and not _is_scattered(canvas)
        greedy = farthest_first(canvas, part_of(0.2, deadline)) if is_map and n < _LARGE else None
        _part_touching(canvas, part_of(0.45 if n < _LARGE else 0.1, deadline))
        canvas = _shared_out(canvas, greedy, part_of(0.7 if n < _LARGE else 0.4, deadline))
    return _part_near(canvas, near, deadline)


def _is_scattered(canvas: Canvas) -> bool:
    n, edges = len(canvas.colour), canvas.pairs[canvas.unpinned()]
    pieces = connected_components(coo_array((np.ones(len(edges)), edges.T), (n, n)), False)[1]
    return bool(n > _MANY_A_COLOUR * canvas.size and 2 * np.bincount(pieces).max() < n)


def _part_touching(canvas: Canvas, deadline: float) -> None:
    """A pinned vertex may touch every other, as noise does, and must not hold back the rest."""
    are_free = canvas.unpinned()
    if not are_free.all():
        raise_smallest(canvas, np.ones_like(are_free), part_of(0.6, deadline))
    if are_free.any():
        raise_smallest(canvas, are_free, deadline)


def _shared_out(canvas: Canvas, greedy: Indices | None, deadline: float) -> Canvas:
    """Use the colours as equally as can be, without falling behind the greedy colouring.

    Only a map has one to keep up with. Elsewhere it wins by using two or three colours.
    """
    floor = 0.0 if greedy is None else _kept_up_with(greedy, canvas)
    is_even = _evened(canvas, part_of(0.4, deadline))
    has_spare = canvas.needs.max(initial=0) > max(floor, _PLENTY)
    if is_even or not has_spare:
        return canvas
    eased = copy(canvas)
    eased.colour, eased.needs = canvas.colour.copy(), np.minimum(canvas.needs, max(floor, _PLENTY))
    _evened(eased, part_of(0.6, deadline))
    if eased.counts().std() > canvas.counts().std() / 2:
        return canvas
    _hold_counts(eased)
    _part_touching(eased, deadline)
    return eased


def _kept_up_with(greedy: Indices, canvas: Canvas) -> float:
    """Its smallest distance. If that is larger than the canvas's, the canvas takes its colours."""
    distances, are_free = replace(canvas, colour=greedy).distances(), canvas.unpinned()
    floor = distances[are_free].min()
    if distances.all() and floor > canvas.needs[are_free].min():
        # A colour that is like all others, as grey often is, can only be used at a loss.
        canvas.colour, canvas.uses = greedy, Uses(0, len(greedy))
        canvas.needs = np.where(are_free, floor, distances.min())
    return float(floor)


def _evened(canvas: Canvas, deadline: float) -> bool:
    """Whether no colour is now used more than twice as often as another."""
    deal_to_lone(canvas)
    spread(canvas, _PASSES, max(deadline, time.monotonic() + _GRACE))
    counts = canvas.counts()
    least = max(int(counts.mean() * 0.7), math.ceil(counts.mean() / 2))
    is_even = counts.max() <= 2 * counts.min()
    return is_even or repaired(canvas, canvas.needs, Uses(least, 2 * least), deadline)


def _hold_counts(canvas: Canvas) -> None:
    """Later moves may not make the counts less even than they are, beyond a little room."""
    counts = canvas.counts()
    least = min(counts.min(), math.ceil(counts.mean() * 0.85))
    most = max(counts.max(), min(int(counts.mean() * 1.15), 2 * least))
    canvas.uses = Uses(int(least), int(most))


def _part_near(canvas: Canvas, near: Indices, deadline: float) -> Indices:
    pairs, needs = np.vstack([canvas.pairs, near]), np.append(canvas.needs, np.zeros(len(near)))
    _hold_counts(canvas)
    if len(near):
        canvas = replace(canvas, pairs=pairs, needs=needs)
    spread(canvas, _PASSES, part_of(0.7, deadline))
    if len(near):
        raise_smallest(canvas, needs == 0, deadline)
    return canvas.colour

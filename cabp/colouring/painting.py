"""`cabp.colors`: state what the caller asks as a choice among numbered colours."""

import time
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from cabp.colouring.canvas import Indices
from cabp.colouring.choosing import choose, part_of
from cabp.colouring.classes import few_classes
from cabp.colouring.difference import differences
from cabp.colouring.nearness import other_pairs
from cabp.colouring.palette import TRANSPARENT, Colour, hex_code, ring_of, unlike
from cabp.colouring.regions import regions_of
from cabp.reading import GraphLike
from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Graph
from cabp_core.settings import Settings

# The rest of the limit is for the step that is under way, and for writing the answer.
_SEARCH_SHARE = 0.9
# These stand for background and noise, and a picture may have none of them as a region.
_MAY_BE_ABSENT = (0, -1)


def colors(
    graph: GraphLike,
    palette: int | str | Iterable[Colour] = 12,
    *,
    fix: Mapping[Any, Colour] | None = None,
    reserve: Mapping[Any, Colour] | None = None,
    time_limit: float = 2.0,
    seed: int = 0,
) -> dict[Hashable, str]:
    """A "#rrggbb" for each vertex, with those of neighbours as unlike as the time limit allows.

    `graph` may also be a GeoDataFrame of polygons. `palette` is a number of evenly spaced hues, a
    list of colours, or a matplotlib colormap or its name. If there are enough colours, each vertex
    has its own; otherwise all are used. Too few give a warning.

    `fix` maps vertices to their colour, which a list must hold, and which takes the place of the
    nearest hue. `reserve` maps vertices to any colour, or "transparent", which no other gets.
    """
    settings = Settings(time_limit, seed=seed)
    deadline = time.monotonic() + _SEARCH_SHARE * settings.time_limit
    names, touching, near = regions_of(graph)
    fixed, reserved = _codes("fix", fix, names), _codes("reserve", reserve, names)
    if both := [name for name, code in fixed.items() if reserved.get(name, code) != code]:
        raise InputError(f"{both[0]!r} has one colour fixed and another reserved")
    reserved |= {name: code for name, code in fixed.items() if code == TRANSPARENT}
    fixed = {name: code for name, code in fixed.items() if name not in reserved}
    if taken := [name for name, code in fixed.items() if code in reserved.values()]:
        raise InputError(f"the colour fixed for {taken[0]!r} is reserved; reserve it there too")
    given = fixed | reserved

    # Vertices that were given one colour become one, so that the rest can still use every colour.
    codes = [given.get(name) for name in names]
    first_with = {code: v for v, code in reversed([*enumerate(codes)]) if code}
    leaders = np.array([first_with[code] if code else v for v, code in enumerate(codes)], np.intp)
    is_drawn = np.array([code != TRANSPARENT for code in codes], bool)
    kept = np.flatnonzero((leaders == np.arange(len(names))) & is_drawn)
    merged = np.searchsorted(kept, leaders)
    first_with.pop(TRANSPARENT, None)

    def free_pairs(pairs: Indices, known: Indices) -> Indices:
        """A pair of given colours cannot be helped, and must not set the distance for all."""
        u, v = pairs.T
        matters = (is_free[u] | is_free[v]) & is_drawn[u] & is_drawn[v]
        return other_pairs(len(kept), merged[pairs[matters]], known)

    is_free = np.array([not code for code in codes], bool)
    touching = free_pairs(touching, touching[:0])
    near = free_pairs(near, touching)
    own = [code for code in first_with if code in reserved.values()]
    ring = ring_of(palette, fixed.values())
    ring = unlike(ring, {*reserved.values()}, fixed.values(), wanted=len(kept) - len(own))
    if not is_free.any():
        return {name: given[name] for name in names} | reserved
    if not ring:
        raise InputError("every colour of the palette is reserved")
    pins = {int(merged[v]): [*ring, *own].index(code) for code, v in first_with.items()}
    places = _places(len(kept), ring, own, pins, touching, near, settings.seed, deadline)
    chosen = [code or ring[places[v]] for code, v in zip(codes, merged.tolist(), strict=True)]
    return dict(zip(names, chosen, strict=True)) | reserved


def _codes(
    keyword: str, given: Mapping[Any, Colour] | None, names: Sequence[Hashable]
) -> dict[Hashable, str]:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        example = "as in {'lake': 'blue'}"
        raise InputError(f"{keyword} maps vertices to colours, {example}, not {given!r:.60}")
    known: dict[Hashable, Hashable] = {
        label: label for label in _MAY_BE_ABSENT if keyword == "reserve"
    }
    known = {key: name for key, name in known.items() if str(name) not in names}
    known |= {str(name): name for name in names} | {name: name for name in names}
    codes = {}
    for vertex, colour in given.items():
        if (name := known.get(vertex, known.get(str(vertex)))) is None:
            raise unknown_name("vertex", str(vertex), map(str, names))
        codes[name] = hex_code(colour)
    return codes


def _places(
    n: int,
    ring: list[str],
    reserved: list[str],
    pins: dict[int, int],
    touching: Indices,
    near: Indices,
    seed: int,
    deadline: float,
) -> list[int]:
    """Each vertex's place in the ring. Warns if neighbours end up the same."""
    rng, size = np.random.default_rng(seed), len(ring)
    is_shared = np.isin(np.arange(n), [v for v in pins if pins[v] >= size], invert=True)
    shared_pins = [v for v in pins if is_shared[v]]
    edges = np.vstack([touching[is_shared[touching].all(axis=1)], *combinations(shared_pins, 2)])
    classes, is_hurried = np.zeros(n, np.intp), False
    if len(edges):
        classes[:], is_hurried = few_classes(
            Graph.from_edges(n, edges), rng, part_of(0.6, deadline)
        )
    apart = differences([*ring, *reserved], ring)
    places = choose(apart, classes, pins, touching, near, rng, deadline)
    if (places[touching[:, 0]] == places[touching[:, 1]]).any():
        lacking = "colours" + " or too little time" * is_hurried
        enough = classes.max() + 1
        notice = f"too few {lacking}: with {size}, some neighbours look the same; {enough} would do"
        warnings.warn(notice, stacklevel=3)
    return list(places.tolist())

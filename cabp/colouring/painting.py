"""`cabp.colors`: state the problem on a ring of colours, and turn its labels into them."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from cabp.api import solve
from cabp.colouring.palette import Colour, hex_code, ring_of
from cabp.reading import GraphLike, read_graph
from cabp.spanning import span
from cabp_backends.auto.finders.shared.colours import greedy_colouring
from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Graph, Instance, Ints
from cabp_core.settings import Settings
from cabp_instances.formats.listing import NoEdges

# Of the time limit, for the search and then for counting the colours if they were too few.
# A small graph gains little from its whole share, and leaves time for a first call's imports.
_SEARCH_SHARE, _COUNTING_SHARE = 0.7, 0.3
_SMALL_GRAPH, _SMALL_SEARCH_SHARE = 1000, 0.55


def colors(
    graph: GraphLike,
    palette: int | Iterable[Colour] = 12,
    *,
    fix: Mapping[Any, Colour] | None = None,
    time_limit: float = 2.0,
    seed: int = 0,
) -> dict[Hashable, str]:
    """A "#rrggbb" for each vertex, with those of neighbours as unlike as the time limit allows.

    `palette` is a number of evenly spaced hues, or a list of colours. If there are enough, each
    vertex has its own; otherwise all are used. `fix` maps vertices to their colour, which a list
    must hold, and which takes the place of the nearest hue. Too few colours give a warning.
    """
    settings = Settings(time_limit, seed=seed)
    vertices, edges = _regions(graph)
    fixed = _fixed_codes(vertices, {} if fix is None else fix)
    ring = ring_of(palette, fixed.values())

    # Vertices fixed to one colour become one, so that the rest can still use every colour.
    # An edge between fixed vertices cannot be helped, and must not set the value for all others.
    first_with = {code: v for v, code in reversed(fixed.items())}
    leaders = [first_with[fixed[v]] if v in fixed else v for v in range(len(vertices))]
    kept, merged = np.unique(np.array(leaders, int), return_inverse=True)
    pins = {int(merged[v]): ring.index(code) for code, v in first_with.items()}
    ends = merged[edges[~np.isin(edges, [*fixed]).all(axis=1)]]

    if not len(ends):
        places = _dealt(len(kept), len(ring), pins)
    else:
        core = Graph.from_edges(len(kept), ends)
        places = _solved(core, len(ring), pins, settings) or _improvised(
            core, len(ring), pins, settings
        )
    return {vertex: ring[places[v]] for vertex, v in zip(vertices, merged.tolist(), strict=True)}


def _regions(source: GraphLike) -> tuple[Sequence[Hashable], Ints]:
    try:
        instance = read_graph(source)
    except NoEdges as lone:
        return lone.vertices, np.empty((0, 2), np.int32)
    return instance.vertices, instance.graph.edges


def _fixed_codes(vertices: Sequence[Hashable], fix: Mapping[Any, Colour]) -> dict[int, str]:
    if not hasattr(fix, "items"):
        raise InputError(f"fix maps vertices to colours, as in {{'lake': 'blue'}}, not {fix!r:.60}")
    place: dict[Hashable, int] = {str(vertex): v for v, vertex in enumerate(vertices)}
    place |= {vertex: v for v, vertex in enumerate(vertices)}
    codes = {}
    for vertex, colour in fix.items():
        if (v := place.get(vertex, place.get(str(vertex)))) is None:
            raise unknown_name("vertex", str(vertex), map(str, vertices))
        codes[v] = hex_code(colour)
    return codes


def _dealt(n: int, size: int, pins: dict[int, int]) -> list[int]:
    """Without edges: evenly round the ring, and the colours that are not fixed first."""
    unused, free = [place for place in range(size) if place not in pins.values()], n - len(pins)
    if free < len(unused):
        unused = [unused[i * len(unused) // free] for i in range(free)]
    deck = iter(np.resize([*unused, *pins.values()], free).tolist())
    return [pins[v] if v in pins else next(deck) for v in range(n)]


def _solved(graph: Graph, size: int, pins: dict[int, int], settings: Settings) -> list[int] | None:
    """Each vertex's place on the ring, if a way was found to keep all neighbours apart."""
    if size == 1:
        return None
    share = _SEARCH_SHARE if graph.n > _SMALL_GRAPH else _SMALL_SEARCH_SHARE
    result = solve(
        _instance(graph),
        labels=size,
        fix={v: place + 1 for v, place in pins.items()},
        no_hole=graph.n > size,
        polish=True,
        time_limit=share * settings.time_limit,
        seed=settings.seed,
    )
    if not (result.value and result.labeling):
        return None
    return [result.labeling[v] - 1 for v in range(graph.n)]


def _improvised(graph: Graph, size: int, pins: dict[int, int], settings: Settings) -> list[int]:
    """For want of colours or of time, from a plain colouring. Warns if neighbours end up alike."""
    pinned_apart = Graph.from_edges(graph.n, [*graph.edges.tolist(), *combinations(pins, 2)])
    classes = greedy_colouring(pinned_apart, np.random.default_rng(settings.seed)).tolist()
    lacking = "colours"
    if max(classes) >= size:
        limit = _COUNTING_SHARE * settings.time_limit
        fewest = span(_instance(pinned_apart), 1, shared=True, time_limit=limit, seed=settings.seed)
        if fewest.labeling:
            classes = min(classes, [fewest.labeling[v] - 1 for v in range(graph.n)], key=max)
        lacking += "" if fewest.lower_bound > size else " or too little time"
    enough = max(classes) + 1
    place_of = _dealt(enough, size, {classes[v]: place for v, place in pins.items()})
    places = _eased(graph, size, pins, np.array(place_of)[classes])
    if any(places[u] == places[v] for u, v in graph.edges.tolist()):
        notice = f"too few {lacking}: with {size}, some neighbours look the same; {enough} would do"
        warnings.warn(notice, stacklevel=3)
    return places


def _eased(graph: Graph, size: int, pins: dict[int, int], places: Ints) -> list[int]:
    """Each free vertex moves once: away from its neighbours, and then to a colour little used."""
    steps = abs(np.arange(size)[:, None] - np.arange(size))
    apart, uses = np.minimum(steps, size - steps), np.bincount(places, minlength=size)
    for v in (v for v in range(graph.n) if v not in pins):
        around = apart[places[graph.neighbours(v)]]
        uses[places[v]] -= 1
        cost = (around == 0).sum(axis=0) - around.min(axis=0, initial=size) + uses / graph.n
        places[v] = cost.argmin()
        uses[places[v]] += 1
    return [int(place) for place in places]


def _instance(graph: Graph) -> Instance:
    return Instance("graph", graph, tuple(range(graph.n)))

"""Colourings, and the positions that they stand for. None of this is compiled.

In a (p, q) colouring the colours 0..p-1 lie round a cycle, and those of neighbours are q apart.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.graphs.peeling import peeled, peeling_order
from cabp_core.graph import Graph, Ints

# Holes times edges, some 10 ns each. Filling more is left to the compiled search.
_MOST_TO_FILL = 20_000_000


class Core:
    """What is left to colour once the vertices that will always find a colour are taken off."""

    def __init__(self, graph: Graph, ratio: Fraction) -> None:
        self._whole, self._p, self._q = graph, ratio.numerator, ratio.denominator
        self._gone, self.vertices = peeled(graph, (self._p - 1) // (2 * self._q - 1))
        self.graph = graph.induced(self.vertices) if self.vertices else None

    def extended(self, colours: Iterable[int] = ()) -> Ints:
        """The whole graph's colouring, from the core's."""
        given = dict(zip(self.vertices, colours, strict=True))
        return _first_fit(self._whole, reversed(self._gone), self._p, self._q, given)


def greedy_colouring(graph: Graph, rng: np.random.Generator) -> Ints:
    """Colour the lowest degrees last, which needs at most six colours for a planar graph."""
    return _first_fit(graph, peeling_order(graph, rng, growing=False).tolist(), 0, 1, {})


def _first_fit(graph: Graph, order: Iterable[int], p: int, q: int, given: dict[int, int]) -> Ints:
    """Each vertex in turn takes the lowest colour that it can. There must be one."""
    bars, near = [0] * graph.n, 2 ** (2 * q - 1) - 1
    colours = np.zeros(graph.n, np.int32)

    def paint(v: int, colour: int) -> None:
        bar = near << (p + colour - q + 1)  # on three turns of the cycle
        wrapped = bar | (bar >> (2 * p)) if q > 1 else 0
        colours[v], bars[v] = colour, (bar >> p) | wrapped

    for v, colour in given.items():
        paint(v, colour)
    for v in order:
        barred = 0
        for u in graph.neighbour_lists[v]:
            barred |= bars[u]
        paint(v, (~barred & (barred + 1)).bit_length() - 1)
    return colours


def positions_of(arena: Arena, colours: Ints, p: int) -> Ints:
    """The p colours at equal distances, which on a line reach from end to end."""
    length, gaps = (arena.size - 1, p - 1) if arena.is_line else (arena.size, p)
    return (colours.astype(np.int64) * length // gaps).astype(np.int32)


def scaled(arena: Arena, order: Ints) -> Ints:
    """Scale a position for each vertex to the host. If it has fewer, they are all used."""
    position = order.astype(np.int64) * arena.size // len(order)
    return allowed_near(arena, position.astype(np.int32))


def ratio_for(arena: Arena, k: int) -> Fraction:
    """A colouring of this ratio or less has positions of value k."""
    return Fraction((arena.size - 1) // k + 1) if arena.is_line else Fraction(arena.size, k)


def allowed_near(arena: Arena, position: Ints) -> Ints:
    """Move each restricted vertex to the nearest position that it may take."""
    fitted, everywhere = position.copy(), np.arange(arena.size)
    for v in np.flatnonzero(~arena.masks[arena.rule, position]).tolist():
        options = everywhere[arena.masks[arena.rule[v]]]
        fitted[v] = options[arena.distance(options - position[v]).argmin()]
    return fitted


def holes_filled(arena: Arena, position: Ints, k: int) -> Ints:
    """Fill holes by single moves that keep the edges k long. Low degrees move first."""
    graph, position = arena.graph, position.copy()
    counts = np.bincount(position, minlength=arena.size)
    holes = np.flatnonzero(counts < arena.fewest_holders).tolist()
    tails, heads = np.concatenate([graph.edges, graph.edges[:, ::-1]]).T
    for hole in holes if len(holes) * graph.m <= _MOST_TO_FILL else ():
        able = (counts[position] > 1) & arena.masks[arena.rule, hole]
        able[tails[(arena.distance(position - hole) < k)[heads]]] = False
        if not able.any():
            break
        v = np.where(able, graph.degrees, graph.n).argmin()
        counts[position[v]] -= 1
        position[v], counts[hole] = hole, 1
    return position


def simplest_ratio(
    low: Fraction, high: Fraction, most_colours: int, *, whole: bool = False
) -> Fraction | None:
    """The p/q ≥ 2 strictly between the two with the fewest colours: the next in Stern–Brocot."""
    for q in range(1, 2 if whole else most_colours // 2 + 1):
        p = max(2 * q, int(low * q) + 1)
        if p < high * q and p <= most_colours:
            return Fraction(p, q)
    return None


def closest_ratio(limit: Fraction, largest_q: int) -> Fraction:
    """The highest p/q that is not above the limit, or else 2."""
    return max(Fraction(max(2 * q, int(limit * q)), q) for q in range(1, largest_q + 1))

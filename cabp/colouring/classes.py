"""Few classes of vertices, none of which holds two neighbours.

Fewer classes can take colours that are farther apart. The solvers' own Kempe search would have to
be compiled first, which takes longer than a colouring may.
"""

import random
import time

import numpy as np

from cabp_backends.graphs.peeling import peeling_order
from cabp_core.graph import Graph

# Chains flipped for one vertex, and vertices visited on them, before it opens a new class.
_MOST_FLIPS, _MOST_VISITS = 300, 30_000
# An order from a heap takes up to so many times as long as the first attempt.
_SLOWER = 10


def few_classes(graph: Graph, rng: np.random.Generator, deadline: float) -> tuple[list[int], bool]:
    """Each vertex's class, from 0, and whether the deadline cut the search short."""
    started, dice = time.monotonic(), random.Random(int(rng.integers(2**32)))
    best = _first_fit(graph, _peeled_in_rounds(graph))
    needed = _SLOWER * (time.monotonic() - started)
    for growing in False, True:
        if max(best) < 2:
            break
        if time.monotonic() + needed > deadline:
            return best, True
        order = peeling_order(graph, rng, growing=growing).tolist()
        best = min(best, _fit_with_chains(graph, order, dice, deadline), key=max)
    return best, time.monotonic() > deadline


def _peeled_in_rounds(graph: Graph) -> list[int]:
    """Those of at most the mean degree go last, and so on. A map then needs at most six classes."""
    left, edges, rounds = np.ones(graph.n, bool), graph.edges, np.zeros(graph.n, int)
    while len(edges):
        degrees = np.bincount(edges.ravel(), minlength=graph.n)
        left &= degrees > degrees[left].mean()
        rounds += left
        edges = edges[left[edges[:, 0]] & left[edges[:, 1]]]
    return list(np.argsort(-rounds, kind="stable").tolist())


def _first_fit(graph: Graph, order: list[int]) -> list[int]:
    """Each takes the first class that it can. No limit cuts this short, so it is kept lean."""
    starts, targets = (array.tolist() for array in graph.adjacency)
    bits = [0] * graph.n
    for v in order:
        taken = 0
        for u in targets[starts[v] : starts[v + 1]]:
            taken |= bits[u]
        bits[v] = ~taken & (taken + 1)
    return [bit.bit_length() - 1 for bit in bits]


def _fit_with_chains(
    graph: Graph, order: list[int], dice: random.Random, deadline: float
) -> list[int]:
    """Each takes the first class that it can. Until the deadline, it may have one cleared."""
    lists, classes, count = graph.neighbour_lists, [-1] * graph.n, 2
    for v in order:
        flips = visits = 0
        while True:
            taken, free = {classes[u] for u in lists[v]}, 0
            while free in taken:
                free += 1
            is_spent = flips >= _MOST_FLIPS or visits >= _MOST_VISITS
            if free < count or is_spent or time.monotonic() > deadline:
                break
            u = dice.choice([u for u in lists[v] if classes[u] >= 0])
            other = (classes[u] + dice.randrange(1, count)) % count
            visits += _flip_chain(lists, classes, u, other, longest=4 << flips // 4)
            flips += 1
        classes[v], count = free, max(count, free + 1)
    return classes


def _flip_chain(
    lists: list[list[int]], classes: list[int], v: int, other: int, longest: int
) -> int:
    """Exchange v's class with the other as far as the two are connected. Returns the visits."""
    both, chain, seen = classes[v] + other, [v], {v}
    for u in chain:  # It grows as it is read.
        wanted = both - classes[u]
        found = [w for w in lists[u] if classes[w] == wanted and w not in seen]
        seen.update(found)
        chain += found
        if len(chain) > longest:
            return len(chain)
    for u in chain:
        classes[u] = both - classes[u]
    return len(chain)

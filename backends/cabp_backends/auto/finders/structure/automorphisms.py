"""Random automorphisms whose orbits all have one length."""

import math
from collections.abc import Iterator

import numpy as np

from cabp_backends.graphs.refinement import alike_classes
from cabp_core.graph import Graph, Ints

# Random products between two samples. More makes them less alike.
_MIXING = 8
# So many samples in a row without such a power mean that the group has few or none.
_PATIENCE = 200
_LEAST_POOL = 10
_MOST_GENERATORS = 40


def free_turns(graph: Graph, rng: np.random.Generator) -> Iterator[Ints]:
    """Yield each automorphism as a table: a row is an orbit, in the order of turning."""
    # The orbits' length divides the size of every class of vertices that look alike.
    if np.gcd.reduce(np.bincount(alike_classes(graph))) == 1:
        return
    import igraph

    generators = igraph.Graph(graph.n, graph.edges.tolist()).automorphism_group()
    if not generators:
        return
    size = min(max(_LEAST_POOL, len(generators)), _MOST_GENERATORS)
    pool = [np.arange(graph.n, dtype=np.int32) for _ in range(size)]
    for number, generator in enumerate(generators):
        pool[number % size] = pool[number % size][generator]
    element, misses = pool[0], -size
    while (misses := misses + 1) < _PATIENCE:
        for _ in range(_MIXING):  # the product replacement walk
            first, second = rng.choice(size, 2, replace=False)
            pool[first] = pool[first][pool[second]]
            element = element[pool[first]]
        if (orbits := _free_power(element.tolist())) is not None:
            misses = 0
            yield orbits


def _free_power(image: list[int]) -> Ints | None:
    """The orbits of the power with the longest ones that are all equal."""
    cycles, seen = [], [False] * len(image)
    for first in range(len(image)):
        cycle, v = [], first
        while not seen[v]:
            seen[v] = True
            cycle.append(v)
            v = image[v]
        cycles += [cycle] if cycle else []
    lengths = {len(cycle) for cycle in cycles}
    order, length = math.lcm(*lengths), math.gcd(*lengths)
    while (shared := math.gcd(length, order // length)) > 1:  # a prime of unequal powers must go
        length //= shared
    if length == 1:
        return None
    power = order // length
    orbits = [
        np.array(cycle)[(np.arange(len(cycle) // length)[:, None] + turns) % len(cycle)]
        for cycle in cycles
        for turns in [np.arange(length) * (power % len(cycle))]
    ]
    return np.vstack(orbits).astype(np.int32)

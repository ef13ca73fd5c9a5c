"""Colour refinement, which tells vertices apart far more cheaply than their orbits do."""

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.graph import Graph

_ROUNDS = 8


def alike_classes(graph: Graph, colours: ArrayLike = 0) -> np.ndarray:
    """Each vertex's class, from 0 up. An automorphism that keeps the colours keeps the classes."""
    tails, heads = np.concatenate([graph.edges, graph.edges[:, ::-1]]).T
    rng, classes = np.random.default_rng(0), np.broadcast_to(colours, graph.n)
    for _ in range(_ROUNDS):
        own, seen = rng.integers(2**30, size=(2, classes.max() + 1))
        sums = own[classes] + np.bincount(heads, seen[classes[tails]], graph.n)
        classes = np.unique(sums, return_inverse=True)[1]
    return classes

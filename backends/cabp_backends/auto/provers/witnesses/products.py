"""Recognising hypercubes, grids, meshes, cylinders and tori, however they are numbered."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations

import numpy as np

from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_proofs.arguments.hypercube import cube_order, hypercube_bound
from cabp_proofs.arguments.isoperimetry import MOST_VERTICES, isoperimetric_bound, product_edges
from cabp_proofs.bound import Bound

_MOST_FACTORS = 4


def product_bounds(graph: Graph, known: int) -> Iterator[Bound]:
    with suppress(VerificationError):
        yield hypercube_bound(graph, cube_order(graph))
        return
    if graph.n > MOST_VERTICES or graph.degrees.max() > 2 * _MOST_FACTORS:
        return
    for sizes, cycles in _shapes(graph.n, graph.m):
        product = Graph.from_edges(graph.n, product_edges(sizes, cycles))
        if vertices := _isomorphism(product, graph):
            yield isoperimetric_bound(graph, vertices, sizes, cycles)


def _shapes(n: int, m: int) -> Iterator[tuple[list[int], int]]:
    """The products of two or more factors that have this size: even cycles, then paths."""
    for factors in _factorisations(n, 2, _MOST_FACTORS):
        for cycles in range(3 if len(factors) > 1 else 0):
            for closed in sorted(set(permutations(factors, cycles))):
                paths = list(factors)
                for size in closed:
                    paths.remove(size)
                even = all(size % 2 == 0 and size > 2 for size in closed)
                if even and n * len(factors) - sum(n // size for size in paths) == m:
                    yield [*closed, *paths], cycles


def _factorisations(n: int, least: int, most_factors: int) -> Iterator[list[int]]:
    """Yield each way to write n as a product, with the factors in ascending order."""
    yield [n]
    for first in range(least, int(n**0.5) + 1 if most_factors > 1 else 0):
        if n % first == 0:
            for more in _factorisations(n // first, first, most_factors - 1):
                yield [first, *more]


def _isomorphism(product: Graph, graph: Graph) -> list[int] | None:
    if not np.array_equal(np.sort(product.degrees), np.sort(graph.degrees)):
        return None

    import igraph

    first, second = (igraph.Graph(n=g.n, edges=g.edges.tolist()) for g in (product, graph))
    same, images, _ = first.isomorphic_bliss(second, return_mapping_12=True)
    return images if same else None

"""Graphs built from their names: the five structured families and random stand-ins."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cabp_core.errors import InputError
from cabp_core.graph import Graph, Instance
from cabp_instances.formats.limits import MAX_VERTICES, check_size


def mesh3d(a: int, b: int, c: int) -> Graph:
    """The product of three paths, numbered layer by layer along c and row by row in a layer."""
    _check_size(a * b * c, 3 * a * b * c)
    grid = np.arange(a * b * c).reshape(c, a, b)
    lines = [np.moveaxis(grid, axis, 0) for axis in range(3)]
    steps = [np.column_stack([line[:-1].ravel(), line[1:].ravel()]) for line in lines]
    return Graph.from_edges(grid.size, np.concatenate(steps))


def double_star(a: int, b: int) -> Graph:
    """Stars of a and b vertices, each numbered from its centre, with the centres joined."""
    return _tree(a + b, lambda v: 0 if v <= a else a)


def hypercube(dimension: int, n: int | None = None) -> Graph:
    """Bit strings, joined where they differ in one bit. The benchmark's names also give n."""
    size = 2 ** min(dimension, MAX_VERTICES.bit_length())
    _check_size(size, dimension * size // 2)
    if n not in (None, size):
        raise InputError(f"it has {size} vertices; did you mean 'hypercube_{dimension}_{size}'?")
    corners = np.arange(size).repeat(dimension)
    bits = np.tile(1 << np.arange(dimension), size)
    return Graph.from_edges(size, np.column_stack([corners, corners ^ bits]))


def caterpillar(a: int, b: int) -> Graph:
    """A spine of a vertices, then the path of b − 1 more that hangs from each of them."""

    def parent(v: int) -> int:
        if v < a:
            return v - 1
        leg, depth = divmod(v - a, b - 1)
        return v - 1 if depth else leg

    return _tree(a * b, parent)


def complete_binary_tree(n: int) -> Graph:
    """Numbered in heap order."""
    return _tree(n, lambda v: (v - 1) // 2)


def random_connected(seed: int, n: int, m: int) -> Graph:
    """A random tree, and random further edges until there are m."""
    _check_size(n, m)
    if not n - 1 <= m <= n * (n - 1) // 2:
        raise InputError(f"no connected graph has {n} vertices and {m} edges")
    # Python promises the same sequence on every version for random() alone.
    draw = random.Random(seed).random
    edges = {(int(draw() * v), v) for v in range(1, n)}
    while len(edges) < m:
        u, v = sorted((int(draw() * n), int(draw() * n)))
        if u != v:
            edges.add((u, v))
    return Graph.from_edges(n, list(edges)).renumbered(np.argsort([draw() for _ in range(n)]))


@dataclass(frozen=True)
class Generator:
    family: str
    pattern: str
    """The names it builds, with # for each argument."""
    build: Callable[..., Graph]

    def arguments(self, name: str) -> list[int] | None:
        found = re.fullmatch(self.pattern.replace("#", r"([1-9][0-9]{0,29})"), name)
        return [int(number) for number in found.groups()] if found else None


GENERATORS = (
    Generator("mesh3d", "3dmesh_#_#_#", mesh3d),
    Generator("double-star", "double_star_#_#", double_star),
    Generator("hypercube", "hypercube_#_#", hypercube),
    Generator("hypercube", "hypercube_#", hypercube),
    Generator("caterpillar", "caterpillar_#_#", caterpillar),
    Generator("cbt", "cbt_#", complete_binary_tree),
    Generator("stand-in", "standin#_#_#", random_connected),
)


def generator_of(name: str) -> Generator | None:
    return next((generator for generator in GENERATORS if generator.arguments(name)), None)


def generate(name: str) -> Instance:
    """The graph of a name such as cbt_500, with the numbering of the benchmark's files."""
    for generator in GENERATORS:
        if arguments := generator.arguments(name):
            try:
                return Instance.numbered(name, generator.build(*arguments))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    raise InputError(f"no generator builds {name!r}")


def _tree(n: int, parent: Callable[[int], int]) -> Graph:
    _check_size(n, n - 1)
    return Graph.from_edges(n, [(parent(v), v) for v in range(1, n)])


def _check_size(vertices: int, edges: int) -> None:
    check_size("too large", vertices, edges)

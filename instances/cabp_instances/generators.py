"""Graphs built from their names: the structured families and random stand-ins."""

import math
import random
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cabp_core.errors import InputError
from cabp_core.graph import Graph, Instance
from cabp_instances.formats.limits import MAX_VERTICES, check_size


def mesh3d(a: int, b: int, c: int) -> Graph:
    """The product of three paths, numbered layer by layer along c and row by row in a layer."""
    return _lattice((c, a, b), wrap=False)


def path(n: int) -> Graph:
    return _lattice((n,), wrap=False)


def cycle(n: int) -> Graph:
    return _lattice((n,), wrap=True)


def grid(a: int, b: int) -> Graph:
    """Numbered row by row, in b rows of a vertices."""
    return _lattice((b, a), wrap=False)


def torus(a: int, b: int | None = None) -> Graph:
    """A grid whose rows and columns are cycles. One number gives a square."""
    return _lattice((b or a, a), wrap=True)


def hamming(*sizes: int) -> Graph:
    """The product of complete graphs, numbered in mixed radix with the last factor fastest."""
    n = math.prod(sizes)
    _check_size(n, n * sum(size - 1 for size in sizes) // 2)
    factors = [(size, *np.triu_indices(size, 1)) for size in sizes if size > 1]
    return _product(factors)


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
    """The names it builds, with # for each argument and ... for any number of further ones."""
    build: Callable[..., Graph]

    def arguments(self, name: str) -> list[int]:
        """The numbers in the name, or none if it does not fit the pattern."""
        pattern = self.pattern.replace("...", "(?:_#){0,30}").replace("#", "[1-9][0-9]{0,29}")
        if not re.fullmatch(pattern, name):
            return []
        return [int(number) for number in name[self.pattern.index("#") :].split("_")]


GENERATORS = (
    Generator("mesh3d", "3dmesh_#_#_#", mesh3d),
    Generator("double-star", "double_star_#_#", double_star),
    Generator("hypercube", "hypercube_#_#", hypercube),
    Generator("hypercube", "hypercube_#", hypercube),
    Generator("caterpillar", "caterpillar_#_#", caterpillar),
    Generator("cbt", "cbt_#", complete_binary_tree),
    Generator("path", "path_#", path),
    Generator("cycle", "cycle_#", cycle),
    Generator("grid", "grid_#_#", grid),
    Generator("torus", "torus_#", torus),
    Generator("torus", "torus_#_#", torus),
    Generator("hamming", "hamming_#...", hamming),
    Generator("stand-in", "standin#_#_#", random_connected),
)


def generator_of(name: str) -> Generator | None:
    return next((generator for generator in GENERATORS if generator.arguments(name)), None)


def generate(name: str) -> Instance:
    """The graph of a name such as cbt_500, with the numbering of the benchmark's files."""
    if not (generator := generator_of(name)):
        raise InputError(f"no generator builds {name!r}")
    try:
        return Instance.numbered(name, generator.build(*generator.arguments(name)))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _lattice(sizes: tuple[int, ...], *, wrap: bool) -> Graph:
    """The product of paths, or of cycles."""
    n = math.prod(sizes)
    _check_size(n, len(sizes) * n)
    starts = ((size, np.arange(size if wrap else size - 1)) for size in sizes)
    return _product([(size, start, (start + 1) % size) for size, start in starts])


def _product(factors: list[tuple[int, NDArray[np.intp], NDArray[np.intp]]]) -> Graph:
    """The Cartesian product of graphs, each given as its size and the two ends of its edges."""
    shape = [size for size, _, _ in factors]
    numbers = np.arange(math.prod(shape)).reshape(shape)
    pairs = [
        np.column_stack([numbers.take(end, axis).ravel() for end in ends])
        for axis, (_, *ends) in enumerate(factors)
    ]
    return Graph.from_edges(numbers.size, np.concatenate(pairs) if pairs else [])


def _tree(n: int, parent: Callable[[int], int]) -> Graph:
    _check_size(n, n - 1)
    return Graph.from_edges(n, [(parent(v), v) for v in range(1, n)])


def _check_size(vertices: int, edges: int) -> None:
    check_size("too large", vertices, edges)

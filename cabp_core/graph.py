"""A graph as solvers see it, and the same graph with its user's names."""

import hashlib
import json
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cabp_core.errors import InputError

Ints = NDArray[np.int32]

MAX_WEIGHT = 100_000
"""An edge of weight w needs more than w labels, so a larger one is likely in the wrong unit."""


class Adjacency(NamedTuple):
    """The neighbours of v are `targets[starts[v] : starts[v + 1]]`, in increasing order."""

    starts: Ints
    targets: Ints


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple graph on the vertices 0..n-1. It has no name, so no solver can act on one."""

    n: int
    edges: Ints
    """One sorted row (u, v) with u < v for each edge."""

    @classmethod
    def from_edges(cls, n: int, pairs: ArrayLike) -> Self:
        """The graph of these pairs, without their self-loops, duplicates and directions."""
        ends = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
        if ends.size and not (ends.min() >= 0 and ends.max() < n):
            raise InputError(f"an edge has an end outside the {n} vertices")
        low, high = ends.min(axis=1), ends.max(axis=1)
        keys = np.sort((low * n + high)[low != high])
        if not keys.size:
            raise InputError("the graph has no edges, so there is no distance to maximise")
        keys = keys[np.diff(keys, prepend=-1) != 0]
        return cls(int(n), np.column_stack(np.divmod(keys, n)).astype(np.int32))

    @property
    def m(self) -> int:
        return len(self.edges)

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=self.n).astype(np.int32)

    @cached_property
    def adjacency(self) -> Adjacency:
        arcs = np.concatenate([self.edges[:, ::-1], self.edges])
        starts = np.concatenate([[0], np.cumsum(self.degrees)]).astype(np.int32)
        return Adjacency(starts, arcs[np.argsort(arcs[:, 0], kind="stable"), 1])

    @cached_property
    def neighbour_lists(self) -> list[list[int]]:
        """Loops in plain Python use these, as lists are several times quicker there than arrays."""
        starts, targets = (array.tolist() for array in self.adjacency)
        return [targets[starts[v] : starts[v + 1]] for v in range(self.n)]

    def neighbours(self, vertex: int) -> Ints:
        starts, targets = self.adjacency
        return targets[starts[vertex] : starts[vertex + 1]]

    def induced(self, vertices: ArrayLike) -> Self:
        """The graph among these different vertices, numbered in their order. It needs an edge."""
        number = np.full(self.n, -1)
        number[np.asarray(vertices)] = np.arange(count := np.size(vertices))
        ends = number[self.edges]
        return self.from_edges(count, ends[(ends >= 0).all(axis=1)])

    def renumbered(self, new_number: ArrayLike) -> Self:
        """The same graph with vertex v called `new_number[v]`."""
        return self.from_edges(self.n, np.asarray(new_number)[self.edges])


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A graph with a name, and with its user's own object for each vertex."""

    name: str
    graph: Graph
    vertices: tuple[Hashable, ...]
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Second names that a file gives, each with the vertex name that it stands for."""
    weights: Ints | None = None
    """There is one for each row of `graph.edges`, if they were asked for."""
    weight_name: str | None = None
    """The column or attribute that the weights came from, if the user named one."""

    def __post_init__(self) -> None:
        if self.weights is None:
            return
        weights = np.asarray(self.weights)
        is_whole = weights.shape == (self.graph.m,) and weights.dtype.kind in "iu"
        if not (is_whole and weights.min() >= 1 and weights.max() <= MAX_WEIGHT):
            raise InputError(f"each edge needs one whole weight from 1 to {MAX_WEIGHT:,}")
        object.__setattr__(self, "weights", weights.astype(np.int32, copy=False))

    @classmethod
    def numbered(cls, name: str, graph: Graph) -> Self:
        """The instance whose vertices are called 1..n."""
        return cls(name, graph, tuple(range(1, graph.n + 1)))

    def __repr__(self) -> str:
        edges = "edges" if self.weights is None else "weighted edges"
        return f"<Instance {self.name!r}: {self.graph.n} vertices, {self.graph.m} {edges}>"

    @cached_property
    def vertex_names(self) -> list[str]:
        return text_names(self.vertices)

    @cached_property
    def sha256(self) -> str:
        """A digest of the named vertices and edges, whatever order a file lists them in."""
        names = self.vertex_names
        order = sorted(range(len(names)), key=names.__getitem__)
        digest = hashlib.sha256(json.dumps([names[v] for v in order]).encode())
        digest.update(self.graph.renumbered(np.argsort(order)).edges.astype("<i4").tobytes())
        return digest.hexdigest()


def text_names(vertices: tuple[Hashable, ...]) -> list[str]:
    """A distinct string for each vertex, for files: `str` unless that merges two (1 and "1")."""
    for spell in (str, repr):
        names = [spell(vertex) for vertex in vertices]
        if len(set(names)) == len(names):
            return names
    return [f"{name}#{position}" for position, name in enumerate(names, 1)]

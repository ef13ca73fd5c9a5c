"""From a user's vertices to their names in files, and from those to the numbers of a model."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np

from cabp_core.errors import unknown_name
from cabp_core.graph import Instance, Ints


class VertexName(str):
    """A vertex's name in files, which need not be the vertex that is equal to that text."""


class Numbering:
    """Its tables are made when they are first needed, so the plain problem pays for none."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def name_of(self, vertex: object) -> VertexName:
        """The name of one of the user's own vertices, or of the vertex that has this name."""
        is_own = isinstance(vertex, Hashable) and not isinstance(vertex, VertexName)
        name = self._names.get(vertex, str(vertex)) if is_own else str(vertex)
        return VertexName(self.instance.vertex_names[self.number_of(name)])

    def number_of(self, name: str) -> int:
        if name not in self._numbers:
            raise unknown_name("vertex", name, self._numbers)
        return self._numbers[name]

    @cached_property
    def edge_order(self) -> Ints:
        """The graph's edges as their ends' names sort them, which no order of a file changes."""
        names = self.instance.vertex_names
        rank = np.argsort(sorted(range(len(names)), key=names.__getitem__))
        ends = np.sort(rank[self.instance.graph.edges], axis=1)
        return np.lexsort(ends.T[::-1]).astype(np.int32)

    @cached_property
    def _names(self) -> dict[object, str]:
        return dict(zip(self.instance.vertices, self.instance.vertex_names, strict=True))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        numbers = {name: number for number, name in enumerate(self.instance.vertex_names)}
        return {alias: numbers[name] for alias, name in self.instance.aliases.items()} | numbers

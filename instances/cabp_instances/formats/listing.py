"""What a parser found, and how that becomes a simple graph."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError
from cabp_core.graph import Graph, Instance
from cabp_instances.formats.source import Notify, Routine
from cabp_instances.formats.weights import Weights

SEVERAL_GRAPHS = "if the file holds several graphs, give each a file of its own"


class NoEdges(InputError):
    """Most callers take this for an error, but colouring needs only the vertices."""

    vertices: Sequence[Hashable] = ()


@dataclass(frozen=True)
class Listing:
    """Vertices and edges as given: loops, duplicates and directions are still there."""

    vertices: Sequence[Hashable]
    ends: ArrayLike
    """Two positions in `vertices` for each edge."""
    directed: bool = False
    matrix: bool = False
    """In a matrix an entry and its mirror image are one edge, not a duplicate."""
    zeros: int = 0
    """Stored matrix entries of value zero, which are not in `ends`."""
    remarks: tuple[str, ...] = ()
    """The notice tells these, which are what the parser assumed."""
    read_as: str | None = None
    """The format of the file, if there was one."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    weights: Weights | None = None
    """It is None in a format that has none."""

    def noting(self, *remarks: str, when: object = True) -> Self:
        return replace(self, remarks=(*self.remarks, *remarks)) if when else self

    def to_instance(self, name: str, where: str, notify: Notify | None) -> Instance:
        """The simple graph, with one notice for what was read, dropped or assumed."""
        try:
            graph = Graph.from_edges(len(self.vertices), self.ends)
        except InputError as error:
            if np.diff(np.reshape(self.ends, (-1, 2))).any():
                raise InputError(f"{where}: {error}") from None
            lone = NoEdges(f"{where}: {error}")
            lone.vertices = self.vertices
            raise lone from None
        remarks, weights, weight_name = [*self.remarks], None, None
        if self.weights:
            if self.weights.are_wanted:
                weights = self.weights.of_edges(where, self.vertices, self.ends)
                weight_name = self.weights.name
            remarks += self.weights.remarks()
        if dropped := self._dropped(graph):
            remarks.append(f"dropped {', '.join(dropped)}")
        instance = Instance(name, graph, tuple(self.vertices), self.aliases, weights, weight_name)
        heading = [f"read as {self.read_as}, {size_of(instance)}"] if self.read_as else []
        told = heading + remarks
        if told and notify:
            notice = f"{where}: {'; '.join(told)}"
            notify(notice if remarks else Routine(notice))
        return instance

    def _dropped(self, graph: Graph) -> list[str]:
        tails, heads = np.asarray(self.ends, dtype=np.int64).reshape(-1, 2).T
        arcs = np.sort((tails * graph.n + heads)[tails != heads])
        distinct, directed = graph.m, self.directed
        if directed or self.matrix:
            distinct = int(np.count_nonzero(np.diff(arcs, prepend=-1)))
            directed = directed and not (self.matrix and distinct == 2 * graph.m)
        counts = {
            "self-loop": len(tails) - len(arcs),
            "duplicate edge": len(arcs) - distinct,
            "stored zero": self.zeros,
        }
        dropped = [counted(count, noun) for noun, count in counts.items() if count]
        return [*dropped, "edge directions"] if directed else dropped


def size_of(instance: Instance) -> str:
    edges = counted(instance.graph.m, "edge" if instance.weights is None else "weighted edge")
    return f"{instance.graph.n:,} vertices, {edges}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

"""What a parser found, and how that becomes a simple graph."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError
from cabp_core.graph import Graph, Instance
from cabp_instances.formats.source import Notify, Routine
from cabp_instances.formats.table import MISSING, integer, is_number

_MOST_SPELLINGS = 20
"""So many weights are kept, as 1, 1.0 and NA are spelt differently, yet do not differ."""


class Weights:
    """The weights that a parser passes over. True once two of them differ."""

    def __init__(self, values: Iterable[object] = ()) -> None:
        self._given: set[str] = set()
        self.has_room = True
        self.add(values)

    def add(self, values: Iterable[object]) -> None:
        for value in takewhile(lambda _: self.has_room, values):
            self._given.add(str(value))
            self.has_room = len(self._given) < _MOST_SPELLINGS

    def are_ones(self) -> bool:
        return all(integer(each) == 1 for each in self._given)

    def __bool__(self) -> bool:
        numbers = [each for each in self._given - MISSING if is_number(each)]
        return len({integer(each) if integer(each) is not None else each for each in numbers}) > 1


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
        remarks = [*self.noting("the edges' weights play no part", when=self.weights).remarks]
        if dropped := self._dropped(graph):
            remarks.append(f"dropped {', '.join(dropped)}")
        size = f"{graph.n:,} vertices, {counted(graph.m, 'edge')}"
        told = [f"read as {self.read_as}, {size}", *remarks] if self.read_as else remarks
        if told and notify:
            notice = f"{where}: {'; '.join(told)}"
            notify(notice if remarks else Routine(notice))
        return Instance(name, graph, tuple(self.vertices), self.aliases)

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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

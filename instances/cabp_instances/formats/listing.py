"""What a parser found, and how that becomes a simple graph."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError
from cabp_core.graph import Graph, Instance
from cabp_instances.formats.source import Notify, Routine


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
    """What the parser assumed, for the notice."""
    read_as: str | None = None
    """The format of the file, if there was one."""
    aliases: Mapping[str, str] = field(default_factory=dict)

    def to_instance(self, name: str, where: str, notify: Notify | None) -> Instance:
        """The simple graph, with one notice for what was read, dropped or assumed."""
        try:
            graph = Graph.from_edges(len(self.vertices), self.ends)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        remarks = list(self.remarks)
        if dropped := self._dropped(graph):
            remarks.append(f"dropped {', '.join(dropped)}")
        if self.read_as and notify:
            size = f"{graph.n:,} vertices, {counted(graph.m, 'edge')}"
            notice = "; ".join([f"{where}: read as {self.read_as}, {size}", *remarks])
            notify(notice if remarks else Routine(notice))
        elif remarks and notify:
            notify(f"{where}: {'; '.join(remarks)}")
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

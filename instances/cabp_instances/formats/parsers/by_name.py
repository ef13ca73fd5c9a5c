"""What the formats share whose edges give their ends by name."""

import re
from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence

from cabp_instances.formats.edge_list.vertices import lookalike_remarks
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.weights import Weights

_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)

_Naming = Callable[[Sequence[str | None], Sequence[str]], Sequence[Hashable]]


class OccurringGraph:
    """Its vertices are the names that occur."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.ends, self.weights = array("i"), Weights(source.options)
        self.positions: dict[str, int] = {}

    def add(self, line: int, vertex: str, neighbours: Iterable[str] = ()) -> None:
        positions, ends = self.positions, self.ends
        tail = positions.setdefault(vertex, len(positions))
        for neighbour in neighbours:
            ends.append(tail)
            ends.append(positions.setdefault(neighbour, len(positions)))
        self.source.check_size(line, len(positions), len(ends) // 2)

    def listing(self, directed: bool = False, matrix: bool = False) -> Listing:
        names = list(self.positions)
        vertices = numbers_if_all(names)
        remarks = tuple(lookalike_remarks(names)) if vertices is names else ()
        return Listing(vertices, self.ends, directed, matrix, remarks=remarks, weights=self.weights)


def numbers_if_all(names: Sequence[str]) -> Sequence[Hashable]:
    """The names as numbers, if each is spelt as Python spells one."""
    return list(map(int, names)) if all(map(_PLAIN_INTEGER.fullmatch, names)) else names


def labels_or_ids(labels: Sequence[str | None], ids: Sequence[str]) -> Sequence[Hashable]:
    given = [label for label in labels if label]
    return numbers_if_all(given if len(set(given)) == len(ids) else ids)


class DeclaredGraph(OccurringGraph):
    """An edge may come before its nodes, but every node must be declared, and only once."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._labels: dict[str, str | None] = {}
        self._first_uses: dict[str, int] = {}

    def add_node(self, line: int, node: str | None, label: str | None = None) -> None:
        if node is None:
            raise self.source.error(line, "a node has no id")
        if node in self._labels:
            raise self.source.error(line, f"node {quoted(node)} is declared twice")
        self._labels[node] = label
        self.add(line, node)

    def add_edge(self, line: int, tail: str | None, head: str | None) -> None:
        if tail is None or head is None:
            raise self.source.error(line, "an edge needs a source and a target")
        for node in (tail, head):
            if node not in self.positions:
                self._first_uses[node] = line
        self.add(line, tail, (head,))

    def labelled(self, naming: _Naming, directed: bool = False) -> Listing:
        """`naming` makes the vertices from the nodes' labels and their ids."""
        for node, line in self._first_uses.items():
            if node not in self._labels:
                raise self.source.error(line, f"an edge uses the undeclared node {quoted(node)}")
        names = naming([self._labels[node] for node in self.positions], list(self.positions))
        return Listing(names, self.ends, directed, weights=self.weights)

"""What GraphML and GML share: nodes that are declared, and edges that refer to them."""

from array import array

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.listing import Weights
from cabp_instances.formats.source import Source, quoted


class DeclaredGraph:
    """An edge may come before its nodes, but every node must be declared, and only once."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._ends, self.weights = array("i"), Weights()
        self._undeclared: dict[str, int] = {}
        self.positions: dict[str, int] = {}

    def add_node(self, line: int, node: str | None) -> None:
        if node is None:
            raise self._source.error(line, "a node has no id")
        if node in self.positions and self._undeclared.pop(node, None) is None:
            raise self._source.error(line, f"node {quoted(node)} is declared twice")
        self.positions.setdefault(node, len(self.positions))
        self._source.check_size(line, vertices=len(self.positions))

    def add_edge(self, line: int, tail: str | None, head: str | None) -> None:
        for node in (tail, head):
            if node is None:
                raise self._source.error(line, "an edge needs a source and a target")
            if node not in self.positions:
                self._undeclared[node] = line
            self._ends.append(self.positions.setdefault(node, len(self.positions)))
        self._source.check_size(line, len(self.positions), len(self._ends) // 2)

    def ends(self) -> Ints:
        for node, line in self._undeclared.items():
            raise self._source.error(line, f"an edge uses the undeclared node {quoted(node)}")
        return np.asarray(self._ends, dtype=np.int32)

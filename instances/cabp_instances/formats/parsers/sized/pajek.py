"""Pajek. networkx skips `*Edgeslist` and `*Arcslist`, and igraph reads only a file on disk."""

import re
from array import array
from collections.abc import Iterator
from itertools import groupby

from cabp_instances.formats.listing import Listing, Weights
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.occurring import labels_or_ids
from cabp_instances.formats.source import Source, quoted

_VERTEX = re.compile(r'(\S+)\s*+(?:"((?>(?:[^"\\]++|\\"(?=[^"]*+")|\\)*))"|(\S*))')
_RELATION = re.compile(r"^\d++ ?:")
_SECTION = re.compile(r"\*\s*(\w*)(.*)")
_VERTEX_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
"""What a project file holds beside its network; each may have a `*Vertices` of its own."""

_Lines = Iterator[tuple[int, str]]


def parse(source: Source) -> Listing:
    source = source.with_long_lines()
    network, skipping = None, False
    for line, kind, arguments, lines in _sections(source):
        if kind == "network" or kind in _VERTEX_DATA:
            skipping = kind != "network"
        elif skipping or kind == "description":
            continue
        elif kind == "vertices":
            if network:
                raise source.error(line, "a second network; the file must hold exactly one")
            network = _Network(source, line, arguments, lines)
        elif not network:
            raise source.error(line, "expected '*Vertices N' first")
        elif kind in ("edges", "arcs", "edgeslist", "arcslist"):
            network.read_edges(lines, kind)
        elif kind == "matrix":
            network.read_matrix(line, lines)
        else:
            raise source.error(line, f"the section {quoted('*' + kind)} is not read")
    if not network:
        raise source.error(1, "found no line '*Vertices N'")
    return network.listing()


def _sections(source: Source) -> Iterator[tuple[int, str, list[str], _Lines]]:
    """Each line that starts with a star, and the lines below it."""

    def headed() -> Iterator[tuple[int, int, str]]:
        start = 0
        for line, text in source.lines():
            if (bare := text.strip()) and not bare.startswith(("%", "#")):
                start = line if bare[0] == "*" else start
                if start:
                    yield start, line, bare

    for start, group in groupby(headed(), lambda item: item[0]):
        lines = ((line, text) for _, line, text in group)
        kind, rest = _SECTION.findall(next(lines)[1])[0]
        yield start, kind.lower(), numbered.bare_words(rest), lines


class _Network:
    def __init__(self, source: Source, line: int, sizes: list[str], lines: _Lines) -> None:
        if not 1 <= len(sizes) <= 2:
            raise source.error(line, "expected '*Vertices N'")
        self.source = source
        self.n, self.first_mode = [*numbered.counts(source, line, sizes), 0][:2]
        source.check_size(line, vertices=self.n)
        self.ends, self.weights = array("i"), Weights()
        self.directed = self.matrix = False
        self.labels: list[str | None] = [None] * self.n
        for line, text in lines:
            number, inside, bare = _VERTEX.findall(text)[0]
            (vertex,) = self._vertices(line, [number])
            if self.labels[vertex] is not None:
                raise source.error(line, f"vertex {number} is listed twice; is '*Edges' missing?")
            self.labels[vertex] = re.sub(r'\\"|&#34;', '"', inside) or bare.strip('"')

    def read_edges(self, lines: _Lines, kind: str) -> None:
        for line, text in lines:
            cells = (_RELATION.sub("", text) if ":" in text else text).split()
            if kind.endswith("list"):  # a minus marks a negative tie
                cells = [cell.removeprefix("-") for cell in cells]
            else:
                self.weights.add(cells[2:3])
                del cells[2:]
            if len(cells) < 2 - kind.endswith("list"):
                raise self.source.error(line, "an edge needs two vertices; is the file cut short?")
            tail, *heads = self._vertices(line, cells)
            for head in heads:
                self.ends.extend((tail, head))
            self.source.check_size(line, edges=len(self.ends) // 2)
            self.directed |= kind.startswith("arcs")

    def read_matrix(self, start: int, lines: _Lines) -> None:
        """A two-mode matrix has the first vertices as its rows and the others as its columns."""
        height, width = self.first_mode or self.n, self.n - self.first_mode
        count = 0
        for line, text in lines:
            cells = text.split()
            if count + len(cells) > height * width:
                raise self.source.error(line, f"more values than {height} × {width}")
            for place in numbered.nonzero(self.source, line, cells, self.weights):
                row, column = divmod(count + place, width)
                self.ends.extend((row, self.first_mode + column))
            count += len(cells)
            self.source.check_size(line, edges=len(self.ends) // 2)
        size = numbered.Size(start, self.n, height * width)
        numbered.check_complete(self.source, size, count, "values")
        self.matrix, self.directed = True, self.directed or not self.first_mode

    def listing(self) -> Listing:
        names = labels_or_ids(self.labels, [str(vertex) for vertex in range(1, self.n + 1)])
        return Listing(names, self.ends, self.directed, self.matrix, weights=self.weights)

    def _vertices(self, line: int, cells: list[str]) -> list[int]:
        numbers = numbered.counts(self.source, line, cells)
        for number in numbers:
            if not 1 <= number <= self.n:
                raise self.source.error(line, f"vertex {number} is outside 1..{self.n}")
        return [number - 1 for number in numbers]

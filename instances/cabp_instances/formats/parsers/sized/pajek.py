"""Pajek. networkx skips `*Edgeslist` and `*Arcslist`, and igraph reads only a file on disk."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.by_name import labels_or_ids
from cabp_instances.formats.source import Lines, Source, quoted

_VERTEX = re.compile(r'(\S+)\s*+(?:"((?>(?:[^"\\]++|\\"(?=[^"]*+")|\\)*))"|(\S*))')
_RELATION = re.compile(r"^\d++ ?:")
_SECTION = re.compile(r"\*\s*(\w*)(.*)")
_EDGES = ("edges", "arcs", "edgeslist", "arcslist")
_VERTEX_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
"""A project file holds these beside its network, and each may have a `*Vertices` of its own."""


def parse(source: Source) -> Listing:
    graph, skipping, directed, matrix = None, False, False, False
    for line, kind, sizes, lines in _sections(source.with_long_lines()):
        if kind == "network" or kind in _VERTEX_DATA:
            skipping = kind != "network"
        elif kind == "description" or (skipping and kind not in (*_EDGES, "matrix")):
            continue
        elif kind == "vertices" and graph:
            raise source.error(line, "a second network; the file must hold exactly one")
        elif kind == "vertices" and 1 <= len(sizes) <= 2:
            n, first_mode = [*numbered.counts(source, line, sizes), 0][:2]
            graph = numbered.NumberedGraph(source, line, n)
            graph.vertices = _names(graph, lines)
        elif not graph:
            raise source.error(line, "expected '*Vertices N' first")
        elif kind in _EDGES:
            before = len(graph.ends)
            _read_edges(graph, lines, kind.endswith("list"))
            directed |= kind.startswith("arcs") and len(graph.ends) > before
        elif kind == "matrix":
            _read_matrix(graph, line, lines, first_mode)
            matrix, directed = True, directed or not first_mode
        else:
            raise source.error(line, f"the section {quoted('*' + kind)} is not read")
    if not graph:
        raise source.error(1, "found no line '*Vertices N'")
    return graph.listing(directed, matrix)


def _sections(source: Source) -> Iterator[tuple[int, str, list[str], Lines]]:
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


def _names(graph: numbered.NumberedGraph, lines: Lines) -> Sequence[Hashable]:
    labels: list[str | None] = [None] * graph.n
    for line, text in lines:
        number, inside, bare = _VERTEX.findall(text)[0]
        (vertex,) = graph.places(line, [number])
        if labels[vertex] is not None:
            raise graph.source.error(line, f"vertex {number} is listed twice; is '*Edges' missing?")
        labels[vertex] = re.sub(r'\\"|&#34;', '"', inside) or bare.strip('"')
    return labels_or_ids(labels, [*map(str, graph.vertices)])


def _read_edges(graph: numbered.NumberedGraph, lines: Lines, are_lists: bool) -> None:
    for line, text in lines:
        cells = (_RELATION.sub("", text) if ":" in text else text).split()
        if are_lists and cells:  # A minus marks a negative tie.
            tail, *heads = graph.places(line, [cell.removeprefix("-") for cell in cells])
            graph.add(line, tail, heads)
            graph.weights.add([None] * len(heads), line)
        else:
            graph.read_edges([(line, cells[:3])])  # How to draw the edge may follow.


def _read_matrix(graph: numbered.NumberedGraph, start: int, lines: Lines, first_mode: int) -> None:
    """A two-mode matrix has the first vertices as its rows and the others as its columns."""
    height, width, count = first_mode or graph.n, graph.n - first_mode, 0
    for line, text in lines:
        cells = text.split()
        if count + len(cells) > height * width:
            raise graph.source.error(line, f"more values than {height} × {width}")
        for place in numbered.nonzero(graph.source, line, cells, graph.weights):
            row, column = divmod(count + place, width)
            graph.add(line, row, [first_mode + column])
        count += len(cells)
    numbered.check_count(graph.source, start, height * width, count, "values")

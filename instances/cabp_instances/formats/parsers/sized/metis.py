"""METIS and Chaco: `n m [fmt [ncon]]`, then line i lists the neighbours of vertex i."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import Row

_FMT = re.compile(r"0*[01]{1,3}")


class Header(NamedTuple):
    line: int
    vertices: int
    edges: int
    skipped: int
    """Numbers before the neighbours: the vertex's size and weights."""
    step: int
    """2 where a weight follows each neighbour."""


def parse(source: Source) -> Listing:
    header, failures = header_of(source), []
    for rows in _spacings(source, header):
        try:
            return _listing(source, header, rows)
        except InputError as error:
            failures.append(str(error))
    raise InputError(failures[0])


def _rows(source: Source) -> Iterator[Row]:
    for line, text in source.with_long_lines().lines():
        if not text.lstrip().startswith(("%", "#")):
            yield line, numbered.bare_words(text)


def _spacings(source: Source, header: Header) -> Iterator[Iterator[Row]]:
    """Double spacing is told from isolated vertices by the counts and the symmetry."""

    def body() -> Iterator[Row]:
        return (row for row in _rows(source) if row[0] > header.line)

    yield body()
    if not any(cells for _, cells in islice(body(), 0, None, 2)):
        yield islice(body(), 1, None, 2)
    yield (row for row in body() if row[1])


def header_of(source: Source) -> Header:
    line, cells = next((row for row in _rows(source) if row[1]), (1, []))
    if not 2 <= len(cells) <= 4 or not all(map(_FMT.fullmatch, cells[2:3])):
        raise source.error(line, "expected METIS's first line: vertices, edges, [fmt, [ncon]]")
    n, m, fmt, ncon = [*numbered.counts(source, line, cells), 0, 0][:4]
    numbered.check_declared(source, line, n, m)
    sizes, vertex_weights, edge_weights = (digit == "1" for digit in f"{fmt:03}")
    return Header(line, n, m, sizes + vertex_weights * (ncon or 1), 1 + edge_weights)


def _listing(source: Source, header: Header, rows: Iterator[Row]) -> Listing:
    """Rows that are missing at the end are isolated vertices, if the counts bear that out."""
    n, due = header.vertices, 2 * header.edges
    graph, lines = numbered.NumberedGraph(source, header.line, n), array("i")
    for line, cells in rows:
        if len(lines) == n:
            if cells:
                raise source.error(line, f"more rows than the {n:,} vertices")
            continue
        if cells and (len(cells) < header.skipped or (len(cells) - header.skipped) % header.step):
            raise source.error(line, "a weight or a neighbour is missing")
        graph.weights.add(cells[header.skipped + 1 :: 2] if header.step == 2 else ())
        for head in graph.places(line, cells[header.skipped :: header.step]):
            graph.ends.extend((len(lines), head))
        lines.append(line)
        if len(graph.ends) > 2 * (due + n):
            raise source.error(line, f"more than the {header.edges:,} edges that are declared")
    ends = np.asarray(graph.ends).reshape(-1, 2)
    for u, v in ends[~np.isin(ends @ [1, n], ends @ [n, 1])][:1]:
        hint = "; is the file cut short?" * bool(v >= len(lines))
        raise source.error(lines[u], f"vertex {u + 1} lists {v + 1}, which does not list it{hint}")
    loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if due not in (len(ends) - loops, len(ends), len(ends) + loops):
        found = len(ends) // 2
        raise source.error(header.line, f"declares {header.edges:,} edges, but has {found:,}")
    return graph.listing(matrix=True)

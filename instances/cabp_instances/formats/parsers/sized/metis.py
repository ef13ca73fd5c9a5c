"""METIS and Chaco: `n m [fmt [ncon]]`, then line i lists the neighbours of vertex i."""

import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats.listing import Listing, Weights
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
    source = source.with_long_lines()
    rows = _rows(source)
    header = _header(source, rows)
    try:
        return _listing(source, header, rows)
    except InputError as error:
        # Double spacing is told from isolated vertices by the counts and the symmetry.
        for body in _without_spacing(source, header):
            with suppress(InputError):
                return _listing(source, header, body)
        raise error from None


def header_of(source: Source) -> Header | None:
    source = source.with_long_lines()
    try:
        return _header(source, _rows(source))
    except InputError:
        return None


def _rows(source: Source) -> Iterator[Row]:
    for line, text in source.lines():
        if not text.lstrip().startswith(("%", "#")):
            yield line, numbered.bare_words(text)


def _without_spacing(source: Source, header: Header) -> Iterator[Iterator[Row]]:
    def body() -> Iterator[Row]:
        return (row for row in _rows(source) if row[0] > header.line)

    if not any(cells for _, cells in islice(body(), 0, None, 2)):
        yield islice(body(), 1, None, 2)
    yield (row for row in body() if row[1])


def _header(source: Source, rows: Iterator[Row]) -> Header:
    line, cells = next((row for row in rows if row[1]), (1, []))
    if not 2 <= len(cells) <= 4 or not all(map(_FMT.fullmatch, cells[2:3])):
        raise source.error(line, "expected METIS's first line: vertices, edges, [fmt, [ncon]]")
    n, m, fmt, ncon = [*numbered.counts(source, line, cells), 0, 0][:4]
    numbered.declared_size(source, line, n, m)
    sizes, vertex_weights, edge_weights = (digit == "1" for digit in f"{fmt:03}")
    return Header(line, n, m, sizes + vertex_weights * (ncon or 1), 1 + edge_weights)


def _listing(source: Source, header: Header, rows: Iterator[Row]) -> Listing:
    """Rows that are missing at the end are isolated vertices, if the counts bear that out."""
    n, due = header.vertices, 2 * header.edges
    heads, degrees, lines, weights = array("i"), array("i"), array("i"), Weights()
    for line, cells in rows:
        if len(degrees) == n:
            if cells:
                raise source.error(line, f"more rows than the {n:,} vertices")
            continue
        if cells and (len(cells) < header.skipped or (len(cells) - header.skipped) % header.step):
            raise source.error(line, "a weight or a neighbour is missing")
        neighbours = numbered.counts(source, line, cells[header.skipped :: header.step])
        for neighbour in neighbours:
            if not 1 <= neighbour <= n:
                raise source.error(line, f"vertex {neighbour} is outside 1..{n}")
        weights.add(cells[header.skipped + 1 :: 2] if header.step == 2 else ())
        heads.extend(neighbours)
        degrees.append(len(neighbours))
        lines.append(line)
        if len(heads) > due + n:
            raise source.error(line, f"more than the {header.edges:,} edges that are declared")
    ends = np.column_stack([np.arange(len(degrees)).repeat(degrees), np.asarray(heads) - 1])
    for u, v in ends[~np.isin(ends @ [1, n], ends @ [n, 1])][:1]:
        hint = "; is the file cut short?" * bool(v >= len(degrees))
        raise source.error(lines[u], f"vertex {u + 1} lists {v + 1}, which does not list it{hint}")
    loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if due not in (len(ends) - loops, len(ends), len(ends) + loops):
        found = len(ends) // 2
        raise source.error(header.line, f"declares {header.edges:,} edges, but has {found:,}")
    return Listing(range(1, n + 1), ends, matrix=True, weights=weights)

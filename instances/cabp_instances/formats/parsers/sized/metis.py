"""METIS and Chaco: `n m [fmt [ncon]]`, then line i lists the neighbours of vertex i."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats.listing import SEVERAL_GRAPHS, Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import Row

_FMT = re.compile(r"0*[01]{1,3}")


class SeveralGraphs(InputError):
    """A whole graph is followed by the first line of another."""


class Metis(numbered.NumberedGraph):
    """Making one reads only the first line."""

    def __init__(self, source: Source) -> None:
        line, cells = next((row for row in _rows(source) if row[1]), (1, []))
        if not 2 <= len(cells) <= 4 or not all(map(_FMT.fullmatch, cells[2:3])):
            raise source.error(line, "expected METIS's first line: vertices, edges, [fmt, [ncon]]")
        n, m, fmt, ncon = [*numbered.counts(source, line, cells), 0, 0][:4]
        super().__init__(source, line, n, m)
        sizes, vertex_weights, edge_weights = (digit == "1" for digit in f"{fmt:03}")
        self.arcs, self.skipped = 2 * m, sizes + vertex_weights * (ncon or 1)
        """`skipped` numbers stand before the neighbours: the vertex's size and weights."""
        self.step = 1 + edge_weights
        """It is 2 where a weight follows each neighbour."""


def parse(source: Source) -> Listing:
    failures = []
    for rows in _spacings(source, Metis(source).line):
        try:
            return _listing(source, Metis(source), rows)
        except InputError as error:
            failures.append(error.with_traceback(None))
    raise next((each for each in failures if isinstance(each, SeveralGraphs)), failures[0])


def _rows(source: Source) -> Iterator[Row]:
    for line, text in source.with_long_lines().lines():
        if not text.lstrip().startswith(("%", "#")):
            yield line, numbered.bare_words(text)


def _spacings(source: Source, first_line: int) -> Iterator[Iterator[Row]]:
    """Double spacing is told from isolated vertices by the counts and the symmetry."""

    def body() -> Iterator[Row]:
        return (row for row in _rows(source) if row[0] > first_line)

    yield body()
    if not any(cells for _, cells in islice(body(), 0, None, 2)):
        yield islice(body(), 1, None, 2)
    yield (row for row in body() if row[1])


def _is_complete(graph: Metis) -> bool:
    ends = np.asarray(graph.ends).reshape(-1, 2)
    return len(ends) == graph.arcs and numbered.is_mirrored(ends)


def _listing(source: Source, graph: Metis, rows: Iterator[Row]) -> Listing:
    """Rows that are missing at the end are isolated vertices, if the counts bear that out."""
    n, due, lines = graph.n, graph.arcs, array("i")
    for line, cells in rows:
        if len(lines) == n:
            if 2 <= len(cells) <= 4 and numbered.all_whole(cells) and _is_complete(graph):
                problem = f"more rows than the {n:,} vertices; {SEVERAL_GRAPHS}"
                raise SeveralGraphs(str(source.error(line, problem)))
            if cells:
                raise source.error(line, f"more rows than the {n:,} vertices")
            continue
        if cells and (len(cells) < graph.skipped or (len(cells) - graph.skipped) % graph.step):
            raise source.error(line, "a weight or a neighbour is missing")
        graph.weights.add(cells[graph.skipped + 1 :: 2] if graph.step == 2 else (), line)
        for head in graph.places(line, cells[graph.skipped :: graph.step]):
            graph.ends.extend((len(lines), head))
        lines.append(line)
        if len(graph.ends) > 2 * (due + n):
            raise source.error(line, f"more than the {graph.m:,} edges that are declared")
    ends = np.asarray(graph.ends).reshape(-1, 2)
    for u, v in ends[~np.isin(ends @ [1, n], ends @ [n, 1])][:1]:
        hint = "; is the file cut short?" if v >= len(lines) else ""
        raise source.error(lines[u], f"vertex {u + 1} lists {v + 1}, which does not list it{hint}")
    loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if due not in (len(ends) - loops, len(ends), len(ends) + loops):
        raise source.error(graph.line, f"declares {graph.m:,} edges, but has {len(ends) // 2:,}")
    return graph.listing(matrix=True)

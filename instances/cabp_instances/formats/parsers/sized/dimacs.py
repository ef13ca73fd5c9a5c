"""DIMACS: `p edge n m` with `e u v`, `p sp n m` with `a u v w`, or PACE's bare `u v`."""

from collections.abc import Iterator
from itertools import islice

from cabp_core.errors import InputError
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import COMMENT_MARKS, Row

_ARC_PROBLEMS = ("sp", "max", "min", "asn")
_OTHER_PROBLEMS = ("cnf", "wcnf", "sat", "hs", "hgr", "htd")


def parse(source: Source) -> Listing:
    rows = numbered.words(source, ("c", "C", *COMMENT_MARKS))
    problem, graph = _problem_line(source, rows)
    graph.read_edges(_edges(source, rows))
    graph.check_edges()
    listing = graph.listing(directed=problem in _ARC_PROBLEMS)
    is_told = graph.weights.are_wanted and source.count("\nn ")
    return listing.noting("the lines 'n', which are about vertices, play no part", when=is_told)


def _problem_line(source: Source, rows: Iterator[Row]) -> tuple[str, numbered.NumberedGraph]:
    for line, (kind, *rest) in rows:
        if kind.lower() in ("e", "a") and numbered.all_whole(rest):
            raise source.error(line, "an edge before the line 'p edge VERTICES EDGES'")
        if kind.lower() == "f" and rest and numbered.all_whole(rest):
            raise _lists_unread(source, line, rest)
        if kind.lower() == "p" and rest[:1] == ["ocr"] and len(rest) in (4, 5):
            left, right, edges, *cutwidth = numbered.counts(source, line, rest[1:])
            graph = numbered.NumberedGraph(source, line, left + right, edges)
            for line, cells in islice(rows, graph.n if cutwidth else 0):
                if len(cells) != 1:
                    raise source.error(line, "expected the order of the vertices, one a line")
            return "ocr", graph
        if kind.lower() == "p":
            if len(rest) != 3 or rest[0].lower() in _OTHER_PROBLEMS:
                raise source.error(line, "expected a graph's line 'p edge VERTICES EDGES'")
            vertices, edges = numbered.counts(source, line, rest[1:])
            return rest[0].lower(), numbered.NumberedGraph(source, line, vertices, edges)
    raise source.error(1, "found no line 'p edge VERTICES EDGES'")


def _lists_unread(source: Source, line: int, cells: list[str]) -> InputError:
    vertex, *colours = cells
    is_label_list = 0 < len(colours) <= 12 and "0" not in colours
    example = f"{vertex}={','.join(colours)}" if is_label_list else "VERTEX=1,2"
    problem = "the lines 'f' of list colouring are not read"
    cure = f"remove them, and give each vertex its labels as in --allow {example} (Python: allow=)"
    return source.error(line, f"{problem}; {cure}")


def _edges(source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    for line, cells in rows:
        kind = cells[0].lower()
        if kind in ("e", "a"):
            yield line, cells[1:]
        elif kind.isdecimal():
            yield line, cells
        elif kind == "f" and cells[1:] and numbered.all_whole(cells[1:]):
            raise _lists_unread(source, line, cells[1:])
        elif kind not in ("n", "v", "d", "x"):  # These hold vertex weights and geometry.
            raise source.error(line, f"expected an edge 'e U V', found {quoted(' '.join(cells))}")

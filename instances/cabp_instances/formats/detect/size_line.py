"""Whether a table's first row of numbers is the graph's size or its first edge."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cabp_instances.formats import limits
from cabp_instances.formats.detect.shapes import SAMPLE
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.sized import benchmark
from cabp_instances.formats.parsers.sized.benchmark import end_mark
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import Row, integer


def has_size(source: Source) -> bool:
    """Whether the first row of numbers gives the graph's size and is not an edge."""
    if mark := end_mark(source):  # Above it, a row `n m` that fits the edges leaves no doubt.
        above = source.before(mark.line)
        _, cells = next(benchmark.from_size_line(above), (1, []))
        ends = _ends(above)
        if len(cells) == 2 and len(ends) == float(cells[1]) > 0 and ends.max() <= float(cells[0]):
            return True
        source = above if mark.is_sure else source
    if not (top := list(islice(benchmark.from_size_line(source), SAMPLE))):
        return False
    (line, cells), edges = top[0], [cells for _, cells in top[1:]]
    if edges and not numbered.all_whole(edges[0][:2]):
        return False
    widths = [*map(len, edges)]
    fits = all(0 <= (integer(end) or 0) <= float(cells[0]) for edge in edges for end in edge[:2])
    if len(cells) > 3:  # It may be `n m source sink`.
        return 0 < max(widths, default=0) < len(cells) and _is_size_not_edge(source, top[0])
    if len(cells) == 1:
        return 1 not in widths[:1] and _is_vertex_count(source, top[0])
    if len(cells) == 2:
        return bool(edges) and (fits if min(widths) > 2 else _is_size_not_edge(source, top[0]))
    square, is_wider = cells[0] == cells[1] not in ("0", "1"), widths.count(2) > widths.count(3)
    if is_wider and cells[0] != cells[1] and not fits:
        question = f"is '{' '.join(cells):.40}' the size, two neighbours of a vertex, or an edge?"
        source.ask(line, question, "benchmark", "adjlist", "edgelist")
        return False
    if (square and fits) or is_wider:
        return True
    if (square or (fits and edges[1:])) and len(_ends(source)) == integer(cells[2]):
        _ask(source, top[0], _ends(source))
        return False
    return fits and bool(edges) and _is_size_not_edge(source, top[0])


def _is_vertex_count(source: Source, row: Row) -> bool:
    """A lone number that no vertex reaches could also count the edges, or be a year."""
    line, (vertices,) = row
    ends = _ends(source)
    n, found, largest = float(vertices), len(ends), ends.max(initial=0)
    spanned = largest + (ends.min(initial=1) == 0)
    if found and spanned < n <= limits.MAX_VERTICES and (n == found or n > 2 * largest + 2):
        rival = "the number of edges" if n == found else "something else"
        question = f"is {vertices:.20} the number of vertices, or {rival}?"
        cure = f"For vertices, write '# vertices: {vertices:.20}'; else put # before it"
        raise source.error(line, f"{question} {cure}")
    return True


def _is_size_not_edge(source: Source, row: Row) -> bool:
    """Two numbers may be `n m` if the rows below bear out either of them."""
    n, m = map(float, row[1][:2])
    if n < 2 or m < 1:
        return False
    ends = _ends(source)
    found = len(ends)
    if ends.max() > n:
        used = np.unique(ends)
        is_like_the_rest = n != m and n in used and m in used
        if m == found > 1 and (n == len(used) or (n > len(used) and not is_like_the_rest)):
            _ask(source, row, ends)
        return False
    if m == found and m > n + 1:
        return True
    both_ways = 2 * m == found and numbered.is_mirrored(ends)
    if m == found or both_ways or n + 1 < m <= n * (n - 1) // 2:
        _ask(source, row, ends)
    return False


def _ask(source: Source, row: Row, ends: NDArray[np.int64]) -> None:
    """As an edge, a row that counts both exactly is too odd if it is a loop or adds a vertex."""
    line, cells = row
    n, second, *others = map(float, cells)
    used = np.unique(ends)
    is_exact = n == len(used) and len(ends) in (second, *others)
    is_odd = n == second or not np.isin([n, second], used).all()
    formats = ["benchmark"] if is_exact and is_odd else ["benchmark", "edgelist"]
    if n + 1 < second > len(ends) and not others:  # It may be the size of a file that is cut short.
        cure = "If it is the size, edges are missing; if an edge, move it down"
        raise source.error(line, f"{_question(cells)} {cure}")
    source.ask(line, _question(cells), *formats)


def _question(cells: list[str]) -> str:
    return f"is '{' '.join(cells):.40}' the numbers of vertices and edges, or an edge?"


def _ends(source: Source) -> NDArray[np.int64]:
    """The rows below the first, with 0 for what is no number."""
    rows = islice(benchmark.from_size_line(source), 1, None)
    ends = (integer(cells[place]) or 0 for _, cells in rows for place in (0, len(cells) > 1))
    return np.fromiter(ends, np.int64).reshape(-1, 2)

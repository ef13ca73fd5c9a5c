"""An adjacency matrix as a table, perhaps under a title and its order, perhaps with names."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.by_name import numbers_if_all
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import MOST_TITLES, Row, integer, is_number, is_series, rows
from cabp_instances.formats.weights import Weights

_TRUTH = {"true": "1", "false": "0", "": "0"}
_ZERO_WITH_DECIMALS = re.compile(r"(?<!\d)0[.,]000")
"""Beside 0.000, the entry 2.000 is 2."""


def parse(source: Source) -> Listing:
    return read_matrix(source)[0]


def read_matrix(source: Source) -> tuple[Listing, bool]:
    """Return the matrix, and whether its rows and columns carry the same names."""
    source = source.with_long_lines()
    top = list(islice(matrix_rows(source), MOST_TITLES + 2))
    if not top:
        raise source.error(1, "found no rows")
    width = len(top[-1][1])
    source.check_size(top[-1][0], vertices=width - 1)
    is_row = [len(cells) == width and all(map(is_value, set(cells[1:]))) for _, cells in top[:-1]]
    start = max((index for index, fits in enumerate(is_row, 1) if not fits), default=0)
    firsts = [cells[0] for _, cells in islice(matrix_rows(source), start, start + width + 2)]
    if _starts_with_header(source, top[start:], firsts):
        start, firsts = start + 1, firsts[1:]
    above = top[start - 1][1] if start else []
    named = not all(map(is_value, firsts)) or _numbers_its_rows(firsts, above, width)
    n = width - named
    ends, weights = _entries(source, start, n, named)

    header = above[-n:] if n <= len(above) <= width and len(set(above[-n:])) == n else []
    if n == 2 and header and not named and numbered.all_whole(header) and header[0] == "2":
        header = []
    names = firsts if named else header or [str(vertex) for vertex in range(1, n + 1)]
    if len(set(names)) < n or not all(names):
        raise source.error(top[start][0], "every row needs a name of its own")
    is_headed = named and set(header) == set(names)
    if is_headed:
        position = {name: index for index, name in enumerate(names)}
        ends[:, 1] = np.array([position[name] for name in header])[ends[:, 1]]
    elif named and header and not (numbered.is_mirrored(ends) and _are_aligned(names, header)):
        raise source.error(top[start - 1][0], "the columns have other names than the rows")
    remarks = _title_remarks(source, top[: start - bool(header)], n)
    listing = Listing(numbers_if_all(names), ends, directed=True, matrix=True, weights=weights)
    return listing.noting(*remarks), is_headed


def _are_aligned(names: list[str], header: list[str]) -> bool:
    """Whether each name that heads both a row and a column does so in the same place."""
    shared = {*names} & {*header}
    return all(row == column for row, column in zip(names, header, strict=True) if row in shared)


def matrix_rows(source: Source) -> Iterator[Row]:
    """The rows with any names first, without notes at their ends, and with 01101 as five cells."""
    top = [cells for _, cells in islice(rows(source), MOST_TITLES + 2)]
    body = top[len(top) // 2 :]
    words = {i for cells in body for i, cell in enumerate(cells) if not is_value(cell)}
    end = min(words - {0}, default=0)
    has_words_last = end > 2 and words - {0} == set(range(end, max(map(len, body))))
    for line, cells in rows(source):
        if len(cells) == 1 and len(cells[0]) > 3 and not cells[0].strip("01"):
            cells = list(cells[0])
        elif has_words_last and len(cells) > end:
            cells = cells[:end] if 0 in words else [cells[end], *cells[:end]]
        yield line, cells


def is_value(cell: str) -> bool:
    return cell.isdecimal() or is_number(cell) or cell.lower() in _TRUTH


def _starts_with_header(source: Source, table: list[Row], firsts: list[str]) -> bool:
    """Whether the first row of numbers names the columns."""
    line, cells = table[0]
    if len(table) == 1:
        return False
    if len(firsts) == len(cells) + 1:
        return len(set(cells)) == len(cells)
    if len(firsts) != len(cells):
        return False
    if not (cells[0] and is_value(cells[0])):
        return True
    binary = all({*others[1:]} <= {"0", "1"} for _, others in table[1:])
    if binary and cells[1:] == firsts[1:] and is_series(firsts[1:]) and len(cells) > 3:
        raise source.error(line, "if this row and the first column are names, empty the corner")
    return False


def _numbers_its_rows(firsts: list[str], above: list[str], width: int) -> bool:
    """A first column of numbers could also belong to a matrix that has lost its last row."""
    if len(firsts) != width - 1:
        return False
    return set(above[-len(firsts) :]) == set(firsts) or (len(firsts) > 2 and is_series(firsts))


def _entries(source: Source, start: int, n: int, named: bool) -> tuple[Ints, Weights]:
    graph, height, line = numbered.NumberedGraph(source, 1, n), 0, 1
    graph.weights.may_group_digits = not _ZERO_WITH_DECIMALS.search(source.head)
    for height, (line, cells) in enumerate(islice(matrix_rows(source), start, None), 1):
        if len(values := cells[named:]) != n:
            raise source.error(line, f"{len(values)} values, where other rows have {n}")
        if height > n:
            raise source.error(line, f"more than {n} rows; a graph's matrix is square")
        plain = {kind: _plain(source, line, kind) for kind in dict.fromkeys(values)}
        found = numbered.nonzero(source, line, [plain[value] for value in values], graph.weights)
        graph.add(line, height - 1, found)
    numbered.check_square(source, line, height, n)
    return np.asarray(graph.ends).reshape(-1, 2), graph.weights


def _plain(source: Source, line: int, value: str) -> str:
    if "n" in value.lower() and is_number(value):
        raise source.error(line, f"is {quoted(value)} an edge? Write 0 where there is none")
    return _TRUTH.get(value.lower(), value.replace(",", "."))


def _title_remarks(source: Source, titles: list[Row], n: int) -> tuple[str, ...]:
    remarks: tuple[str, ...] = ()
    for line, cells in titles:
        words = " ".join(cells).split()
        if len(words) > 3 and all(map(is_number, words[1:])):
            raise source.error(line, f"{len(words)} cells, where the rows below have {n} values")
        if numbered.all_whole(words):
            if integer(words[0]) != n:
                raise source.error(line, f"declares {words[0]:.20} rows, but the matrix has {n}")
        else:
            remarks = (f"took all up to line {line} ({quoted(' '.join(cells))}) for a title",)
    return remarks

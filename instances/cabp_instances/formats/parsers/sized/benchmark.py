"""The benchmark's format: a title, the size line `n x m`, then an edge a line."""

from collections.abc import Iterator, Sequence
from itertools import chain, dropwhile, islice

import numpy as np

from cabp_core.errors import InputError
from cabp_core.graph import Ints
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.sized.end_mark import end_mark
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import COMMENT_MARKS, Row, integer


def parse(source: Source) -> Listing:
    """Also reads the size lines `n m` and `n`, after which vertices may start from 0."""
    line, cells = next(from_size_line(source), (1, []))
    numbers = numbered.counts(source, line, cells)
    if not numbers:
        raise source.error(line, "expected the size line: vertices, any number, edges")
    # OR-Library writes `n m p`. A file `n n m` that is cut short must not pass for that.
    if numbers[3:] or (numbers[2:] and _counts_edges_second(source, *numbers)):
        del numbers[2:]
    size = numbered.declared_size(source, line, numbers[0], numbers[-1] if numbers[1:] else None)
    short = len(numbers) < 3
    remarks = [f"took line {line} for the size, {size.vertices:,} vertices"] * short
    if (mark := end_mark(source)) and mark.line > line:
        above = source.before(mark.line)
        if mark.is_sure or sum(1 for _ in _edges(above)) == size.edges:
            source = above
            remarks.append(mark.remark)
    vertices, ends = _numbered_somehow(source, size) if short else _numbered(source, size, 1)
    numbered.check_edges(source, size, ends)
    return Listing(vertices, ends, weights=size.weights).noting(*remarks)


def _counts_edges_second(source: Source, first: int, second: int, third: int) -> bool:
    return (second != first or second > third) and sum(1 for _ in _edges(source)) == second != third


def _numbered(source: Source, size: numbered.Size, first: int) -> tuple[Sequence[int], Ints]:
    ends = numbered.read_ends(source, size, _edges(source), first)
    return range(first, first + size.vertices), ends


def _numbered_somehow(source: Source, size: numbered.Size) -> tuple[Sequence[int], Ints]:
    """From 1, from 0 if that occurs, or by any numbers if exactly enough of them occur."""
    first = 0 if any("0" in cells[:2] for _, cells in _edges(source)) else 1
    try:
        return _numbered(source, size, first)
    except InputError:
        ids = [integer(cell) for _, cells in _edges(source) for cell in [*cells, ""][:2]]
        if None in ids or len(set(ids)) != size.vertices:
            raise
    used, ends = np.unique(np.array(ids), return_inverse=True)
    return used.tolist(), ends.astype(np.int32).reshape(-1, 2)


def _edges(source: Source) -> Iterator[Row]:
    return _alike(source, islice(from_size_line(source), 1, None))


def from_size_line(source: Source) -> Iterator[Row]:
    """The rows from the first one of whole numbers, unless that is itself a title."""
    rows = dropwhile(
        lambda row: not numbered.all_whole(row[1]), numbered.words(source, COMMENT_MARKS)
    )
    start = list(islice(rows, 3))
    widths = [len(cells) for _, cells in start]
    is_title = widths == [1, 3, 2] and numbered.all_whole(start[1][1])
    return chain(start[is_title:], rows)


def _alike(source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    """Every edge has a weight or none has, so a stray or missing number cannot pass."""
    width = 0
    for line, cells in rows:
        width = width or max(len(cells), 2)
        if max(len(cells), 2) != width:
            expected = "two vertices and a weight" if width > 2 else "two vertices"
            raise source.error(line, f"expected {expected}, as on the lines above")
        yield line, cells

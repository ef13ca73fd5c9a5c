"""The benchmark's format: a title, the size line `n x m`, then an edge a line."""

from collections.abc import Iterator
from itertools import chain, dropwhile, islice

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import COMMENT_MARKS, Row


def parse(source: Source) -> Listing:
    """Also reads the size lines `n m` and `n`, after which vertices may start from 0."""
    rows = from_size_line(source)
    line, cells = next(rows, (1, []))
    numbers = numbered.counts(source, line, cells)
    if not 1 <= len(numbers) <= 3:
        raise source.error(line, "expected the size line: vertices, any number, edges")
    size = numbered.declared_size(source, line, numbers[0], numbers[-1] if numbers[1:] else None)
    short = len(numbers) < 3
    later = islice(from_size_line(source), 1, None)
    first = 0 if short and any("0" in cells[:2] for _, cells in later) else 1
    ends = numbered.read_ends(source, size, _alike(source, rows), first)
    numbered.check_complete(source, size, len(ends))
    remarks = (f"took line {line} for the size, {size.vertices:,} vertices",) if short else ()
    return Listing(range(first, first + size.vertices), ends, remarks=remarks)


def from_size_line(source: Source) -> Iterator[Row]:
    """The rows from the first one of whole numbers, unless that is itself a title."""
    rows = dropwhile(
        lambda row: not numbered.all_whole(row[1]), numbered.words(source, COMMENT_MARKS)
    )
    start = list(islice(rows, 3))
    widths = [len(cells) for _, cells in start]
    return chain(start[1:] if widths == [1, 3, 2] else start, rows)


def _alike(source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    """Every edge has a weight or none has, so a stray or missing number cannot pass."""
    weighted = None
    for line, cells in rows:
        if weighted is None:
            weighted = len(cells) > 2
        if weighted != (len(cells) > 2):
            expected = "two vertices and a weight" if weighted else "two vertices"
            raise source.error(line, f"expected {expected}, as on the lines above")
        yield line, cells

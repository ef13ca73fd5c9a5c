"""The benchmark's format: a title, the size line `n x m`, an edge a line, perhaps an end mark."""

import re
from array import array
from collections import deque
from collections.abc import Iterator
from itertools import chain, dropwhile, islice
from typing import NamedTuple

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import Row, integer, is_comment
from cabp_instances.formats.weights import Weights

_MARK = re.compile(r'[\s,;|"]*+(?:(?:-1|(0))(?:[\s,;|"]++(?:-1|0)){0,2}|EOF|END)[\s,;|"]*+', re.I)
_EDGE_AT_ZERO = re.compile(r"\W*?(?:-1\W+?0|0\W+?-1)\b")
_NEGATIVE = re.compile(r'(?:[\s,;|"]*+[^\s,;|"]++)??[\s,;|"]*+-\d')


def parse(source: Source) -> Listing:
    """It also reads the size lines `n m` and `n`, after which vertices may start from 0."""
    line, cells = next(from_size_line(source), (1, []))
    numbers = numbered.counts(source, line, cells)
    if not numbers:
        raise source.error(line, "expected the size line: vertices, any number, edges")
    # OR-Library writes `n m p`. A file `n n m` that is cut short must not pass for that.
    if numbers[3:] or (numbers[2:] and _counts_edges_second(source, *numbers)):
        del numbers[2:]
    graph = numbered.NumberedGraph(source, line, numbers[0], numbers[-1] if numbers[1:] else None)
    short = len(numbers) < 3
    remarks = [f"took line {line} for the size, {graph.n:,} vertices"] if short else []
    if (mark := end_mark(source)) and mark.line > line:
        above = source.before(mark.line)
        if mark.is_sure or sum(1 for _ in _edges(above)) == graph.m:
            source = above
            remarks.append(mark.remark)
    first = 0 if short and any("0" in cells[:2] for _, cells in _edges(source)) else 1
    graph.vertices = range(first, first + graph.n)
    try:
        graph.read_edges(_edges(source), first)
    except InputError:  # Any numbers will do, if exactly enough of them occur.
        rows = _edges(source) if short else ()
        ids = [integer(cell) for _, cells in rows for cell in [*cells, ""][:2]]
        if not ids or None in ids or len(set(ids)) != graph.n:
            raise
        used, ends = np.unique(np.array(ids), return_inverse=True)
        graph.vertices, graph.ends = used.tolist(), array("i", ends)
        if graph.weights.are_wanted:
            graph.weights = Weights(source.options)
            for line, cells in _edges(source):
                graph.weights.add([" ".join(cells[2:])], line)
    graph.weights.may_group_digits = True
    graph.check_edges()
    return graph.listing().noting(*remarks)


def _counts_edges_second(source: Source, first: int, second: int, third: int) -> bool:
    return (second != first or second > third) and sum(1 for _ in _edges(source)) == second != third


def from_size_line(source: Source) -> Iterator[Row]:
    """The rows from the first one of whole numbers, unless that is itself a title."""
    rows = dropwhile(lambda row: not numbered.all_whole(row[1]), numbered.words(source))
    start = list(islice(rows, 3))
    widths = [len(cells) for _, cells in start]
    is_title = widths == [1, 3, 2] and numbered.all_whole(start[1][1])
    return chain(start[1:] if is_title else start, rows)


def _edges(source: Source) -> Iterator[Row]:
    """Every edge has a weight or none has, so a stray or missing number cannot pass."""
    width = 0
    for line, cells in islice(from_size_line(source), 1, None):
        width = width or max(len(cells), 2)
        if max(len(cells), 2) != width:
            expected = "two vertices and a weight" if width > 2 else "two vertices"
            raise source.error(line, f"expected {expected}, as on the lines above")
        yield line, cells


class EndMark(NamedTuple):
    """The line with which some programs end a list of edges: `-1 -1`, `0 0` or `EOF`."""

    line: int
    remark: str
    is_sure: bool
    """`0 0` could as well be a self-loop."""


def end_mark(source: Source) -> EndMark | None:
    tail = "".join(deque(source.chunks(), maxlen=2)).replace("\x1a", "")
    if not any(map(_MARK.fullmatch, tail.split("\n"))):  # This saves most files a pass.
        return None
    content = (row for row in source.lines() if row[1].strip(' \t,;|"')[:1] not in ("", "#", "%"))
    for line, text in deque(content, maxlen=1):
        if (mark := _MARK.fullmatch(text)) and not _EDGE_AT_ZERO.match(text):
            above = (text for _, text in source.before(line).lines() if "-" in text)
            if not any(_NEGATIVE.match(each) for each in above if not is_comment(each.strip())):
                remark = f"took line {line} ({quoted(text.strip())}) for the end of the list"
                return EndMark(line, remark, is_sure=not mark[1])
    return None

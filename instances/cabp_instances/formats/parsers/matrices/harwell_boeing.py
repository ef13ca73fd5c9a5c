"""Harwell-Boeing and Rutherford-Boeing. SciPy refuses the pattern and symmetric kinds."""

import re
from collections.abc import Iterator

import numpy as np

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Lines, Source
from cabp_instances.formats.table import Row

TYPE_LINE = re.compile(r"^[ \t]*([rcipq])([suhzr])([ae])((?:[ \t]+\d+){3,4})[ \t]*$", re.I | re.M)
_FORTRAN_FORMAT = re.compile(r"\( *(?:-?\d+ *P[ ,]*)?(\d{0,3})[ (]*[IEDFG]S? *([1-9]\d?)", re.I)


def parse(source: Source) -> Listing:
    lines = ((number, text) for number, text in source.lines() if text.strip())
    card_counts: list[str] = []
    for line, text in lines:  # noqa: B007 (the line of the type is used below)
        if kind := TYPE_LINE.match(text):
            break
        card_counts = text.split()
    else:
        raise source.error(1, "found no line with a matrix type and size, such as 'PSA 39 39 85'")
    field, symmetry, assembly = (letter.lower() for letter in kind.group(1, 2, 3))
    n, width, entries = numbered.counts(source, line, kind[4].split()[:3])
    if assembly == "e":
        raise source.error(line, "an elemental matrix; only assembled ones are read")
    numbered.check_square(source, line, n, width)
    numbered.check_real(source, line, field == "c", symmetry == "z")
    graph = numbered.NumberedGraph(source, line, n, entries)

    line, text = next(lines, (line, ""))
    formats = [(int(count or 1) or 1, int(wide)) for count, wide in _FORTRAN_FORMAT.findall(text)]
    values_each = {"p": 0, "q": 0, "c": 2}.get(field, 1)
    if len(formats) < 2 + bool(values_each):
        raise source.error(line, "expected Fortran formats such as (16I5)")
    if card_counts[4:] and card_counts[4].strip("0"):
        next(lines, None)  # This line describes the right-hand sides.

    starts = _integers(source, _block(source, lines, n + 1, *formats[0]), entries + 1)
    if starts[0] != 1 or starts[-1] != entries + 1 or (np.diff(starts) < 0).any():
        raise source.error(graph.line, f"the column pointers do not run from 1 to {entries + 1}")
    rows = _integers(source, _block(source, lines, entries, *formats[1]), n)
    ends = np.column_stack([np.array(rows) - 1, np.arange(n).repeat(np.diff(starts))])
    if values_each:
        block = _block(source, lines, entries * values_each, *formats[2])
        zero: list[bool] = []
        for line, cells in block:
            zero += (numbered.is_zero(source, line, cell) for cell in cells)
            numbered.nonzero(source, line, cells, graph.weights)
        ends = ends[~np.reshape(zero, (entries, values_each)).all(axis=1)]
    directed, zeros = symmetry in "ur", entries - len(ends)
    return Listing(graph.vertices, ends, directed, matrix=True, zeros=zeros, weights=graph.weights)


def _block(source: Source, lines: Lines, count: int, per_line: int, width: int) -> Iterator[Row]:
    """`count` fields, which may touch each other and then are told apart by their width."""
    line = 1
    while count:
        line, text = next(lines, (line, ""))
        due = min(per_line, count)
        cells = text.split()
        if len(cells) != due:
            cells = [text[i * width : (i + 1) * width].strip() for i in range(due)]
        if not all(cells):
            raise source.error(line, "numbers are missing; is the file cut short?")
        count -= due
        yield line, cells


def _integers(source: Source, block: Iterator[Row], largest: int) -> list[int]:
    found = []
    for line, cells in block:
        for number in numbered.counts(source, line, cells):
            if not 1 <= number <= largest:
                raise source.error(line, f"the index {number} is outside 1..{largest}")
            found.append(number)
    return found

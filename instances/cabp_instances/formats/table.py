"""Lines of text as rows of cells, whatever the separator, quoting and comments."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cabp_instances.formats.source import Source

COMMENT_MARKS = ("#", "%", "//")
MOST_TITLES = 20
"""Rows that may stand above a header: long titles against passes over the file."""

_SAMPLE = 60
"""Lines that choose the separator: longer titles outvoted against a slower start."""
_SEPARATORS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*"')
_TAIL = re.compile(r'"[^"]*"|(\s(?:#|%|//)(?:\s.*)?$|(?<=\s)\{(?:\}$|\'.*))')
"""Outside quotes: a comment after the cells, or the attributes that networkx writes there."""
_SPECIAL = re.compile(r'["#%/{]')
_NUMBERS_THEN_COMMENT = re.compile(r"^([\d\s,;.]+)#.*")
_QUOTED_COMMENT = re.compile(r'"[#%] [^"]*"[,;\s]*')
_PADDED = re.compile(r"\t?([,;])\t?")
_SPACED = re.compile(r"\d+ +\d+(?:[\s,;]|$)|[^\s,;]+ +[^\s,;]+ +-?\d+,\d+$")
"""Cells parted by spaces, though a decimal comma or a stray tab follows."""
_ERROR_CELL = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])(?:[,;|\t]|$)")
"""What a spreadsheet saves for a failed formula: a broken row, not a comment."""
_INTEGER = re.compile(r"[+-]?\d{1,18}(?:\.0{0,2}|\.0{4,})?|\d(?:\.\d+)?[eE]\+0\d", re.ASCII)
"""Not 1.000, a thousand in much of the world, nor 1.2E+11, which a spreadsheet has rounded."""
_NUMBER = re.compile(r"[+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[ed][+-]?\d+)?%?|[+-]?inf|nan?|null", re.I)

Row = tuple[int, list[str]]
"""A line's number and its cells, without empty ones at the end."""

_EMPTY_COLUMNS: WeakKeyDictionary[Source, set[int]] = WeakKeyDictionary()
"""Kept because finding them may take a pass over the file, whose start is read many times."""


class _Layout(NamedTuple):
    separator: str | None
    """None for runs of white space."""
    margin: int
    """Empty columns on the left."""


def rows(source: Source) -> Iterator[Row]:
    """The rows that hold something, without comments and without columns that hold nothing."""
    if source not in _EMPTY_COLUMNS:
        _EMPTY_COLUMNS[source] = _empty_columns(source)
    if not (empty := _EMPTY_COLUMNS[source]):
        return _all_rows(source)
    return (
        (line, [cell for column, cell in enumerate(cells) if column not in empty])
        for line, cells in _all_rows(source)
    )


def _empty_columns(source: Source) -> set[int]:
    empty: set[int] = set()
    width = 0
    for count, (_, cells) in enumerate(_all_rows(source)):
        if count < _SAMPLE:
            empty.update(range(width, len(cells)))
            width = max(width, len(cells))
        elif not empty:
            break
        empty -= {column for column, cell in enumerate(cells) if cell}
    return empty


def _all_rows(source: Source) -> Iterator[Row]:
    separator, margin = _layout([line for _, line in islice(_content(source), _SAMPLE)])
    for number, line in _content(source):
        if '"' in line:
            cells = quoted_cells(source, number, line, separator)
        elif separator is None or (separator == "\t" and "\t" not in line):
            if cells := line.rstrip(",; \t").split():
                yield number, cells
            continue
        else:
            cells = [cell.strip() for cell in line.split(separator)]
        if margin and not any(cells[:margin]):
            del cells[:margin]
        while cells and not cells[-1]:
            cells.pop()
        if separator == "\t" and cells[1:2] == [""]:  # tabs that line the columns up
            cells = [cell for cell in cells if cell]
        if cells:
            yield number, cells


def integer(cell: str) -> int | None:
    """The whole number in a cell, also as a spreadsheet or NumPy writes it (7.0, 7.0e+00)."""
    if cell.isascii() and cell.isdecimal() and len(cell) <= 18:
        return int(cell)
    if not _INTEGER.fullmatch(cell):
        return None
    if "e" in cell.lower():
        return int(float(cell)) if float(cell).is_integer() else None
    return int(cell.partition(".")[0])


def is_number(cell: str) -> bool:
    """Whether a cell could be a weight, in any country's notation."""
    return _NUMBER.fullmatch(cell) is not None


def is_comment(line: str) -> bool:
    if line.startswith(COMMENT_MARKS):
        return not _ERROR_CELL.match(line)
    return _QUOTED_COMMENT.fullmatch(line) is not None


def _content(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in source.lines():
        bare = line.strip()
        if _SPECIAL.search(line):
            if is_comment(bare):
                continue
            line = _NUMBERS_THEN_COMMENT.sub(r"\1", line)
            line = _TAIL.sub(lambda found: "" if found[1] else found[0], line)
        if bare and not (number == 1 and bare.lower().startswith("sep=")):
            yield number, line


def _layout(sample: list[str]) -> _Layout:
    lines = [_QUOTED.sub("q", line) for line in sample if line.strip(_SEPARATORS + ' "')]
    # The later half: a title says nothing about the separator.
    lines = lines[(len(lines) - 1) // 2 :]
    inner = [_PADDED.sub(r"\1", line).strip(_SEPARATORS + " ") for line in lines]
    if not all(_SPACED.match(line) for line in inner):
        for separator in _SEPARATORS:
            if 2 * sum(separator in line for line in inner) >= len(lines):
                indents = (line[: -len(line.lstrip(separator + " "))] for line in lines)
                return _Layout(separator, min(indent.count(separator) for indent in indents))
    return _Layout(None, 0)


def quoted_cells(source: Source, number: int, line: str, separator: str | None) -> list[str]:
    if separator is None:
        line, separator = line.rstrip(",; \t").lstrip().replace("\t", " "), " "
    try:
        cells = next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(number, str(error)) from None
    if cells[-1].endswith("\n"):
        raise source.error(number, "a quote is not closed; a cell cannot span lines")
    return [cell.strip() for cell in cells]

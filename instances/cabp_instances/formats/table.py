"""Lines of text as rows of cells, whatever the separator, quoting and comments."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cabp_instances.formats.source import Source

COMMENT_MARKS = ("#", "%", "//")
MOST_TITLES = 20
"""So many rows may stand above a header. More allow longer titles, and cost more passes."""

_SAMPLE = 60
"""So many lines choose the separator. More outvote longer titles, and start slower."""
_SEPARATORS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*"')
_TAIL = re.compile(r'"[^"]*"|(\s(?:#|%|//)(?:\s.*)?$|(?<=\s)\{(?:\}$|\'.*))')
"""Outside quotes, a comment or the attributes that networkx writes may follow the cells."""
_SPECIAL = re.compile(r'["#%/{`=]|---')
_NUMBERS_THEN_COMMENT = re.compile(r"^([\d\s,;.]+)#.*")
_QUOTED_COMMENT = re.compile(r'"[#%] [^"]*"[,;\s]*')
_PADDED = re.compile(r"\t?([,;])\t?")
_SPACED = re.compile(r"\d+ +\d+(?:[\s,;]|$)|[^\s,;]+ +[^\s,;]+ +-?\d+,\d+$")
"""Spaces part these cells, though a decimal comma or a stray tab follows."""
_ERROR_CELL = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])(?:[,;|\t]|$)")
"""A spreadsheet saves this for a failed formula, so it is a broken row and no comment."""
_INTEGER = re.compile(r"[+-]?\d{1,18}(?:\.0{0,2}|\.0{4,})?|\d(?:\.\d+)?[eE]\+0\d", re.ASCII)
"""It leaves out 1.000, a thousand in much of the world, and 1.2E+11, which has been rounded."""
_NUMBER = re.compile(r"[+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[ed][+-]?\d+)?%?|[+-]?inf|nan?|null", re.I)
_RULE = re.compile(r"```\w*|[|+]?[ :]*[-=]{3}[-=+|: \t]*")
"""A line that only frames a table, as in Markdown."""

MISSING = frozenset(
    ["", "-", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", "<Null>", "None", "\\N"]
)
"""Programs and people write these where there is no value."""

Row = tuple[int, list[str]]
"""A line's number and its cells, without empty ones at the end."""

_EMPTY_COLUMNS: WeakKeyDictionary[Source, set[int]] = WeakKeyDictionary()
"""They are kept, as finding them may take a pass over a file whose start is read many times."""


class Layout(NamedTuple):
    separator: str | None
    """None stands for runs of white space."""
    margin: int
    """So many columns on the left are empty."""
    is_padded: bool = False
    """Whether several tabs only line the columns up."""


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


def column_numbers(source: Source, width: int) -> list[int]:
    """The numbers that the file's own columns have, from 1, for the first cells of `rows`."""
    next(rows(source), None)
    empty, margin = _EMPTY_COLUMNS[source], layout_of(source).margin
    return [margin + c + 1 for c in range(width + len(empty)) if c not in empty][:width]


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
    separator, margin, is_padded = layout_of(source)
    for number, line in (lines := _content(source)):
        if '"' in line:
            cells = quoted_cells(source, number, line, separator, lines if separator else ())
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
        if is_padded and cells[1:2] == [""]:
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


def is_series(cells: Sequence[str]) -> bool:
    """Whether the cells count from 0 or from 1."""
    numbers = [integer(cell) for cell in cells]
    return numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def is_comment(line: str) -> bool:
    if line.startswith(COMMENT_MARKS):
        return not _ERROR_CELL.match(line)
    return bool(_QUOTED_COMMENT.fullmatch(line) or _RULE.fullmatch(line))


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


def layout_of(source: Source) -> Layout:
    sample = [line for _, line in islice(_content(source), _SAMPLE) if not line.count('"') % 2]
    every = [_QUOTED.sub("q", line) for line in sample if line.strip(_SEPARATORS + ' "')]
    # The later half: a title says nothing about the separator.
    lines = every[(len(every) - 1) // 2 :]
    inner = [_PADDED.sub(r"\1", line).strip(_SEPARATORS + " ") for line in lines]
    if all(_SPACED.match(line) for line in inner):
        return Layout(None, 0)
    usual = [mark for mark in _SEPARATORS if 2 * sum(mark in line for line in inner) >= len(lines)]
    if usual == [",", "|"] and not any(re.search(r",\S|^[^|]*$", line) for line in lines):
        usual = ["|"]  # The commas are in names: Kent County, DE|10001
    elif usual[1:2] == [","] and re.fullmatch(r"[^\t;]*,[^\s;][^\t;]*", every[0]):
        usual = [","] if len({line.count(",") for line in every}) == 1 else usual  # a,b;c
    for separator in usual:
        wide = [line for line in every if separator in line.strip(separator + " ")] or lines
        indents = (line[: -len(line.lstrip(separator + " "))] for line in wide)
        tabs = {line.count("\t") for line in every} - {0}
        full = {line.count("\t") for line in every if "\t\t" not in line}
        is_padded = separator == "\t" and len(tabs) > 1 and max(tabs) not in full
        return Layout(separator, min(indent.count(separator) for indent in indents), is_padded)
    return Layout(None, 0)


def quoted_cells(
    source: Source, number: int, line: str, mark: str | None, below: Iterable[tuple[int, str]] = ()
) -> list[str]:
    """The cells that `mark` parts. One in quotes may go on in the lines `below`."""
    if mark is None:
        line, mark = line.rstrip(",; \t").lstrip().replace("\t", " "), " "
    try:
        cells = next(csv.reader([line + "\n"], delimiter=mark, skipinitialspace=True))
        if cells[-1].endswith("\n"):
            lines = chain([line], (f" {text}" for _, text in below))
            cells = next(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=True))
    except csv.Error:
        raise source.error(number, "a quote is not closed") from None
    return [cell.strip() for cell in cells]

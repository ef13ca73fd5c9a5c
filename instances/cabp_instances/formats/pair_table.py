"""How far apart pairs of vertices must be: `A,B=LOW..HIGH`, and tables of such rows."""

import re
from collections.abc import Container, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from cabp_core.errors import InputError
from cabp_instances.formats.edge_list.columns import is_index, matching_pairs, word
from cabp_instances.formats.edge_list.header import Preamble
from cabp_instances.formats.label_table import name_in
from cabp_instances.formats.source import Source, open_source, quoted
from cabp_instances.formats.table import (
    MISSING,
    MOST_TITLES,
    column_numbers,
    integer,
    is_series,
    layout_of,
    rows,
)

_DISTANCE = r"dist(?:ance)?|sep(?:aration)?|gap|spacing"
_ROLES = {
    "at_least": rf"(?:{_DISTANCE})?(?:(?:at)?least|min(?:imum)?|lo(?:w|wer|werbound)?|lb)"
    rf"(?:{_DISTANCE}|apart)?",
    "at_most": rf"(?:{_DISTANCE})?(?:(?:at)?most|max(?:imum)?|hi(?:gh)?|upper(?:bound)?|ub)"
    rf"(?:{_DISTANCE}|apart)?",
    "range": rf"(?:{_DISTANCE})?(?:range|exact(?:ly)?)(?:{_DISTANCE})?",
    "distance": rf"{_DISTANCE}|apart",
}
"""The words of a header for each kind of column. A number under the last may be either of two."""
_NOTE = re.compile(r"notes?|comments?|remarks?|reason|why|description|id")
_RANGE = re.compile(
    r"(?P<least>\d*) ?(?:\.\.|…) ?(?P<most>\d*)|(?P<low>\d+) ?[-–] ?(?P<high>\d+)"
    r"|(?:>=|≥) ?(?P<above>\d+)|(?:<=|≤) ?(?P<below>\d+)"
)
_FAILED_FORMULA = re.compile(r"[\d\s,;.]+(#N/A|#[A-Z/0]+[!?])")
_UNBOUNDED = ("inf", "infinity", "∞")
_HEADER = "name the columns, as in first,second,at_least,at_most"

Bounds = tuple[int | None, int | None]


class PairRange(NamedTuple):
    """Two vertex names, and the bounds on their distance. None leaves an end open."""

    first: str
    second: str
    at_least: int | None
    at_most: int | None


def parse_pair(text: str, names: Container[str] = ()) -> PairRange:
    """Read `A,B=LOW..HIGH`. The graph's vertex `names` tell a comma that is a part of a name."""
    pair, equals, distances = text.rpartition("=")
    commas = [place for place, mark in enumerate(pair) if mark == ","]
    if not (equals and commas) or (pair[-1] in "<>" and pair[commas[-1] + 1 :] not in names):
        forms = "A,B=3.. (at least), A,B=..3 (at most), A,B=2..4 or A,B=3 (exactly)"
        raise InputError(f"a pair is written as {forms}, not as {quoted(text)}")

    def name(part: str) -> str:
        return part if part in names else part.strip().removeprefix('"').removesuffix('"')

    readings = [(name(pair[:comma]), name(pair[comma + 1 :])) for comma in commas]
    known = [(first, second) for first, second in readings if first in names and second in names]
    if len(known or readings) > 1:
        question = f"which two vertices does {quoted(pair)} name?"
        raise InputError(f"{question} Give one pair at a time, or a table with the names in quotes")
    return _checked(*(known or readings)[0], _range(distances))


def read_pair_table(path: str | Path) -> list[PairRange]:
    """Each row has two vertices and a range, or columns such as at_least and at_most."""
    source, found = open_source(path), []
    for line, text in source.lines():
        if failed := _FAILED_FORMULA.match(text):  # After numbers, it would pass for a comment.
            raise source.error(line, f"{failed[1]} is a failed formula; write a number, or nothing")
    preamble = _preamble(source)
    table = _HeadedTable(source, preamble) if preamble.header else _BareTable(source)
    for line, cells in preamble.body(source):
        try:
            if not MISSING.issuperset(cells):
                found.append(table.pair_in(line, cells))
        except InputError as error:
            raise source.error(line, str(error)) from None
    if not found:
        raise InputError(f"{source.name}: found no rows of two vertices and their distance")
    return found


def _preamble(source: Source) -> Preamble:
    """Only what cannot be a pair is skipped, as a skipped demand would be lost in silence."""
    top = list(islice(rows(source), MOST_TITLES))
    for index, (_, cells) in enumerate(top):
        if any(map(_is_range, cells[2:])) or any("=" in cell for cell in cells[1:2]):
            break
        if len(cells) > 2 and any(map(_role, cells)):
            return Preamble(top[:index], top[index])
    titles = next((i for i, (_, cells) in enumerate(top) if cells[1:] or "=" in cells[0]), 0)
    return Preamble(top[:titles])


class _BareTable:
    """Without a header, each row is two vertices and one range."""

    def __init__(self, source: Source) -> None:
        thirds = (cells[2] for _, cells in rows(source) if cells[2:])
        self._has_ranges = any(map(_RANGE.fullmatch, thirds))
        """Whether the third column shows that it holds whole ranges, and not their lower ends."""
        # `rows` drops empty cells, yet `a,b,3,` and `a,b,,3` may each leave one end open.
        numbers = column_numbers(source, 3)
        self._has_empty_column = numbers[2] > numbers[1] + 1
        separator = layout_of(source).separator or ","
        lines = source.lines()
        self._open_lines = {line for line, text in lines if text.rstrip(' "').endswith(separator)}

    def pair_in(self, line: int, cells: list[str]) -> PairRange:
        if len(cells) == 2 and "=" in cells[1]:
            cells = [cells[0], *map(str.strip, cells[1].rsplit("=", 1))]
        has_note = self._has_ranges and not re.search(r"\d|\.\.", " ".join(cells[3:]))
        distances = " ".join(cells[2:3] if has_note else cells[2:])
        if len(cells) < 3 or not _is_range(distances):
            found = quoted(" ".join(cells))
            problem = f"expected two vertices and a range such as 2..4, found {found}"
            raise InputError(f"{problem}; {_HEADER}, and put # before a title")
        has_empty_cell = self._has_empty_column or line in self._open_lines
        if has_empty_cell and not self._has_ranges and _number(distances) is not None:
            question = f"is {distances} the exact distance, or a bound beside an empty column?"
            raise InputError(f"{question} Write a range such as 2..2, or {_HEADER}")
        return _checked(name_in(cells[0]), name_in(cells[1]), _range(distances))


class _HeadedTable:
    def __init__(self, source: Source, preamble: Preamble) -> None:
        assert preamble.header
        line, header = preamble.header
        body = [cells for _, cells in preamble.body(source)]
        is_wider = all(len(cells) == len(header) + 1 for cells in body)
        if is_wider and is_series([cells[0] for cells in body]) and '\n"1"' in source.head:
            header = ["", *header]  # R leaves out the cell above the numbers of the rows.
        self._header = header
        self._roles = {column: role for column, cell in enumerate(header) if (role := _role(cell))}
        layout = layout_of(source)
        self._is_aligned = layout.separator is None or layout.is_padded
        """Whether an empty cell would be lost in the white space that parts the others."""
        if len({*self._roles.values()}) < len(self._roles) or len(ends := self._ends()) != 2:
            raise source.error(line, f"which columns are meant? Please {_HEADER}")
        self._first, self._second = ends
        self._unknown = [column for column in self._unexplained() if column not in ends]

    def _ends(self) -> list[int]:
        others = [column for column in range(len(self._header)) if column not in self._roles]
        if len(others) <= 2:
            return others
        if len(named := matching_pairs(self._header)) == 1:
            return [*named[0]]
        return self._unexplained()

    def _unexplained(self) -> list[int]:
        """The columns that hold neither distances, nor notes, nor the numbers of the rows."""
        return [
            column
            for column, cell in enumerate(self._header)
            if not (column in self._roles or is_index(cell) or _NOTE.fullmatch(word(cell)))
        ]

    def pair_in(self, _: int, cells: list[str]) -> PairRange:
        width = len(self._header)
        if len(cells) > width:
            raise InputError(f"{len(cells)} columns, where the header has {width}")
        if self._is_aligned and len(cells) <= max(self._roles) and len(self._roles) > 1:
            raise InputError("which cell is empty? Write - for an end that is left open")
        cells = cells + [""] * (width - len(cells))
        for column in self._unknown:
            if _is_range(cells[column]):  # It may be a bound under a mistyped name.
                title = quoted(self._header[column])
                raise InputError(f"{title} may hold distances; call it at_least, at_most or note")
        bounds = list(self._bounds(cells))
        at_least = max((low for low, _ in bounds if low is not None), default=None)
        at_most = min((high for _, high in bounds if high is not None), default=None)
        first, second = name_in(cells[self._first]), name_in(cells[self._second])
        return _checked(first, second, (at_least, at_most))

    def _bounds(self, cells: list[str]) -> Iterator[Bounds]:
        for column, role in self._roles.items():
            cell = cells[column]
            if cell in MISSING or (role == "at_most" and cell.lower() in _UNBOUNDED):
                continue
            if role == "distance" and _number(cell) is not None:
                title = quoted(self._header[column])
                question = f"is {cell} under {title} the least distance, or the exact one?"
                raise InputError(f"{question} Call the column at_least or exactly")
            if role in ("range", "distance"):
                yield _range(cell)
            elif (number := _number(cell)) is None:
                raise InputError(f"a distance is a whole number from 0, not {quoted(cell)}")
            else:
                yield (number, None) if role == "at_least" else (None, number)


def _role(cell: str) -> str | None:
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, word(cell))), None)


def _number(text: str) -> int | None:
    number = integer(text.replace(",", "."))
    return number if number is not None and number >= 0 else None


def _is_range(text: str) -> bool:
    return bool(_RANGE.fullmatch(text)) or integer(text.replace(",", ".")) is not None


def _range(text: str) -> Bounds:
    if (exactly := _number(text := text.strip())) is not None:
        return exactly, exactly
    if len(text) > 30 or not (parts := _RANGE.fullmatch(text)):
        raise InputError(f"a range is written as 2..4, 2.., ..4 or 3, not as {quoted(text)}")
    low = parts["least"] or parts["low"] or parts["above"]
    high = parts["most"] or parts["high"] or parts["below"]
    return int(low) if low else None, int(high) if high else None


def _checked(first: str, second: str, bounds: Bounds) -> PairRange:
    at_least, at_most = bounds
    pair = f"{quoted(first)} and {quoted(second)}"
    if not first or not second or first == second:
        raise InputError(f"a pair needs two different vertices, not {pair}")
    if at_least is None and at_most is None:
        raise InputError(f"{pair} are given no distance; give at least one end of a range")
    if at_least is not None and at_most is not None and at_least > at_most:
        raise InputError(f"the range {at_least}..{at_most} of {pair} is empty; swap its ends")
    return PairRange(first, second, at_least, at_most)

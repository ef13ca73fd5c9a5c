"""Where an edge list's edges start, and in which columns. A doubt is an error, never a guess."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from cabp_instances.formats.edge_list.columns import matching_pairs, named_columns, word
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import MOST_TITLES, Row, integer, is_number, layout_of, rows

_SAMPLE = 3 * MOST_TITLES
"""So many rows show what an edge looks like in this file."""


class Preamble(NamedTuple):
    """The rows above the first edge."""

    titles: list[Row]
    header: Row | None = None
    is_doubtful: bool = False
    """Whether the header could as well be an edge."""

    def body(self, source: Source) -> Iterator[Row]:
        body = islice(rows(source), len(self.titles), None)
        if header := self.header:  # It recurs where files were joined end to end.
            return (row for row in body if row[1] != header[1])
        return body


def find_preamble(source: Source, has_header: bool | None) -> Preamble:
    sample = list(islice(rows(source), _SAMPLE))
    if has_header is False or not sample:
        return Preamble([])
    asked = {str(each).lower() for each in source.columns if integer(str(each)) is None}
    weight = source.options.weighted
    if not asked and isinstance(weight, str) and not is_number(weight):
        # Its name must stand above numbers, which tells a header from a title that mentions it.
        for index, (row, (_, below)) in enumerate(pairwise(sample[:MOST_TITLES])):
            is_there = weight.lower() in map(str.lower, row[1]) and len(row[1]) >= len(below) > 2
            if is_there and any(map(is_number, below)) and not any(map(is_number, row[1])):
                return Preamble(sample[:index], row)
    for index, row in enumerate(sample[:MOST_TITLES] if asked else ()):
        if asked <= {cell.lower() for cell in row[1]} and len(row[1]) > 1:
            return Preamble(sample[:index], row)
    return _Start(source, sample).preamble(bool(has_header))


class _Start:
    """The first rows, judged against the rows below them."""

    def __init__(self, source: Source, sample: list[Row]) -> None:
        self.source, self.sample = source, sample
        self.body = [cells for _, cells in sample[len(sample) // 2 :]]
        self.width = Counter(map(len, reversed(self.body))).most_common(1)[0][0]
        self.numeric = all(_is_numbered(cells) for cells in self.body[len(self.body) // 2 :])
        wide = enumerate(zip(*self.body, strict=False) if self.width > 2 else ())
        self.counts = [column for column, cells in wide if all(map(is_number, cells))]
        """A wide table's columns of numbers."""

    def preamble(self, has_header: bool) -> Preamble:
        top = self.sample[:MOST_TITLES]
        for index, row in enumerate(top):
            if columns := named_columns(row[1], self.width):
                is_edge = not (has_header or self.numeric) and bool(self._recur(row, columns))
                if not (is_edge and index):
                    is_late = any(self._is_edge(above, all) for above in top[:index])
                    return Preamble(top[:index], row, not has_header and (is_edge or is_late))
        if has_header:
            index = next((i for i, (_, cells) in enumerate(top) if len(cells) > 1), 0)
            return self._with_header(index)

        doubtful = None
        for index, row in enumerate(top):
            if self._is_title(row[1]):
                continue
            if self._is_edge(row):
                return doubtful or Preamble(top[:index])
            if self._is_header(row):
                if self._edge_follows(index):
                    return self._with_header(index)
            elif doubtful:
                break
            else:
                doubtful = Preamble(top[:index], row, is_doubtful=True)
        return doubtful or Preamble([])

    def _is_title(self, cells: list[str]) -> bool:
        if len(cells) == 1:
            return not is_number(cells[0])
        wordy = len(cells) > self.width and not is_number(cells[-1]) and not _is_numbered(cells)
        if wordy and (self.width > 2 or matching_pairs(cells)) and layout_of(self.source).separator:
            return False  # It is a header whose last columns are empty.
        if self.numeric and word(cells[0]) in ("n", "nodes", "vertices") and is_number(cells[1]):
            return not self._recur((0, cells), (0,))
        apart = len(cells) > self.width + 1 or all({*cells}.isdisjoint(edge) for edge in self.body)
        return (wordy and apart) or cells[0].endswith(":")

    def _is_edge(self, row: Row, quantifier: Callable[[Iterable[bool]], bool] = any) -> bool:
        cells = row[1]
        if len(cells) < 2:
            return is_number(cells[0])
        if self._has_corner(cells) or self._names_numbers(row):
            return False
        if _is_numbered(cells):
            return True
        if self.numeric:
            words = tuple(i for i in (0, 1) if integer(cells[i]) is None)
            return len(cells) == self.width and len(self._recur(row, words)) == len(words)
        if len(cells) > max(self.width, 2) and not is_number(cells[2]):
            return False
        usual_header = word("".join(cells[:2])) in ("uv", "ij", "xy") and len(self.sample) > 1
        if self._is_of_the_series(row) and not usual_header:
            return True
        recurring = self._recur(row, (0, 1))
        has_number = any(is_number(cells[c]) for c in (2, *self.counts) if c < len(cells))
        return has_number or quantifier(name in recurring for name in cells[:2])

    def _is_of_the_series(self, row: Row) -> bool:
        line, cells = row
        others = [other for number, other in self.sample if number > line and other != cells]
        shapes = {_shape(name) for other in others or [cells] for name in other[:2]} - {None}
        return all(_shape(name) in shapes for name in cells[:2])

    def _is_header(self, row: Row) -> bool:
        cells = row[1]
        if self.numeric:
            return len(cells) != self.width or not cells[0] or not any(map(is_number, cells[:2]))
        if self._has_corner(cells) or (len(cells) >= self.width - 1 and self._names_numbers(row)):
            return True
        is_paired = any(not self._recur(row, pair) for pair in matching_pairs(cells)[:1])
        return (is_paired or word(cells[0]) == "id") and not self._is_of_the_series(row)

    def _has_corner(self, cells: list[str]) -> bool:
        return not cells[0] and all(below[0] for below in self.body)

    def _names_numbers(self, row: Row) -> bool:
        """Whether a word that is no vertex stands above a column of numbers."""
        words = [
            c for c in self.counts if (cell := "".join(row[1][c : c + 1])) and not is_number(cell)
        ]
        return any(c > 1 or not (self.numeric or self._recur(row, (c,))) for c in words[::-1])

    def _edge_follows(self, index: int) -> bool:
        """Of two rows of column names, the lower one is the header. Units may stand below it."""
        below = [row for row in self.sample[index + 1 : index + 3] if {*row[1][:2]} - {"", "-"}]
        if self.numeric:
            return any(map(self._is_edge, below[:1]))
        return not any(row[1][1:] and self._names_numbers(row) for row in below[:1])

    def _with_header(self, index: int) -> Preamble:
        titles, row = self.sample[:index], self.sample[index]
        is_title = 2 != len(row[1]) < self.width - 1
        return Preamble([*titles, row]) if is_title else Preamble(titles, row)

    def _recur(self, row: Row, columns: tuple[int, ...]) -> set[str]:
        """The row's names that are vertices of some other row."""
        names, found = {row[1][column] for column in columns}, set[str]()
        reach = max(1, *columns) + (3 if self.width > 3 else 1)
        for _, cells in rows(self.source):
            if not names.isdisjoint(cells) and cells != row[1]:
                found |= names.intersection(cells[:reach])
                if found == names:
                    break
        return found


def _is_numbered(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(is_number, cells[:2]))


def _shape(name: str) -> str | None:
    """What names of one series share: a, b, c or n1, n2, n3."""
    if len(name) == 1 and name.isalpha():
        return "A" if name.isupper() else "a"
    shape = re.sub(r"\d+", "0", name)
    return shape if "0" in shape else None

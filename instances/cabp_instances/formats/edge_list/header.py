"""Where an edge list's edges start, and in which columns. A doubt is an error, never a guess."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

from cabp_core.errors import InputError
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import MOST_TITLES, Row, integer, is_number, rows

_SAMPLE = 3 * MOST_TITLES
"""Rows that show what an edge looks like in this file."""

_NOUN = r"(?:node|vertex|vertice|id|name|end|endpoint|point)"
_TAIL = re.compile(rf"{_NOUN}?(?:source|src|from|start|origin|tail|parent|first|row){_NOUN}*")
_HEAD = re.compile(
    rf"{_NOUN}?(?:target|tgt|dst|dest|destination|to|end|head|child|second|col(?:umn)?){_NOUN}*"
)
_PAIR = re.compile(r"(\D*)(?:1 \1[2]|a \1b|u \1v|i \1j|x \1y|0 \1[1])")
"""u v, node1 node2, city_a city_b and the like, which could as well be two vertices."""
_INDEX = re.compile(r"|(?:edge)?(?:id|index|no|nr|number)|edge")


@dataclass(frozen=True)
class Preamble:
    """The rows above the first edge."""

    titles: list[Row]
    header: Row | None = None
    columns: tuple[int, int] = (0, 1)
    understood: bool = False
    """Whether the header's words say which columns hold the ends."""


def find_preamble(source: Source, has_header: bool | None) -> Preamble:
    if has_header is False:
        return Preamble([])
    sample = list(islice(rows(source), _SAMPLE))
    return _Start(source, sample).preamble(bool(has_header)) if sample else Preamble([])


def named_columns(cells: list[str], width: int = 0) -> tuple[int, int] | None:
    """The columns of a header such as source,target or weight,from,to above rows of `width`."""
    words = [_word(cell) for cell in cells]
    tails = [i for i, word in enumerate(words) if _TAIL.fullmatch(word)]
    heads = [i for i, word in enumerate(words) if _HEAD.fullmatch(word)]
    # "Roads from Bern to Basel" is a title.
    if tails and heads and (abs(tails[0] - heads[0]) == 1 or len(cells) == width):
        return tails[0], heads[0]
    return None


class _Start:
    """The first rows, judged against the rows below them."""

    def __init__(self, source: Source, sample: list[Row]) -> None:
        self.source, self.sample = source, sample
        self.body = [cells for _, cells in sample[len(sample) // 2 :]]
        self.width = Counter(map(len, reversed(self.body))).most_common(1)[0][0]
        self.numeric = all(_is_numbered(cells) for cells in self.body[len(self.body) // 2 :])

    def preamble(self, has_header: bool) -> Preamble:
        top = self.sample[:MOST_TITLES]
        for index, row in enumerate(top):
            columns = named_columns(row[1], self.width)
            if columns and (has_header or self._heads(index, columns)):
                return Preamble(top[:index], row, columns, understood=True)
        if has_header:
            index = next((i for i, (_, cells) in enumerate(top) if len(cells) > 1), 0)
            return self._with_header(index)

        doubtful = None
        for index, row in enumerate(top):
            if self._is_title(row[1]):
                continue
            if self._is_edge(row):
                if doubtful is None:
                    return Preamble(top[:index])
                break
            if self._is_header(row):
                if not self.numeric or self._edge_follows(index):
                    return self._with_header(index)
            elif doubtful:
                break
            else:
                doubtful = row
        if doubtful:
            raise self._doubt(doubtful)
        return Preamble([])

    def _heads(self, index: int, columns: tuple[int, int]) -> bool:
        """Whether a row of column names is a header, and not an edge between those words."""
        row = self.sample[index]
        edges_above = any(self._is_edge(above, all) for above in self.sample[:index])
        if self.numeric or not self._recur(row, columns):
            if edges_above:
                raise self._doubt(row)
            return True
        if index == 0:
            raise self._doubt(row)
        return False

    def _is_title(self, cells: list[str]) -> bool:
        if len(cells) == 1:
            return not is_number(cells[0])
        wordy = len(cells) > self.width and not is_number(cells[-1]) and not _is_numbered(cells)
        apart = len(cells) > self.width + 1 or all({*cells}.isdisjoint(edge) for edge in self.body)
        return (wordy and apart) or cells[0].endswith(":")

    def _is_edge(self, row: Row, quantifier: Callable[[Iterable[bool]], bool] = any) -> bool:
        cells = row[1]
        if len(cells) < 2:
            return is_number(cells[0])
        if not cells[0] or (len(cells) > 2 and self._has_weights() and not is_number(cells[2])):
            return False
        if _is_numbered(cells):
            return True
        if self.numeric:
            words = tuple(i for i in (0, 1) if integer(cells[i]) is None)
            return len(cells) == self.width and len(self._recur(row, words)) == len(words)
        if len(cells) > max(self.width, 2) and not is_number(cells[2]):
            return False
        usual_header = _word("".join(cells[:2])) in ("uv", "ij", "xy") and len(self.sample) > 1
        if self._is_of_the_series(row) and not usual_header:
            return True
        weighted = len(cells) > 2 and is_number(cells[2])
        recurring = self._recur(row, (0, 1))
        return weighted or quantifier(name in recurring for name in cells[:2])

    def _is_of_the_series(self, row: Row) -> bool:
        line, cells = row
        others = [other for number, other in self.sample if number > line and other != cells]
        shapes = {_shape(name) for other in others or [cells] for name in other[:2]} - {None}
        return all(_shape(name) in shapes for name in cells[:2])

    def _is_header(self, row: Row) -> bool:
        cells = row[1]
        if self.numeric:
            return len(cells) != self.width or not cells[0] or not any(map(is_number, cells[:2]))
        if len(cells) > 2 and len(cells) == self.width and self._has_weights():
            return True
        return not cells[0] or bool(_paired_columns(cells) and not self._is_of_the_series(row))

    def _edge_follows(self, index: int) -> bool:
        return any(self._is_edge(row) for row in self.sample[index + 1 : index + 2])

    def _has_weights(self) -> bool:
        return all(len(cells) > 2 and is_number(cells[2]) for cells in self.body)

    def _with_header(self, index: int) -> Preamble:
        titles, row = self.sample[:index], self.sample[index]
        cells = row[1]
        if paired := _paired_columns(cells):
            # A longer run, a b c d, may head a matrix.
            return Preamble(titles, row, paired, understood=len(cells) <= 3)
        if len(cells) < self.width and len(cells) != 2:
            return Preamble([*titles, row])
        indexed = len(cells) > 2 and self.width > 2 and _INDEX.fullmatch(_word(cells[0]))
        return Preamble(titles, row, (1, 2) if indexed else (0, 1))

    def _recur(self, row: Row, columns: tuple[int, ...]) -> set[str]:
        """The row's names that are vertices of some other row."""
        names, found = {row[1][column] for column in columns}, set[str]()
        for _, cells in rows(self.source):
            if not names.isdisjoint(cells) and cells != row[1]:
                found |= names.intersection(cells[: max(1, *columns) + 1])
                if found == names:
                    break
        return found

    def _doubt(self, row: Row) -> InputError:
        other = " (rows with more names may be adjlist or sif)" * (len(row[1]) > 2)
        return self.source.error(
            row[0],
            f"is {quoted(' '.join(row[1]))} a header or an edge? Say which with --input-format "
            f"edgelist-header or edgelist-noheader; put # before a title{other}",
        )


def _paired_columns(cells: list[str]) -> tuple[int, int] | None:
    words = [_word(cell) for cell in cells]
    for i in range(min(len(words) - 1, 2)):
        if _PAIR.fullmatch(f"{words[i]} {words[i + 1]}") and not is_number(cells[i]):
            return i, i + 1
    return None


def _is_numbered(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(is_number, cells[:2]))


def _word(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def _shape(name: str) -> str | None:
    """What names of one series share: a, b, c or n1, n2, n3."""
    if len(name) == 1 and name.isalpha():
        return "A" if name.isupper() else "a"
    shape = re.sub(r"\d+", "0", name)
    return shape if "0" in shape else None

"""What the formats share that declare their size and then list numbered edges."""

import re
from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import COMMENT_MARKS, Row, integer
from cabp_instances.formats.weights import Weights

ONE_END = "an edge needs two vertices; is the file cut short?"

_NOISE = re.compile(r'[,;|"]')
_REMARK = re.compile(r"#.*|(?<=\s)(?:%|//).*|(?<=\d)%\s*+[^\W\d].*")
_NOISE_OR_REMARK = re.compile(r'[,;|"#%/]')
_DECIMAL_COMMA = re.compile(r'^[^,#%]*\d[\s;|"]+(-?\d+,\d+)(?:[\s;|"]|$)')
"""Where commas part nothing else, 2,5 is one weight."""
_VALUE = re.compile(
    r"[+-]?(\d+(?:\.\d*)?|\.\d+|nan|inf(?:inity)?)(?:[edq][ +-]?\d+|[+-]\d+)?", re.I
)


class NumberedGraph:
    """The n vertices and m edges that a file declares on `line`, and the edges that follow."""

    def __init__(self, source: Source, line: int, n: int, m: int | None = None) -> None:
        check_declared(source, line, n, m)
        self.source, self.line, self.n, self.m = source, line, n, m
        self.vertices: Sequence[Hashable] = range(1, n + 1)
        self.ends, self.weights, self.zeros = array("i"), Weights(source.options), 0

    def places(self, line: int, cells: list[str], first: int = 1) -> list[int]:
        """The positions of the vertices that the cells number, from `first`."""
        places = [number - first for number in counts(self.source, line, cells)]
        for place in places:
            if not 0 <= place < self.n:
                problem = f"vertex {place + first} is outside {first}..{first + self.n - 1}"
                raise self.source.error(line, problem)
        return places

    def add(self, line: int, tail: int, heads: Iterable[int]) -> None:
        for head in heads:
            self.ends.extend((tail, head))
        self.source.check_size(line, edges=len(self.ends) // 2)

    def read_edges(self, rows: Iterable[Row], first: int = 1) -> None:
        """Each row has two vertices, and perhaps a weight."""
        n, append, weights = self.n, self.ends.append, self.weights
        for line, cells in rows:
            if len(cells) < 2:
                raise self.source.error(line, ONE_END)
            try:
                u, v = int(cells[0]) - first, int(cells[1]) - first
            except ValueError:
                u = v = -1
            if not (0 <= u < n and 0 <= v < n):  # It is spelt as 7.0, or is a mistake.
                u, v = self.places(line, cells[:2], first)
            if weights.are_wanted:  # Of several numbers, none is taken for the weight.
                weights.add([" ".join(cells[2:])], line)
            elif len(cells) > 2 and weights.has_room and u != v:
                weights.add(cells[2:3])
            append(u)
            append(v)
        self.source.check_size(self.line, edges=len(self.ends) // 2)

    def check_edges(self) -> None:
        """Some files list each edge in both directions but count it once."""
        ends = np.asarray(self.ends).reshape(-1, 2)
        if self.m and not (len(ends) == 2 * self.m and is_mirrored(ends)):
            check_count(self.source, self.line, self.m, len(ends), "edges")

    def listing(self, directed: bool = False, matrix: bool = False) -> Listing:
        return Listing(self.vertices, self.ends, directed, matrix, self.zeros, weights=self.weights)


def words(source: Source, comment_marks: tuple[str, ...] = COMMENT_MARKS) -> Iterator[Row]:
    """Rows of bare words, parted by any separator that a spreadsheet may have put in."""
    is_weighted = source.options.weighted
    for number, line in source.lines():
        cells = bare_words(line)
        if is_weighted and "," in line and (weight := _DECIMAL_COMMA.search(line)):
            cells = [*bare_words(line[: weight.start(1)]), weight[1]]
        if cells and not cells[0].startswith(comment_marks):
            yield number, cells


def bare_words(line: str) -> list[str]:
    """The words of a line, up to a remark at its end."""
    if _NOISE_OR_REMARK.search(line):
        line = _NOISE.sub(" ", _REMARK.sub("", line, count=1))
    return line.split()


def all_whole(cells: list[str]) -> bool:
    return all(cell.isdecimal() or integer(cell) is not None for cell in cells)


def counts(source: Source, line: int, cells: list[str]) -> list[int]:
    """The cells as whole numbers that are not negative."""
    numbers = []
    for cell in cells:
        number = integer(cell)
        if number is None and cell.isdecimal():
            raise source.error(line, f"{quoted(cell)} is beyond every limit")
        if number is None or number < 0:
            raise source.error(line, f"expected a whole number, found {quoted(cell)}")
        numbers.append(number)
    return numbers


def check_declared(source: Source, line: int, n: int, m: int | None) -> None:
    source.check_size(line, n, m or 0)
    if m == 0:
        raise source.error(line, "the graph has no edges, so there is no distance to maximise")


def check_square(source: Source, line: int, height: int, width: int) -> None:
    if height != width:
        raise source.error(line, f"the matrix is {height} × {width}; a graph's matrix is square")


def is_zero(source: Source, line: int, value: str) -> bool:
    """Whether a matrix entry is zero, in C's or Fortran's notation."""
    found = _VALUE.fullmatch(value)
    if not found:
        raise source.error(line, f"expected a number, found {quoted(value)}")
    return not found[1].strip("0.")


def nonzero(source: Source, line: int, values: list[str], weights: Weights) -> list[int]:
    """The places of the entries that are not zero."""
    zeros = {value for value in dict.fromkeys(values) if is_zero(source, line, value)}
    places = [place for place, value in enumerate(values) if value not in zeros]
    entries = [values[place] for place in places] if weights.are_wanted else {*values} - zeros
    weights.add(entries, line)
    return places


def check_real(source: Source, line: int, is_complex: bool, is_skew: bool) -> None:
    """Refuse to take weights from a matrix that also has imaginary or negated entries."""
    if source.options.weighted and (is_complex or is_skew):
        kind = "complex" if is_complex else "skew-symmetric"
        problem = f"{source.name}, line {line}: weights cannot be read from a {kind} matrix"
        raise Weights(source.options).refusal(f"{problem}; save it as a real one", False)


def is_mirrored(ends: NDArray[np.integer[Any]]) -> bool:
    """Whether each pair is listed as often in one direction as in the other."""
    return np.array_equal(ends[np.lexsort(ends.T)], ends[np.lexsort(ends.T[::-1]), ::-1])


def check_count(source: Source, line: int, declared: int, found: int, noun: str) -> None:
    if found != declared:
        hint = "; is it cut short?" if found < declared else ""
        raise source.error(line, f"declares {declared:,} {noun}, but has {found:,}{hint}")


def numbering(
    source: Source, line: int, used: list[int], n: int | None
) -> tuple[Sequence[int], list[str]]:
    """The vertices, from the sorted numbers in the edges and any declared count; and a remark."""
    source.check_size(line, vertices=n or len(used))
    first = min(used[0], 1)
    if n is not None and n != len(used):
        if first < 0 or used[-1] >= first + n:
            problem = f"declares {n:,} vertices, but the edges have {len(used):,}, up to {used[-1]}"
            raise source.error(line, problem)
        return range(first, first + n), []
    span = used[-1] - first + 1
    if n or first < 0 or span == len(used):
        return used, []
    example = next(number for number, vertex in enumerate(used, first) if number != vertex)
    return used, [
        f"{span - len(used):,} of the numbers {first}..{used[-1]} (first {example}) are in no "
        f"edge, so are not vertices (the comment '# vertices: {span}' would keep them)"
    ]

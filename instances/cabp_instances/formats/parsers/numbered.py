"""What the formats share that declare their size and then list numbered edges."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabp_core.graph import Ints
from cabp_instances.formats.listing import Weights
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import Row, integer

_NOISE = re.compile(r'[,;|"]')
_REMARK = re.compile(r"#.*|(?<=\s)(?:%|//).*|(?<=\d)%\s*+[^\W\d].*")
_NOISE_OR_REMARK = re.compile(r'[,;|"#%/]')
_VALUE = re.compile(
    r"[+-]?(\d+(?:\.\d*)?|\.\d+|nan|inf(?:inity)?)(?:[edq][ +-]?\d+|[+-]\d+)?", re.I
)


@dataclass(frozen=True)
class Size:
    """The counts that a file declares, and where."""

    line: int
    vertices: int
    edges: int | None
    weights: Weights = field(default_factory=Weights)
    """Of the edges that `read_ends` finds below."""


def words(source: Source, comment_marks: tuple[str, ...]) -> Iterator[Row]:
    """Rows of bare words, parted by any separator that a spreadsheet may have put in."""
    for number, line in source.lines():
        cells = bare_words(line)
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


def declared_size(source: Source, line: int, vertices: int, edges: int | None) -> Size:
    source.check_size(line, vertices, edges or 0)
    if edges == 0:
        raise source.error(line, "the graph has no edges, so there is no distance to maximise")
    return Size(line, vertices, edges)


def check_square(source: Source, line: int, height: int, width: int) -> None:
    if height != width:
        raise source.error(line, f"the matrix is {height} × {width}; a graph's matrix is square")


def read_ends(source: Source, size: Size, edges: Iterable[Row], first: int = 1) -> Ints:
    """The first two cells of each row, as positions among vertices that start at `first`."""
    ends, last = array("i"), size.vertices + first - 1
    for line, cells in edges:
        if len(cells) < 2:
            raise source.error(line, "an edge needs two vertices; is the file cut short?")
        try:
            u, v = int(cells[0]), int(cells[1])
        except ValueError:
            u, v = counts(source, line, cells[:2])
        if not (first <= u <= last and first <= v <= last):
            stranger = cells[1] if first <= u <= last else cells[0]
            raise source.error(line, f"vertex {stranger:.40} is outside {first}..{last}")
        if len(cells) > 2 and size.weights.has_room and u != v:
            size.weights.add(cells[2:3])
        ends.append(u)
        ends.append(v)
    return np.asarray(ends, dtype=np.int32).reshape(-1, 2) - first


def is_zero(source: Source, line: int, value: str) -> bool:
    """Whether a matrix entry is zero, in C's or Fortran's notation."""
    found = _VALUE.fullmatch(value)
    if not found:
        raise source.error(line, f"expected a number, found {quoted(value)}")
    return not found[1].strip("0.")


def nonzero(source: Source, line: int, values: list[str], weights: Weights) -> list[int]:
    """The places of the entries that are not zero."""
    zeros = {value for value in dict.fromkeys(values) if is_zero(source, line, value)}
    weights.add(set(values) - zeros)
    return [place for place, value in enumerate(values) if value not in zeros]


def is_mirrored(ends: NDArray[np.integer[Any]]) -> bool:
    """Whether each pair is listed as often in one direction as in the other."""
    return np.array_equal(ends[np.lexsort(ends.T)], ends[np.lexsort(ends.T[::-1]), ::-1])


def check_edges(source: Source, size: Size, ends: Ints) -> None:
    """Some files list each edge in both directions but count it once."""
    if not (len(ends) == 2 * (size.edges or 0) and is_mirrored(ends)):
        check_complete(source, size, len(ends))


def check_complete(source: Source, size: Size, found: int, noun: str = "edges") -> None:
    if size.edges is not None and found != size.edges:
        hint = "; is it cut short?" if found < size.edges else ""
        raise source.error(size.line, f"declares {size.edges:,} {noun}, but has {found:,}{hint}")

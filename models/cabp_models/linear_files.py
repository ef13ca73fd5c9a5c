"""A programme of binary variables as the LP and free MPS files that every MIP solver reads."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, TextIO

from cabp_models.linear import Programme

# Some readers cut a line at 255 characters.
_NAMES_PER_LINE = 10


def write_lp(linear: Programme, letter: str, file: TextIO, comments: Iterable[str] = ()) -> None:
    """The variables are called `letter`_v_l."""
    names = _column_names(linear, letter)
    _write_comments(file, "\\", comments)
    file.write(f"Minimize\n nothing: 0 {names[0]}\nSubject To\n")
    for row, entries in enumerate(_lines_of(linear.matrix)):
        terms = [f"{'+' if entry > 0 else '-'} {names[column]}" for column, entry in entries]
        total = _wrap(terms).removeprefix("+ ") or f"0 {names[0]}"
        sense = "=" if row < linear.equalities else "<="
        file.write(f" r{row + 1}: {total} {sense} {linear.limits[row]:.0f}\n")
    # Some readers forget the bounds of a variable that is declared binary.
    ranges = list(zip(names, linear.lower, linear.upper, strict=True))
    if fixed := [f" {name} = {lower:.0f}\n" for name, lower, upper in ranges if lower == upper]:
        file.writelines(["Bounds\n", *fixed])
    free = [name for name, lower, upper in ranges if lower < upper]
    file.write(f"Binary\n {_wrap(free)}\nEnd\n")


def write_mps(linear: Programme, letter: str, file: TextIO, comments: Iterable[str] = ()) -> None:
    names, rows = _column_names(linear, letter), range(linear.matrix.shape[0])
    _write_comments(file, "*", comments)
    file.write("NAME cabp\nROWS\n N nothing\n")
    file.writelines(f" {'E' if row < linear.equalities else 'L'} r{row + 1}\n" for row in rows)
    file.write("COLUMNS\n begin 'MARKER' 'INTORG'\n")
    for name, entries in zip(names, _lines_of(linear.matrix.tocsc()), strict=True):
        file.writelines(f" {name} r{row + 1} {entry:.0f}\n" for row, entry in entries)
    file.write(" end 'MARKER' 'INTEND'\nRHS\n")
    file.writelines(f" rhs r{row + 1} {linear.limits[row]:.0f}\n" for row in rows)
    file.write("BOUNDS\n")
    for name, lower, upper in zip(names, linear.lower, linear.upper, strict=True):
        file.write(f" {'UP' if lower < upper else 'FX'} bound {name} {upper:.0f}\n")
    file.write("ENDATA\n")


def _column_names(linear: Programme, letter: str) -> list[str]:
    vertices, labels = range(1, linear.vertices + 1), range(1, linear.n + 1)
    return [f"{letter}_{vertex}_{label}" for vertex in vertices for label in labels]


def _lines_of(matrix: Any) -> Iterator[Iterable[tuple[int, float]]]:
    """The places and entries, each 1 or -1, of each row of a CSR matrix or column of a CSC one."""
    for start, stop in pairwise(matrix.indptr):
        yield zip(
            matrix.indices[start:stop].tolist(), matrix.data[start:stop].tolist(), strict=True
        )


def _wrap(words: list[str]) -> str:
    starts = range(0, len(words), _NAMES_PER_LINE)
    return "\n  ".join(" ".join(words[start : start + _NAMES_PER_LINE]) for start in starts)


def _write_comments(file: TextIO, mark: str, comments: Iterable[str]) -> None:
    file.writelines(f"{mark} {line}\n" for comment in comments for line in comment.splitlines())

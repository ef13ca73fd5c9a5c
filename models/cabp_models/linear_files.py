"""The linear lowering as the LP and free MPS files that every MIP solver reads."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, TextIO

from cabp_models.linear import LinearModel

# Some readers cut a line at 255 characters.
_NAMES_PER_LINE = 10


def write_lp(linear: LinearModel, file: TextIO, comments: Iterable[str] = ()) -> None:
    names = _column_names(linear)
    _write_comments(file, "\\", comments)
    file.write(f"Minimize\n nothing: 0 {names[0]}\nSubject To\n")
    for row, columns in enumerate(_lines_of(linear.matrix)):
        total = _wrap([names[column] for column in columns], " +")
        file.write(f" r{row + 1}: {total} {'=' if row < linear.equalities else '<='} 1\n")
    # Some readers forget the bounds of a variable that is declared binary.
    fixed = [name for name, upper in zip(names, linear.upper, strict=True) if not upper]
    free = [name for name, upper in zip(names, linear.upper, strict=True) if upper]
    if fixed:
        file.write("Bounds\n")
        file.writelines(f" {name} = 0\n" for name in fixed)
    file.write(f"Binary\n {_wrap(free, '')}\nEnd\n")


def write_mps(linear: LinearModel, file: TextIO, comments: Iterable[str] = ()) -> None:
    names, rows = _column_names(linear), range(linear.matrix.shape[0])
    _write_comments(file, "*", comments)
    file.write("NAME cabp\nROWS\n N nothing\n")
    file.writelines(f" {'E' if row < linear.equalities else 'L'} r{row + 1}\n" for row in rows)
    file.write("COLUMNS\n begin 'MARKER' 'INTORG'\n")
    for name, entries in zip(names, _lines_of(linear.matrix.tocsc()), strict=True):
        file.writelines(f" {name} r{row + 1} 1\n" for row in entries)
    file.write(" end 'MARKER' 'INTEND'\nRHS\n")
    file.writelines(f" rhs r{row + 1} 1\n" for row in rows)
    file.write("BOUNDS\n")
    for name, upper in zip(names, linear.upper, strict=True):
        file.write(f" UP bound {name} 1\n" if upper else f" FX bound {name} 0\n")
    file.write("ENDATA\n")


def _column_names(linear: LinearModel) -> list[str]:
    vertices, labels = range(1, linear.vertices + 1), range(1, linear.n + 1)
    return [f"x_{vertex}_{label}" for vertex in vertices for label in labels]


def _lines_of(matrix: Any) -> Iterator[list[int]]:
    """Where each row of a CSR matrix, or each column of a CSC one, has its ones."""
    for start, stop in pairwise(matrix.indptr):
        yield matrix.indices[start:stop].tolist()


def _wrap(names: list[str], separator: str) -> str:
    starts = range(0, len(names), _NAMES_PER_LINE)
    lines = (f"{separator} ".join(names[start : start + _NAMES_PER_LINE]) for start in starts)
    return f"\n {separator} ".join(lines)


def _write_comments(file: TextIO, mark: str, comments: Iterable[str]) -> None:
    file.writelines(f"{mark} {line}\n" for comment in comments for line in comment.splitlines())

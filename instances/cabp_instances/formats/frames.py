"""Whether a data frame is a matrix, and which vertex each of its rows and columns stands for."""

from collections.abc import Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats import plain_data
from cabp_instances.formats.edge_list.columns import named_columns
from cabp_instances.formats.values import int_if_whole, is_missing

_MOST_ROWS_A_COLUMN = 1000
"""A longer frame is a table of edges. More admit thinner matrices, and slow long tables down."""
_BY_PLACE = "if they stand for the same vertices in the same order, pass frame.to_numpy()"


class NamedMatrix(NamedTuple):
    """A row and a column of one name are one vertex, wherever they stand."""

    rows: Sequence[Any]
    columns: Sequence[Any]
    entries: Any

    def places(self) -> tuple[list[Any], list[int], list[int]]:
        """The vertices, and the place among them of each row and of each column."""
        keys = [[*map(_key, names)] for names in (self.rows, self.columns)]
        if any(len({*each}) < len(each) for each in keys):
            raise InputError(f"rows or columns of the matrix share a name; {_BY_PLACE}")
        if any(map(is_missing, [*self.rows, *self.columns])):
            raise InputError("a row or column of the matrix has a missing name, such as NaN")
        # The rows' spelling wins, as a CSV file's header turns numbers into text.
        named = dict(zip(keys[1] + keys[0], [*self.columns, *self.rows], strict=True))
        place = {key: number for number, key in enumerate(named)}
        return [*named.values()], [place[key] for key in keys[0]], [place[key] for key in keys[1]]

    def without_totals(self) -> "NamedMatrix":
        """`margins=True` adds a row and a column of one name, which hold the sums."""
        if min(self.entries.shape) < 2 or self.rows[-1] != self.columns[-1]:
            return self
        if not (isinstance(self.rows[-1], str) and _are_numbers(self.entries)):
            return self
        values = self.entries.astype(float)
        if not values[-1, -1] > 0:
            return self
        if all(np.allclose(each[-1], each[:-1].sum(axis=0)) for each in (values, values.T)):
            return NamedMatrix(self.rows[:-1], self.columns[:-1], self.entries[:-1, :-1])
        if self.rows[-1] == "All":
            raise InputError("is 'All' a vertex, or the margins? Rename it, or leave them out")
        return self


def pandas_matrix(frame: Any) -> NamedMatrix | None:
    """The matrix whose rows are named by the index. A table of edges gives None."""
    while frame.columns.nlevels > frame.index.nlevels and len(frame.columns.unique(0)) == 1:
        frame = frame.droplevel(0, axis=1)  # `pivot` puts the name of the values above them.
    rows, columns = [*frame.index], [*frame.columns]
    shared = {*map(_key, rows)} & {*map(_key, columns)}
    is_crossed = all(axis.names[-1] is not None for axis in (frame.index, frame.columns))
    # The usual index 0, 1, 2, … names vertices only beside columns that are other numbers.
    is_numbered = all(_key(name).isdecimal() for name in columns) and not _are_places(columns)
    if _are_places(rows) and not (is_crossed or (shared and is_numbered)):
        return None
    matrix = NamedMatrix(rows, columns, frame.to_numpy())
    if len(shared) == len({*rows}) == len({*columns}) and not _are_places(columns):
        return matrix
    if _has_ends(columns) or not _are_numbers(matrix.entries):
        return None
    if is_crossed:
        return matrix
    if _are_places(columns):
        return _under_numbers(matrix, is_permuted=len(shared) == len(rows) == len(columns))
    if len(rows) == len(columns) and plain_data.is_matrix(matrix.entries.tolist()):
        return _unless_renamed(matrix, shared)
    return matrix if shared else None


def matrix_in(labels: list[Any], rows: list[tuple[Any, ...]]) -> NamedMatrix | None:
    """The matrix in a frame without an index, perhaps beside a column of its rows' names."""
    if _has_ends(labels) or len(labels) < 3 or not rows:
        return None
    if len(rows) > _MOST_ROWS_A_COLUMN * len(labels):
        return None
    cells = np.fromiter((cell for row in rows for cell in row), object).reshape(len(rows), -1)
    words = [column for column, cell in enumerate(rows[0]) if isinstance(cell, str)]
    at = words[0] if words else 0
    names, others = cells[:, at].tolist(), [*labels[:at], *labels[at + 1 :]]
    keys, entries = {*map(_key, names)}, np.delete(cells, at, axis=1)
    shared = set() if _are_places(labels) else keys & {*map(_key, others)}
    if len(keys) == len(names) and shared:
        matrix = NamedMatrix(names, others, entries)
        if len(shared) == len(names) == len(others):
            return matrix
        if (words or isinstance(labels[0], str)) and _are_numbers(entries):
            return _unless_renamed(matrix, shared)
    if plain_data.is_matrix(rows):
        return NamedMatrix(labels, labels, cells)
    is_wide = len(labels) > 3 or not _are_places(labels)
    if is_wide and len(rows) > 2 and all(_is_flag(cell) for cell in entries.flat):
        problem = "the frame holds only 0 and 1, but no row is named as a column is"
        raise InputError(f"{problem}; give a matrix the same names on both sides, or list edges")
    return None


def _under_numbers(matrix: NamedMatrix, is_permuted: bool) -> NamedMatrix | None:
    """The columns are 0, 1, 2, …, as they also are in a table of edges without a header."""
    rows, columns, entries = matrix
    if len(rows) != len(columns):
        return None
    if is_permuted:
        is_matrix = len(rows) > 3 or plain_data.is_matrix(entries[np.argsort(rows)].tolist())
        return matrix if is_matrix else None
    return NamedMatrix(rows, rows, entries) if plain_data.is_matrix(entries.tolist()) else None


def _unless_renamed(matrix: NamedMatrix, shared: set[str]) -> NamedMatrix:
    """R writes the column of 1 as X1, and that of 'New York' as 'New.York'."""
    rows, columns, entries = matrix
    is_edge = entries != 0
    is_mirrored = len(rows) == len(columns) and (is_edge == is_edge.T).all()
    pairs = zip(map(_key, rows), map(_key, columns), strict=False)
    is_aligned = all(row == column for row, column in pairs if row in shared or column in shared)
    if not shared and is_mirrored and not is_edge.diagonal().any():
        return NamedMatrix(columns, columns, entries)
    if not shared or (is_mirrored and is_aligned):
        by_name = "if they are different vertices, name the axes, as pandas.crosstab does"
        raise InputError(f"the rows have other names than the columns; {_BY_PLACE}; {by_name}")
    return matrix


def _key(name: Any) -> str:
    return str(int_if_whole(name))


def _are_places(names: list[Any]) -> bool:
    return names == [*range(len(names))]


def _has_ends(labels: list[Any]) -> bool:
    return named_columns([*map(str, labels)], len(labels)) is not None


def _are_numbers(entries: Any) -> bool:
    if entries.dtype.kind != "O":
        return entries.dtype.kind in "biuf"
    return all(isinstance(cell, Number | np.bool_) or is_missing(cell) for cell in entries.flat)


def _is_flag(cell: Any) -> bool:
    return is_missing(cell) or (isinstance(cell, Number | np.bool_) and cell in (0, 1))

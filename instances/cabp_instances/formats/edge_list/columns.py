"""The user's choice of two columns, and the question that asks for it."""

import csv
import re
import shlex
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

from cabp_core.errors import InputError, unknown_name
from cabp_instances.formats.edge_list.column_names import Pair
from cabp_instances.formats.table import integer

_TYPABLE = re.compile(r'(?!\d+$)\w[^\x00-\x1f,"]{0,60}')


class ColumnsNeeded(InputError):
    """A problem, and the two columns whose naming would settle it."""

    def __str__(self) -> str:
        return f"{self.args[0]} columns={tuple(self.args[1])}"


def flag(words: Iterable[object]) -> str:
    return f"--columns {shlex.quote(','.join(map(str, words)))}"


def two_columns(given: Any) -> tuple[Any, ...]:
    """The user's choice, from "A,B" or a pair. Any other label of a data frame stays as it is."""
    if isinstance(given, str):
        given = [cell.strip() for cell in next(csv.reader([" ".join(given.splitlines())]))]
    chosen = tuple(given) if isinstance(given, Iterable) else ()
    if len(chosen) != 2 or any(isinstance(each, str) and not each for each in chosen):
        raise InputError("name two columns, as in from,to, or number them, as in 2,3")
    return chosen


def number_of(column: object) -> int | None:
    return integer(str(column)) if isinstance(column, str | Integral) else None


def positions(given: Sequence[object], header: Sequence[str], numbers: Sequence[int]) -> Pair:
    """The places of the columns that the user names, or numbers as `numbers` does."""
    tail, head = (_position(column, header, numbers) for column in given)
    if tail == head:
        raise InputError("the two ends need different columns")
    return tail, head


def _position(column: object, header: Sequence[str], numbers: Sequence[int]) -> int:
    if (number := number_of(column)) is not None:
        if number not in numbers:
            if number < 1:
                raise InputError("columns are numbered from 1")
            raise InputError(f"column {number} is empty or missing; the last is {numbers[-1]}")
        return numbers.index(number)
    found = [i for i, cell in enumerate(header) if cell == column]
    found = found or [i for i, cell in enumerate(header) if cell.lower() == str(column).lower()]
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are called {column!r}; give its number")
    if not found:
        raise unknown_name("column", str(column), [cell for cell in header if cell.isprintable()])
    return found[0]


def spelt(pair: Pair, header: Sequence[str], numbers: Sequence[int]) -> list[str | int]:
    """The columns as the user would give them: by their names where those can be typed."""
    typable = {w for w in header[: max(pair) + 1] if _TYPABLE.fullmatch(w) and header.count(w) == 1}
    return [header[c] if typable.intersection(header[c : c + 1]) else numbers[c] for c in pair]


def question(spellings: Sequence[Sequence[object]]) -> str:
    choices = ", or ".join(f"{tail!r:.40} and {head!r:.40}" for tail, head in spellings[:4])
    return f"are the ends of the edges in the columns {choices}? Say which, as in"

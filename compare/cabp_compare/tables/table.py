"""Tables as plain text in cells, from which every format is written."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

_WIDEST_TITLE = 16


@dataclass(frozen=True)
class Cell:
    text: str
    """The text is not yet escaped for any format."""
    number: float | None = None
    """What to sort by, if not by the text."""
    mark: str = ""
    """A sign after the digits, which hangs outside the column."""
    best: bool = False
    spread: str = ""
    """The median and the range over the seeds."""
    time: str = ""
    """How long the proof took."""
    hint: str = ""
    log: str | None = None
    """The file of the run's log, within the results folder."""

    @classmethod
    def of(cls, number: float | None, write: Callable[[float], str] = str) -> "Cell":
        return cls("–") if number is None else cls(write(number), number)

    @property
    def tail(self) -> str:
        return f"{self.mark} ({self.spread})" if self.spread else self.mark


@dataclass(frozen=True)
class Column:
    title: str
    subtitle: str = ""
    group: str = ""

    @property
    def lines(self) -> list[str]:
        """The title. A long one has a line for its back end, and one for each of its settings."""
        parts = re.fullmatch(r"(.+?) \((.+=.+)\)(.*)", self.title)
        if not parts or len(self.title) <= _WIDEST_TITLE:
            return [self.title]
        return [parts[1] + parts[3], *parts[2].split(", ")]


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    totals: Sequence[Sequence[Cell]] = ()

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each heading over neighbouring columns, and how many it spans."""
        runs = groupby(column.group for column in self.columns)
        return [(group, len(list(members))) for group, members in runs]

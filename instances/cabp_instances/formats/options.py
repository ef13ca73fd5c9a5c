"""What a user says about how to read a graph, and the error that advises what to say."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from cabp_core.errors import InputError


@dataclass(frozen=True)
class ReadingOptions:
    input_format: str | None = None
    columns: Any = None
    """The names or numbers of a table's two ends, as "A,B" or as a pair."""
    weighted: bool | str = False
    """Whether the edges' weights are read, or else the column or attribute that holds them."""

    def __post_init__(self) -> None:
        if not isinstance(self.weighted, bool | str) or self.weighted == "":
            expected = "True, False, or the name of a column or attribute"
            raise InputError(f"weighted must be {expected}, not {self.weighted!r:.60}")


class ReadingError(InputError):
    """An input that other options may read.

    A parser's message says only what is wrong. `with_tried_advice` adds the options that work.
    """

    def __init__(self, message: str, advice: Iterable[ReadingOptions] = ()) -> None:
        super().__init__(message)
        self.advice = tuple(advice)
        """Each of these is a whole set of options to read the input with again."""

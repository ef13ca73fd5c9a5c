"""Single values as data frames, spreadsheets and JSON hold them."""

from collections.abc import Iterable
from typing import Any


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def is_missing(value: Any) -> bool:
    """Whether it is None, NaN, or pandas' NA, which has no truth value."""
    try:
        return value is None or bool(value != value)
    except (TypeError, ValueError):
        return not is_collection(value)


def int_if_whole(value: Any) -> Any:
    """One missing value turns the whole numbers beside it into floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value

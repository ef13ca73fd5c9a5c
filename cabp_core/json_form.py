"""The JSON form of the dataclasses that are stored, which follows from their fields."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, fields
from enum import Enum
from types import UnionType
from typing import Any, get_args, get_origin

from cabp_core.errors import InputError
from cabp_core.graph import text_names

_JSON_TYPES: dict[type, list[type]] = {
    str: [str],
    bool: [bool],
    int: [int],
    float: [int, float],
    Mapping: [dict],
}


def json_form(value: Any) -> Any:
    """The value of a field, as `json.dumps` takes it."""
    if hasattr(value, "to_json"):
        return value.to_json()
    if isinstance(value, Mapping):
        return dict(zip(text_names(tuple(value)), value.values(), strict=True))
    if isinstance(value, tuple):
        return value._asdict() if hasattr(value, "_asdict") else list(map(json_form, value))
    return value.value if isinstance(value, Enum) else value


@contextmanager
def reading(noun: str, data: Any, formats: Collection[int]) -> Iterator[None]:
    """Refuse data of another format, and report what is wrong with the rest as bad input."""
    if not isinstance(data, Mapping) or "format" not in data:
        raise InputError(f"this is not a cabp {noun}: it has no 'format' key")
    if data["format"] not in formats:
        raise InputError(f"{noun} format {data['format']!r} needs a newer version of cabp")
    try:
        yield
    except KeyError as missing:
        raise InputError(f"the {noun} has no {missing} key") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the {noun} is malformed: {error}") from None


def read_fields(
    cls: Any, data: Mapping[str, Any], *, strict: bool = False, **known: Any
) -> dict[str, Any]:
    """The arguments of a dataclass: those that are `known`, and the others from its JSON form.

    With `strict`, even a field that has a default needs its key, and no text passes for a number.
    """
    for field in fields(cls):
        has_default = field.default is not MISSING or field.default_factory is not MISSING
        is_needed = strict or not has_default
        if field.name not in known and (is_needed or field.name in data):
            known[field.name] = _read(field.name, field.type, data[field.name], strict)
    return known


def _read(name: str, annotation: Any, value: Any, strict: bool) -> Any:
    kind = get_origin(annotation) or annotation
    if kind is UnionType:  # Only `X | None` is stored.
        return None if value is None else _read(name, get_args(annotation)[0], value, strict)
    if kind is tuple:  # Only tuples of named tuples are stored.
        return tuple(get_args(annotation)[0](**entry) for entry in value)
    if strict and kind in _JSON_TYPES:
        if type(value) not in _JSON_TYPES[kind]:
            raise TypeError(f"{name} cannot be {value!r}")
        return value
    if kind is int and (isinstance(value, bool) or not isinstance(value, int)):
        raise TypeError(f"{value!r} is not a whole number")
    return dict(value) if kind is Mapping else getattr(kind, "from_json", kind)(value)

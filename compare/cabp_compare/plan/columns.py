"""The columns that a user asks for: back ends, their own settings, and what is varied."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import product
from math import prod
from typing import Any

from cabp_backends.registry import spec_of
from cabp_compare.wording import counted
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import Settings

MOST_COLUMNS = 64
"""The verdict tests every pair, and a product is easily far larger than was meant."""
VARIABLE = tuple(each.name for each in fields(Settings) if each.name not in ("seed", "options"))
"""The settings that can tell two columns apart."""


@dataclass(frozen=True)
class PlannedColumn:
    backend: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    """These fields of `Settings` take the place of the study's. Options are added to its own."""
    name: str | None = None
    """The name that the user gave it."""
    varied: tuple[str, ...] = ()
    """The values that it has of what is varied, in words."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "backend", spec_of(self.backend))
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"the name of a column must be text, not {self.name!r}")
        if "seed" in self.settings:
            raise InputError("all columns have the same seeds: give the seed to the study")

    @classmethod
    def written(cls, text: str) -> "PlannedColumn":
        """Read BACKEND or NAME=BACKEND."""
        name, equals, backend = text.rpartition("=")
        return cls(backend.strip(), name=name.strip() if equals else None)

    @property
    def label(self) -> str:
        return qualified(self.name or self.backend, self.varied)

    @property
    def options(self) -> Mapping[str, Any]:
        return self.settings.get("options") or {}

    def is_of(self, owner: str) -> bool:
        """Whether this name, with or without a variant, is its back end's."""
        return owner in (self.backend, self.backend.partition(":")[0])


def qualified(name: str, phrases: Iterable[str]) -> str:
    return f"{name} ({words})" if (words := ", ".join(phrases)) else name


def phrase(name: str, value: object, *, is_option: bool = False) -> str:
    """A setting or an option with its value, as the name of a column has it."""
    if is_option and name in VARIABLE:
        name = f"option {name}"
    match value:
        case float() if name == "time_limit":
            return f"{value:g} s"
        case bool():
            return f"{name}={str(value).lower()}"
        case (lowest, highest):
            return f"{name}={lowest}..{highest}"
        case _:
            return f"{name}={value}"


def vary_columns(
    columns: Sequence[PlannedColumn], vary: Mapping[str, Iterable[Any]]
) -> list[PlannedColumn]:
    """Each column once for each choice among the values of all that applies to it.

    A name in `vary` is a setting, or BACKEND:OPTION. What a column states itself is not varied.
    """
    if not columns:
        raise InputError("name at least one back end")
    variations = [_Variation.of(name, values, columns) for name, values in vary.items()]
    variations.sort(key=lambda each: each.owner is None)  # A name has its options first.
    own = [(column, [each for each in variations if each.fits(column)]) for column in columns]
    total = sum(prod(len(each.values) for each in fitting) for _, fitting in own)
    if total > MOST_COLUMNS:
        raise InputError(
            f"that makes {counted(total, 'column')}, and the limit is {MOST_COLUMNS}: vary less"
        )
    varied = []
    for column, fitting in own:
        for values in product(*(each.values for each in fitting)):
            choice = column
            for variation, value in zip(fitting, values, strict=True):
                choice = variation.applied(choice, value)
            varied.append(choice)
    return varied


def setting_called(name: str) -> str:
    """The field of `Settings` that a name stands for, which may be that of its flag."""
    name = name.strip().lstrip("-").replace("-", "_")
    return "memory_limit_mb" if name == "memory_limit" else name


@dataclass(frozen=True)
class _Variation:
    owner: str | None
    """The back end whose option it is. A setting has none."""
    name: str
    values: tuple[Any, ...]

    @classmethod
    def of(cls, written: str, values: Any, columns: Sequence[PlannedColumn]) -> "_Variation":
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"to vary {written}, give a list of values, not {values!r}")
        if not (values := list(values)):
            raise InputError(f"to vary {written}, give at least one value")
        owner, colon, name = str(written).rpartition(":")
        if colon:
            if not any(column.is_of(owner) for column in columns):
                raise InputError(f"{written} is varied for {owner}, which is not compared")
            checked = [Settings(options={name: value}).options[name] for value in values]
            return cls(owner, name, tuple(dict.fromkeys(checked)))
        if (setting := setting_called(name)) in ("seed", "seeds"):
            raise InputError("seeds share a column: ask for several with --seeds N, or seeds=N")
        if setting not in VARIABLE:
            raise InputError(
                f"{unknown_name('setting', name, VARIABLE)}"
                f" (a solver's option is varied as {columns[0].backend}:{name})"
            )
        if setting in ("warm_start", "polish") and any(each not in (0, 1) for each in values):
            raise InputError(f"{setting} is varied over true and false, not {values!r}")
        checked = [getattr(Settings(**{setting: value}), setting) for value in values]
        return cls(None, setting, tuple(dict.fromkeys(checked)))

    def fits(self, column: PlannedColumn) -> bool:
        if self.owner is None:
            return self.name not in column.settings
        return column.is_of(self.owner) and self.name not in column.options

    def applied(self, column: PlannedColumn, value: object) -> PlannedColumn:
        own: dict[str, Any] = {self.name: value}
        if self.owner:
            own = {"options": {**column.options, **own}}
        words = phrase(self.name, value, is_option=bool(self.owner))
        return replace(column, settings={**column.settings, **own}, varied=(*column.varied, words))

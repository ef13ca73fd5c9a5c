"""What a user chooses about one run. Light to import: the command line's help reads it."""

import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from numbers import Integral, Real
from typing import Any, Self

from cabp_core.errors import InputError, unknown_name
from cabp_core.resources import usable_cores

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_CONFIRMATION_SECONDS = 30.0
DEFAULT_WAIT_SECONDS = 60
DEFAULT_COMPARED = "auto,sat,cpsat"
DEFAULT_THREADS = min(2, usable_cores())
LARGEST_SEED = 2_000_000_000  # No solver takes less than this range.

OptionValue = bool | int | float | str


class Choice(StrEnum):
    @classmethod
    def named(cls, name: str) -> Self:
        """The member of this name. A mistyped one is an `InputError` that suggests the nearest."""
        try:
            return cls(name)
        except ValueError:
            kind = re.sub("(?<=.)(?=[A-Z])", " ", cls.__name__).lower()
            raise unknown_name(kind, str(name), [member.value for member in cls]) from None


class Host(Choice):
    """What the labels lie on."""

    CYCLE = "cycle"
    LINE = "line"

    def widest(self, labels: int) -> int:
        """The greatest distance between two of so many labels."""
        return labels // 2 if self is Host.CYCLE else labels - 1

    def within(self, reach: int, label: int, labels: int) -> list[tuple[int, int]]:
        """The first and last label of each stretch that is at most `reach` from `label`."""
        turns = (-labels, 0, labels) if self is Host.CYCLE else (0,)
        return [(max(1, label + t - reach), min(labels, label + t + reach)) for t in turns]


class Symmetry(Choice):
    DIHEDRAL = "dihedral"
    PAPER = "paper"
    NONE = "none"


class SearchOrder(Choice):
    """The order in which a decision back end is asked about each k."""

    BISECTION = "bisection"
    BREADTH_FIRST = "breadth-first"
    LINEAR = "linear"


@dataclass(frozen=True)
class Settings:
    time_limit: float = DEFAULT_TIME_LIMIT
    threads: int = DEFAULT_THREADS
    memory_limit_mb: int | None = None
    """None is most of the memory that is free when the run starts."""
    seed: int = 0
    symmetry: Symmetry = Symmetry.DIHEDRAL
    search: SearchOrder = SearchOrder.BISECTION
    k_range: tuple[int, int] | None = None
    """The lowest and highest k to look for. The end of a range proves nothing."""
    warm_start: bool = False
    iterations: int | None = None
    """Rounds of local search, for a run that must not depend on the clock."""
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    """The solver's own parameters."""
    polish: bool = False
    """Spend leftover time on having fewer edges at the smallest distance."""

    def __post_init__(self) -> None:
        limit: object = self.time_limit
        is_number = isinstance(limit, Real) and not isinstance(limit, bool)
        if not (is_number and 0 < self.time_limit < math.inf):
            raise InputError(f"the time limit must be a positive number of seconds, not {limit!r}")
        checked: dict[str, object] = {
            "time_limit": float(self.time_limit),
            "threads": whole_number("the number of threads", self.threads, 1, 1024),
            "seed": whole_number("the seed", self.seed, 0, LARGEST_SEED),
            "symmetry": Symmetry.named(self.symmetry),
            "search": SearchOrder.named(self.search),
            "warm_start": bool(self.warm_start),
            "options": _options(self.options),
            "polish": bool(self.polish),
        }
        if self.memory_limit_mb is not None:
            checked["memory_limit_mb"] = whole_number(
                "the memory limit in MB", self.memory_limit_mb, 1
            )
        if self.iterations is not None:
            checked["iterations"] = whole_number("the iteration limit", self.iterations, 1)
        if self.k_range is not None:
            checked["k_range"] = _k_range(self.k_range)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def to_json(self) -> dict[str, Any]:
        values = asdict(self)
        if not self.polish:  # They must match stored settings that lack the key.
            del values["polish"]
        return values | {
            "symmetry": self.symmetry.value,
            "search": self.search.value,
            "k_range": self.k_range and list(self.k_range),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{known.name: data[known.name] for known in fields(cls) if known.name in data})


def parse_option(text: str) -> tuple[str, OptionValue]:
    """Read NAME=VALUE, where the value is true, false, a number or else text."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise InputError(f"an option is written NAME=VALUE, not {text!r}")
    if value.lower() in ("true", "false"):
        return name, value.lower() == "true"
    for number in (int, float):
        try:
            return name, number(value)
        except ValueError:
            continue
    return name, value


def whole_number(what: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
    raise InputError(f"{what} must be a whole number {span}, not {value!r}")


def _k_range(ends: object) -> tuple[int, int]:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"the range of k must be a pair (lowest, highest), not {ends!r}")
    lowest = whole_number("the lowest k", ends[0], 1)
    return lowest, whole_number("the highest k", ends[1], lowest)


def _options(options: object) -> dict[str, OptionValue]:
    if not isinstance(options, Mapping):
        raise InputError(f"the options must be a mapping from names to values, not {options!r}")
    return {str(name): _option_value(name, value) for name, value in options.items()}


def _option_value(name: str, value: object) -> OptionValue:
    """A plain value that JSON can hold, so that the result can always be saved."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    raise InputError(f"option {name} must be true, false, a finite number or text, not {value!r}")

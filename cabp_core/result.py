"""The record of one run, and its JSON form."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, Self

from cabp_core.errors import InputError
from cabp_core.json_form import json_form, read_fields, reading
from cabp_core.problem import PLAIN, Problem
from cabp_core.settings import OptionValue, Settings

FORMATS = 1, 2, 3, 4
"""`Problem.format` says which of these a result is stored in."""

STATISTICS = (
    *("variables", "constraints", "build_seconds", "probes"),
    *("conflicts", "decisions", "nodes", "steps"),
)
"""A result's `statistics` may have these, in this order."""

_KEYS = (
    *("instance", "vertices", "edges", "graph_sha256", "problem", "backend", "variant"),
    *("status", "stop_reason", "value", "upper_bound", "bound_source"),
    *("seconds", "solver_seconds", "cpu_seconds", "peak_memory_mb", "message", "causes"),
    *("statistics", "settings", "solver_parameters", "versions", "trace", "labeling"),
)
"""A file has them in this order, so that the outcome comes before the long lists."""
_OPTIONAL_KEYS = (
    "variant",
    "solver_seconds",
    "cpu_seconds",
    "causes",
    "solver_parameters",
    "statistics",
)
"""A file leaves these out when they are empty."""


class InconsistentResult(InputError):
    """A result that is well formed, but whose value, bound and status contradict each other."""


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    UNKNOWN = "unknown"
    INFEASIBLE = "infeasible"
    """No labeling meets the constraints. The upper bound is then -1, which no value is within."""

    @classmethod
    def of(cls, value: int | None, upper_bound: int) -> "Status":
        if value is None:
            return cls.INFEASIBLE if upper_bound < 0 else cls.UNKNOWN
        return cls.OPTIMAL if value == upper_bound else cls.FEASIBLE


class StopReason(StrEnum):
    PROVED = "proved"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    ITERATION_LIMIT = "iteration_limit"
    RANGE_EXHAUSTED = "range_exhausted"
    INTERRUPTED = "interrupted"
    LICENSE_LIMIT = "license_limit"
    UNAVAILABLE = "unavailable"
    ERROR = "error"


class Cause(StrEnum):
    """What a program may need to know of a run, beyond its `stop_reason`."""

    SEAT_REFUSED = "seat_refused"
    """The licence is good but in use, so the same run may succeed later."""
    COMPILING = "compiling"
    """The run lost time to compiling, which the next one will not."""

    @classmethod
    def stored(cls, data: Mapping[str, Any]) -> tuple["Cause", ...]:
        """Read the causes of a stored record. An early one has them in its message alone."""
        if "causes" in data:
            return tuple(cause for cause in cls if cause in data["causes"])
        words = {cls.SEAT_REFUSED: "no licence seat is free", cls.COMPILING: "a first run compiles"}
        return tuple(cause for cause in cls if words[cause] in str(data["message"]))


class TracePoint(NamedTuple):
    """Where a run stood after an improvement, and the method that made it."""

    seconds: float
    value: int | None
    upper_bound: int
    source: str


@dataclass(frozen=True)
class Result:
    instance: str
    vertices: int
    edges: int
    graph_sha256: str = field(repr=False)
    backend: str
    settings: Settings = field(repr=False)
    versions: Mapping[str, str] = field(repr=False)
    stop_reason: StopReason
    value: int | None
    labeling: Mapping[Hashable, int] | None = field(repr=False)
    upper_bound: int
    bound_source: str
    seconds: float
    peak_memory_mb: float
    trace: tuple[TracePoint, ...] = field(repr=False)
    message: str
    problem: Problem = field(default=PLAIN, repr=False, kw_only=True)
    solver_seconds: float | None = field(default=None, kw_only=True)
    """This is `seconds` without the start-up of processes. The first release did not store it."""
    cpu_seconds: float | None = field(default=None, kw_only=True)
    """The CPU time of the supervisor and all its processes. A stored result may lack it."""
    variant: str | None = field(default=None, kw_only=True)
    """The variant of the back end that ran, named or not."""
    solver_parameters: Mapping[str, OptionValue] = field(
        default_factory=dict, repr=False, kw_only=True
    )
    """The solver took these from its own configuration files. Secrets are masked."""
    causes: tuple[Cause, ...] = field(default=(), repr=False, kw_only=True)
    statistics: Mapping[str, float] = field(default_factory=dict, repr=False, kw_only=True)
    """The sizes are those of the largest model, and the rest are sums. Any may be missing."""

    def __post_init__(self) -> None:
        if not all(isinstance(amount, int | float) for amount in self.statistics.values()):
            raise InputError("the result is malformed: a statistic is not a number")
        if (self.value is None) != (self.labeling is None):
            raise InconsistentResult("the result has only one of a value and a labeling")
        if self.value is not None and self.value > self.upper_bound:
            raise InconsistentResult(
                f"the result's value {self.value} is above its upper bound {self.upper_bound}"
            )

    @property
    def status(self) -> Status:
        """It is derived, so that nothing is called optimal unless its value meets its bound."""
        return Status.of(self.value, self.upper_bound)

    def to_json(self) -> dict[str, Any]:
        data = {key: json_form(getattr(self, key)) for key in _KEYS}
        unsaid = {key for key in _OPTIONAL_KEYS if data[key] in (None, [], {})}
        if self.problem.is_plain:
            unsaid.add("problem")
        said = {key: value for key, value in data.items() if key not in unsaid}
        return {"format": self.problem.format, **said}

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read a stored result. Its labeling is keyed by vertex names and not yet evaluated."""
        with reading("result", data, FORMATS):
            arguments = read_fields(cls, data, problem=_problem(data), causes=Cause.stored(data))
            status = Status(data["status"])
        result = cls(**arguments)
        if result.status is not status:
            raise InconsistentResult(
                f"the result claims to be {status}, but has value {result.value}"
                f" and upper bound {result.upper_bound}"
            )
        return result


def _problem(data: Mapping[str, Any]) -> Problem:
    is_stated = data["format"] > 1 or "problem" in data
    problem = Problem.from_json(data["problem"]) if is_stated else PLAIN
    if problem.format > data["format"]:
        holds = {1: "the plain problem", 2: "distinct labels"}.get(data["format"], "plain edges")
        raise ValueError(f"format {data['format']} is for {holds} only")
    return problem

"""The record of one run, and its JSON form."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, Self

from cabp_core.errors import InputError
from cabp_core.graph import text_names
from cabp_core.problem import PLAIN, Problem
from cabp_core.settings import OptionValue, Settings

FORMATS = 1, 2, 3
"""See `Problem.format`."""


class InconsistentResult(InputError):
    """A result that is well formed, but whose value, bound and status contradict each other."""


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    UNKNOWN = "unknown"

    @classmethod
    def of(cls, value: int | None, upper_bound: int) -> "Status":
        if value is None:
            return cls.UNKNOWN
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
        """Those of a stored record. One without the key has them in its message alone."""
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
    """`seconds` without the start-up of processes. Results of the first release lack it."""
    cpu_seconds: float | None = field(default=None, kw_only=True)
    """Of the supervisor and all its processes. A stored result may lack it."""
    variant: str | None = field(default=None, kw_only=True)
    """The variant of the back end that ran, named or not."""
    solver_parameters: Mapping[str, OptionValue] = field(
        default_factory=dict, repr=False, kw_only=True
    )
    """Those that the solver took from its own configuration files. Secrets are masked."""
    causes: tuple[Cause, ...] = field(default=(), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if (self.value is None) != (self.labeling is None):
            raise InconsistentResult("the result has only one of a value and a labeling")
        if self.value is not None and self.value > self.upper_bound:
            raise InconsistentResult(
                f"the result's value {self.value} is above its upper bound {self.upper_bound}"
            )

    @property
    def status(self) -> Status:
        """Derived, so that nothing can be called optimal unless its value meets its bound."""
        return Status.of(self.value, self.upper_bound)

    def to_json(self) -> dict[str, Any]:
        labeling = self.labeling and dict(
            zip(text_names(tuple(self.labeling)), self.labeling.values(), strict=True)
        )
        return {
            "format": self.problem.format,
            "instance": self.instance,
            "vertices": self.vertices,
            "edges": self.edges,
            "graph_sha256": self.graph_sha256,
            **({} if self.problem.is_plain else {"problem": self.problem.to_json()}),
            "backend": self.backend,
            **({} if self.variant is None else {"variant": self.variant}),
            "status": self.status.value,
            "stop_reason": self.stop_reason.value,
            "value": self.value,
            "upper_bound": self.upper_bound,
            "bound_source": self.bound_source,
            "seconds": self.seconds,
            **({} if self.solver_seconds is None else {"solver_seconds": self.solver_seconds}),
            **({} if self.cpu_seconds is None else {"cpu_seconds": self.cpu_seconds}),
            "peak_memory_mb": self.peak_memory_mb,
            "message": self.message,
            **({"causes": [cause.value for cause in self.causes]} if self.causes else {}),
            "settings": self.settings.to_json(),
            **(
                {"solver_parameters": dict(self.solver_parameters)}
                if self.solver_parameters
                else {}
            ),
            "versions": dict(self.versions),
            "trace": [point._asdict() for point in self.trace],
            "labeling": labeling,
        }

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read a stored result. Its labeling is keyed by vertex names and not yet evaluated."""
        if not isinstance(data, Mapping) or "format" not in data:
            raise InputError("this is not a cabp result: it has no 'format' key")
        if data["format"] not in FORMATS:
            raise InputError(f"result format {data['format']!r} needs a newer version of cabp")
        try:
            result = cls(
                instance=str(data["instance"]),
                vertices=_integer(data["vertices"]),
                edges=_integer(data["edges"]),
                graph_sha256=str(data["graph_sha256"]),
                backend=str(data["backend"]),
                settings=Settings.from_json(data["settings"]),
                versions=dict(data["versions"]),
                stop_reason=StopReason(data["stop_reason"]),
                value=None if data["value"] is None else _integer(data["value"]),
                labeling=None if data["labeling"] is None else dict(data["labeling"]),
                upper_bound=_integer(data["upper_bound"]),
                bound_source=str(data["bound_source"]),
                seconds=float(data["seconds"]),
                peak_memory_mb=float(data["peak_memory_mb"]),
                trace=tuple(TracePoint(**point) for point in data["trace"]),
                message=str(data["message"]),
                problem=_problem(data),
                solver_seconds=None if (own := data.get("solver_seconds")) is None else float(own),
                cpu_seconds=None if (used := data.get("cpu_seconds")) is None else float(used),
                variant=None if (variant := data.get("variant")) is None else str(variant),
                solver_parameters=dict(data.get("solver_parameters", {})),
                causes=Cause.stored(data),
            )
            status = Status(data["status"])
        except InconsistentResult:
            raise
        except KeyError as missing:
            raise InputError(f"the result has no {missing} key") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the result is malformed: {error}") from None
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
        other = "the plain problem" if data["format"] == 1 else "distinct labels"
        raise ValueError(f"format {data['format']} is for {other} only")
    return problem


def _integer(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int):
        raise TypeError(f"{value!r} is not a whole number")
    return value

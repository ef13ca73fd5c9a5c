"""The fewest labels that keep neighbours a distance apart: what is asked, and what was found.

A labeling with N labels gives one with N + 1, of at least its value: put in an empty label, or with
no holes split a shared one in two. So one refutation bounds the span.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Self

from cabp_core.errors import InputError, VerificationError
from cabp_core.features import SHARING, Feature, in_words
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.result import Result, Status, StopReason
from cabp_core.settings import Host, whole_number

_FIRST_FORMAT = 3


class SpanStatus(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    UNKNOWN = "unknown"
    INFEASIBLE = "infeasible"


def require_kind(problem: Problem) -> None:
    """A span is defined where one label more can never lower the optimum."""
    if unknown := problem.constraints.features - SHARING - {Feature.WEIGHTS}:
        raise InputError(f"a span cannot be found with {in_words(unknown)}: use solve")


def fewest_labels(vertices: int, distance: int, problem: Problem) -> int:
    """With fewer, no two labels are that far apart, or the vertices cannot each have their own."""
    longest = distance * problem.constraints.spread.heaviest
    reaching = 2 * longest if problem.host is Host.CYCLE else longest + 1
    return reaching if problem.shared else max(reaching, vertices)


@dataclass(frozen=True)
class SpanResult:
    """It also has every attribute of `result`."""

    distance: int
    lower_bound: int
    """It is proven that no fewer labels will do."""
    result: Result = field(repr=False)
    """The labeling at the span, if there is one, with the whole search's time and ending."""

    def __post_init__(self) -> None:
        if (span := self.span) is not None and span < self.lower_bound:
            raise VerificationError(f"the span {span} is below its lower bound {self.lower_bound}")

    def __getattr__(self, name: str) -> Any:
        if name == "result" or name.startswith("_"):  # They are missing during unpickling.
            raise AttributeError(name)
        return getattr(self.result, name)

    def __repr__(self) -> str:
        return (
            f"SpanResult(instance={self.result.instance!r}, distance={self.distance},"
            f" span={self.span}, lower_bound={self.lower_bound}, status='{self.status}')"
        )

    @property
    def span(self) -> int | None:
        """The number of labels."""
        result = self.result
        reached = result.value is not None and result.value >= self.distance
        return result.problem.size(result.vertices) if reached else None

    @property
    def labeling(self) -> Mapping[Hashable, int] | None:
        return self.result.labeling

    @property
    def status(self) -> SpanStatus:
        if self.span is not None:
            return SpanStatus.OPTIMAL if self.span == self.lower_bound else SpanStatus.FEASIBLE
        each_is_used = self.result.problem.constraints.uses.at_least
        too_many = each_is_used and self.lower_bound > self.result.vertices
        return SpanStatus.INFEASIBLE if too_many else SpanStatus.UNKNOWN

    @property
    def stop_reason(self) -> StopReason:
        """`result` never says `proved` for the span: its own value may well be beaten."""
        settled = self.status in (SpanStatus.OPTIMAL, SpanStatus.INFEASIBLE)
        return StopReason.PROVED if settled else self.result.stop_reason

    @property
    def format(self) -> int:
        return max(_FIRST_FORMAT, self.result.problem.format)

    def problem_with(self, instance: Instance, labels: int) -> Problem:
        return replace(self.result.problem, labels=labels).on(instance)

    def to_json(self) -> dict[str, Any]:
        own = {"distance": self.distance, "span": self.span, "lower_bound": self.lower_bound}
        data = self.result.to_json() | {"problem": self.result.problem.to_json()}
        ending = {"status": self.status.value, "stop_reason": self.stop_reason.value}
        return {"format": self.format, **own} | data | {"format": self.format, **ending}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Its labeling is not yet evaluated."""
        try:
            status = Status.of(data["value"], data["upper_bound"])
            proved = data["stop_reason"] == StopReason.PROVED
            reason = StopReason.RANGE_EXHAUSTED if proved else data["stop_reason"]
            found = cls(
                whole_number("the distance", data["distance"], 1),
                whole_number("the lower bound", data["lower_bound"], 2),
                Result.from_json({**data, "status": status, "stop_reason": reason}),
            )
            claimed = data["span"], data["status"]
        except KeyError as missing:
            raise InputError(f"the span has no {missing} key") from None
        if claimed != (found.span, found.status) or found.result.problem.allowed:
            raise VerificationError("the span and status do not follow from the rest of the file")
        return found

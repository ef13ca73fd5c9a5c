"""Checking a labeling, or the claims of a result, against the graph."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.labeling import by_vertex
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Result, Status, StopReason
from cabp_core.span import SpanResult, SpanStatus


class Evidence(StrEnum):
    """The members go from the weakest to the strongest."""

    SOLVER = "solver"
    THEOREM = "theorem"
    CHECKED = "checked"


@dataclass(frozen=True)
class Verification:
    """What a check that passed has established."""

    value: int
    """It is recomputed from the graph. It is -1, as is the bound, where no labeling exists."""
    message: str
    labeling: Mapping[Hashable, int] = field(repr=False)
    upper_bound: int | None = None
    """Only a certificate gives one. The bound in a result is a claim that cannot be checked."""
    evidence: Evidence | None = None
    """What the upper bound rests on: "checked", "theorem" or "solver"."""
    problem: Problem = field(default=PLAIN, repr=False, kw_only=True)
    """The problem for which all of this holds."""
    span: SpanResult | None = field(default=None, repr=False, kw_only=True)
    """The span, if one was checked. `evidence` is then about its lower bound."""

    def require(self, distance: int | None, *, checked: bool, optimal: bool) -> None:
        """Raises `VerificationError` unless each of these that is asked for holds."""
        self.require_distance(distance)
        if optimal:
            self.require_optimal(distance)
        if checked:
            self.require_checked()

    def require_checked(self) -> None:
        """Raises `VerificationError` unless the upper bound was rechecked from evidence."""
        lacks = {
            None: "only a certificate folder has evidence for one",
            Evidence.SOLVER: "the certificate has no evidence for it",
            Evidence.THEOREM: "the certificate only cites a theorem",
        }
        if self.evidence is not Evidence.CHECKED:
            valid = "the labeling is valid, but " if self.labeling else ""
            raise VerificationError(f"{valid}no upper bound is confirmed: {lacks[self.evidence]}")

    def require_optimal(self, distance: int | None = None) -> None:
        """Raises `VerificationError` unless the labeling meets a bound that was rechecked.

        A span passes only for the caller's own `distance`: any labeling is the least for some.
        """
        self.require_distance(distance)
        if self.span is not None and distance is None:
            raise VerificationError(
                f"this is a span, which says nothing of the best value: if you mean the fewest"
                f" labels for distance {self.span.distance}, state that distance (--distance)"
            )
        self.require_checked()
        if self.span is not None:
            if self.span.status is not SpanStatus.OPTIMAL:
                raise VerificationError(f"the span is not proven optimal: it is {self.span.status}")
        elif not self.labeling:
            raise VerificationError("nothing is optimal: the problem is proven to have no labeling")
        elif self.value != self.upper_bound:
            raise VerificationError(
                f"the labeling is not proven optimal: it has value {self.value},"
                f" and the checked bound is {self.upper_bound}"
            )

    def require_distance(self, distance: int | None) -> None:
        """Raises `VerificationError` if a distance is given and this is not a span for it."""
        if distance is not None and distance != (self.span and self.span.distance):
            raise VerificationError(f"this is not a span for distance {distance}")

    def warning(self, asked: Problem | None, distance: int | None, remedy: str) -> str | None:
        """Warn if the claim chose its own question: fixing every label makes anything optimal."""
        if self.span is not None and distance is None:
            own = f"distance, {self.span.distance}"
        elif asked is None and not self.problem.is_plain:
            own = f"problem, {self.problem}"
        else:
            return None
        return (
            f"the bound holds only for the certificate's own {own};"
            f" state the problem that you mean, or use {remedy}"
        )


def verify_labeling(
    instance: Instance, labeling: Mapping[Any, object], problem: Problem = PLAIN
) -> Verification:
    labels = problem.labels_in(instance, labeling)
    value = problem.value_of(instance, labels)
    where = "" if problem.is_plain else f" on {problem}"
    message = f"the labeling of {instance.name} is valid and has value {value}{where}"
    return Verification(value, message, by_vertex(instance, labels), problem=problem)


def problem_of(instance: Instance, result: Result) -> Problem:
    """The problem that a stored result states, once it is known to fit the graph."""
    try:
        return result.problem.on(instance)
    except InputError as error:
        raise VerificationError(f"the result's problem does not fit the graph: {error}") from None


def verify_results(
    instance: Instance, results: Sequence[Result], problem: Problem | None = None
) -> Verification:
    """Check every result that is about this graph, and each against the others of its problem.

    The verdict is about `problem`, or else about the first that has a labeling.
    """
    by_problem = results_by_problem(instance, results, problem)
    solved = [each for each, own in by_problem.items() if any(r.labeling for r in own)]
    first, *others = (_verify_alike(instance, by_problem[p], p) for p in solved or by_problem)
    return replace(first, message="; ".join(check.message for check in (first, *others)))


def results_by_problem(
    instance: Instance, results: Sequence[Result], asked: Problem | None
) -> dict[Problem, list[Result]]:
    """Those about this graph, and about the problem if one is asked. There must be some."""
    by_problem: dict[Problem, list[Result]] = {}
    if not (own := [result for result in results if result.graph_sha256 == instance.sha256]):
        raise VerificationError(_about_another_graph(instance, results))
    # Results for other weights are as good as another graph's, unless there are no others.
    for result in [each for each in own if each.problem.has_the_weights_of(instance)] or own:
        by_problem.setdefault(problem_of(instance, result), []).append(result)
    if asked is not None and asked not in by_problem:
        raise VerificationError(_another_problem(next(iter(by_problem)), asked))
    return by_problem if asked is None else {asked: by_problem[asked]}


def _another_problem(stated: Problem, asked: Problem) -> str:
    alike = (
        "other fixed or allowed labels" if stated.allowed != asked.allowed else "other constraints"
    )
    difference = alike if str(stated) == str(asked) else asked
    return f"the result is for another problem: it is for {stated}, and you ask about {difference}"


def _verify_alike(instance: Instance, own: Sequence[Result], problem: Problem) -> Verification:
    checks = [_recount(instance, result, problem) for result in own]
    best = max(filter(None, checks), key=lambda check: check.value, default=None)
    if best is None:
        raise VerificationError(f"there is no labeling to check: {own[-1].message}")
    tightest = min(own, key=lambda result: result.upper_bound)
    if best.value > tightest.upper_bound:
        raise VerificationError(
            f"a labeling of value {best.value} beats the upper bound {tightest.upper_bound}"
            f" that {tightest.backend} claims"
        )
    among = f", the best of {len(own)} results" if len(own) > 1 else ""
    return replace(
        best,
        message=f"{best.message}{among}; the claimed upper bound {tightest.upper_bound} is not"
        " checked, as a result holds no proof (cabp solve --certificate writes one)",
    )


def _recount(instance: Instance, result: Result, problem: Problem) -> Verification | None:
    claim = f"the {result.backend} result claims"
    if (result.vertices, result.edges) != (instance.graph.n, instance.graph.m):
        raise VerificationError(f"{claim} {_size(result.vertices, result.edges)}, which is wrong")
    is_settled = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if result.stop_reason is StopReason.PROVED and not is_settled:
        raise VerificationError(f"{claim} a proof, but its value does not meet its bound")
    if result.labeling is None:
        return None
    check = verify_labeling(instance, result.labeling, problem)
    if check.value != result.value:
        raise VerificationError(f"{claim} value {result.value}, but its labeling has {check.value}")
    return check


def _about_another_graph(instance: Instance, results: Sequence[Result]) -> str:
    if len(results) != 1:
        return f"none of the {len(results)} results is for this graph ({instance.name})"
    theirs = _size(results[0].vertices, results[0].edges)
    ours = _size(instance.graph.n, instance.graph.m)
    difference = "other edges or vertex names" if theirs == ours else ours
    return (
        f"the result is for another graph: {results[0].instance}, with {theirs};"
        f" {instance.name} has {difference}"
    )


def _size(vertices: int, edges: int) -> str:
    return f"{vertices} vertices and {edges} edges"

"""The certificate of a span: a labeling at the span, and a bound at one label below the least."""

import json
from dataclasses import replace
from pathlib import Path

from cabp_core.graph import Instance
from cabp_core.output import write_text
from cabp_core.problem import Problem
from cabp_core.span import SpanResult, SpanStatus, fewest_labels, require_kind
from cabp_core.verification import Evidence, Verification, problem_of, verify_labeling
from cabp_proofs.bound import require
from cabp_proofs.certificate import INDEX
from cabp_proofs.check import check_bound_alone
from cabp_proofs.checker import Checker

BELOW = "below"
"""The folder of an ordinary certificate, for one label fewer than the lower bound."""


def write_span(folder: Path, found: SpanResult) -> None:
    index = found.to_json() | {"certificate_format": found.format, "witness": None}
    write_text(folder / INDEX, json.dumps(index) + "\n")


def span_in(text: str | bytes) -> SpanResult | None:
    """None if this is not the JSON of one span."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return SpanResult.from_json(data) if isinstance(data, dict) and "distance" in data else None


def check_span(
    instance: Instance,
    found: SpanResult,
    asked: Problem | None = None,
    folder: Path | None = None,
    checker: Checker | None = None,
) -> Verification:
    """The lower bound is checked only if there is a certificate's `folder`."""
    result, distance, least = found.result, found.distance, found.lower_bound
    require(result.graph_sha256 == instance.sha256, "the span is for another graph")
    require(result.vertices == instance.graph.n, "the span has the wrong number of vertices")
    kind = problem_of(instance, replace(result, problem=replace(result.problem, labels=None)))
    require_kind(kind)
    require(asked in (None, kind, result.problem), f"the span is for another problem: {kind}")
    evidence, finding = None, "is not checked, as only a certificate holds a proof"
    if least <= fewest_labels(instance.graph.n, distance, kind):
        evidence, finding = Evidence.CHECKED, "is checked (there is no room with fewer)"
    elif folder is not None:
        below = found.problem_with(instance, least - 1)
        bound, evidence, finding = check_bound_alone(instance, folder / BELOW, below, checker)
        require(bound < distance, f"its bound for {least - 1} labels is only {bound}")
    claim = f"the lower bound {least} for distance {distance} {finding}"
    proven = evidence is Evidence.CHECKED
    if found.span is None:
        is_hopeless = proven and found.status is SpanStatus.INFEASIBLE
        require(is_hopeless, f"there is no labeling to check; {claim}")
        verdict = "so no number of labels will do"
        message = f"there is no labeling of {instance.name} on {kind}; {claim}, {verdict}"
        return Verification(0, message, {}, None, evidence, problem=kind, span=found)
    labeling = verify_labeling(instance, result.labeling or {}, problem_of(instance, result))
    require(labeling.value == result.value, f"its labeling has value {labeling.value}")
    verdict = f", so the span {least} is optimal" if proven and found.span == least else ""
    message = (
        f"the labeling of {instance.name} is valid and has value {labeling.value}"
        f" on {result.problem}; {claim}{verdict}"
    )
    return replace(labeling, message=message, evidence=evidence, span=found)

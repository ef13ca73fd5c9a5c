"""Checking a certificate. No solver runs here."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Graph, Instance
from cabp_core.result import InconsistentResult, Result
from cabp_core.verification import Evidence, Verification, verify_results
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.arguments.crossing import crossing_bound
from cabp_proofs.arguments.hypercube import hypercube_bound
from cabp_proofs.arguments.overlap import overlap_bound
from cabp_proofs.arguments.walks import odd_cycle_bound, walk_bound
from cabp_proofs.arguments.weights import weight_bound
from cabp_proofs.bound import Bound, half_cycle_bound, require
from cabp_proofs.certificate import FORMAT, INDEX, PROOF
from cabp_proofs.drat import check_refutation
from cabp_proofs.questions import QUESTIONS

_RECOUNTS: dict[str, Callable[..., Bound]] = {
    "half-cycle": half_cycle_bound,
    "clique": clique_bound,
    "walk": walk_bound,
    "odd-cycle": odd_cycle_bound,
    "overlap": overlap_bound,
    "crossing": crossing_bound,
    "weights": weight_bound,
    "theorem:hypercube": hypercube_bound,
}


def check_certificate(instance: Instance, folder: Path) -> Verification:
    """Raises `VerificationError` if a claim fails, and `InputError` if this is no certificate."""
    index, result = _read(folder / INDEX)
    labeling = verify_results(instance, [result])
    source, claimed = result.bound_source, result.upper_bound
    if (witness := index["witness"]) is None:
        evidence, finding = Evidence.SOLVER, f"is a solver's word only ({source})"
    else:
        try:
            bound, how = _derive(_in_order(instance, index), source, witness, folder / PROOF)
            require(bound.value <= claimed, f"its witness proves only {bound.value}")
        except VerificationError as error:
            raise VerificationError(f"the upper bound {claimed} is not proven: {error}") from None
        evidence = bound.evidence
        verb = "is checked" if evidence is Evidence.CHECKED else "rests on a cited theorem"
        finding = f"{verb} ({source}; {how})"
    if labeling.value == claimed and evidence is not Evidence.SOLVER:
        finding += f", so {claimed} is optimal"
    message = (
        f"the labeling of {instance.name} is valid and has value {labeling.value};"
        f" the upper bound {claimed} {finding}"
    )
    return replace(labeling, message=message, upper_bound=claimed, evidence=evidence)


def _read(path: Path) -> tuple[dict[str, Any], Result]:
    try:
        index = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"no certificate: cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: the JSON is cut short or malformed") from None
    if not (isinstance(index, dict) and {"certificate_format", "witness"} <= index.keys()):
        raise InputError(f"{path} is not a cabp certificate")
    if (version := index["certificate_format"]) != FORMAT:
        raise InputError(f"certificate format {version!r} needs a newer version of cabp")
    try:
        return index, Result.from_json(index)
    except InconsistentResult as error:
        raise VerificationError(f"{path}: {error}") from None


def _in_order(instance: Instance, index: dict[str, Any]) -> Graph:
    """The graph, numbered as it was when the certificate was made."""
    listed = index.get("vertex_order")
    order = [str(name) for name in listed] if isinstance(listed, list) else []
    require(sorted(order) == sorted(instance.vertex_names), "it does not list the vertices")
    number = {name: place for place, name in enumerate(order)}
    return instance.graph.renumbered([number[name] for name in instance.vertex_names])


def _derive(graph: Graph, source: str, witness: Any, proof: Path) -> tuple[Bound, str]:
    """The bound that the witness really gives, and how that was established."""
    require(source in _RECOUNTS or source in QUESTIONS, f"{source!r} is no known argument")
    try:
        if source in _RECOUNTS:
            return _RECOUNTS[source](graph, **witness), "confirmed on the graph"
        question = QUESTIONS[source](graph, **witness)
    except VerificationError:
        raise
    except (TypeError, ValueError, LookupError):
        raise VerificationError("its witness is malformed") from None
    checker = check_refutation(question.formula, proof)
    return Bound(question.bound, source, witness), f"{checker} accepts its DRAT proof"

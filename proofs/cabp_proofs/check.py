"""Checking a certificate. No solver runs here, and the verdict quotes nothing from the file."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.result import InconsistentResult, Result
from cabp_core.verification import Evidence, Verification, verify_results
from cabp_models.model import Model
from cabp_proofs.bound import Bound, require
from cabp_proofs.certificate import FORMAT, INDEX, PROBLEM_FORMAT, PROOF, problem_digest
from cabp_proofs.cubes import Cover
from cabp_proofs.drat import check_refutation
from cabp_proofs.sources import SOURCES


def check_certificate(instance: Instance, folder: Path) -> Verification:
    """Raises `VerificationError` if a claim fails, and `InputError` if this is no certificate."""
    index, result = _read(folder / INDEX)
    labeling = verify_results(instance, [result])
    claimed = result.upper_bound
    if (witness := index["witness"]) is None:
        evidence, finding = Evidence.SOLVER, "is a solver's word only"
    else:
        try:
            model = Model.of(in_certificate_order(instance, index), labeling.problem)
            bound, how = check_witness(model, result.bound_source, witness, folder)
            require(bound.value <= claimed, f"its witness proves only {bound.value}")
        except VerificationError as error:
            raise VerificationError(f"the upper bound {claimed} is not proven: {error}") from None
        evidence = bound.evidence
        verb = "is checked" if evidence is Evidence.CHECKED else "rests on a cited theorem"
        finding = f"{verb} ({bound.source}; {how})"
    if labeling.value == claimed and evidence is not Evidence.SOLVER:
        finding += f", so {claimed} is optimal"
    where = "" if labeling.problem.is_plain else f" on {labeling.problem}"
    message = (
        f"the labeling of {instance.name} is valid and has value {labeling.value}{where};"
        f" the upper bound {claimed} {finding}"
    )
    return replace(labeling, message=message, upper_bound=claimed, evidence=evidence)


def check_witness(model: Model, name: str, witness: Any, folder: Path) -> tuple[Bound, str]:
    """The bound that the witness really gives for this problem, and how that was established."""
    require(name in SOURCES, "it names no known argument")
    source = SOURCES[name]
    require(source.is_sound_for(model), f"the argument {name} does not hold for this problem")
    try:
        derived = source.derive(model, **witness)
        if isinstance(derived, Cover):
            derived.check_proofs(folder)
            count = len(derived.cubes)
            return derived.bound, f"the {count} cover every case, and dratify accepts each proof"
    except (VerificationError, InputError):
        raise
    except (TypeError, ValueError, LookupError, OverflowError):
        raise VerificationError("its witness is malformed") from None
    if isinstance(derived, Bound):
        given = f", given {source.theorem}" if source.theorem else ""
        return derived, f"confirmed on the graph{given}"
    check_refutation(derived.formula, folder / PROOF)
    bound = Bound(derived.bound, derived.source, witness, host=derived.host)
    return bound, "dratify accepts its DRAT proof"


def _read(path: Path) -> tuple[dict[str, Any], Result]:
    try:
        index = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"no certificate: cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: the JSON is cut short or malformed") from None
    if not (isinstance(index, dict) and {"certificate_format", "witness"} <= index.keys()):
        raise InputError(f"{path} is not a cabp certificate")
    if (version := index["certificate_format"]) not in (FORMAT, PROBLEM_FORMAT):
        raise InputError(f"{path}: this certificate format needs a newer version of cabp")
    try:
        result = Result.from_json(index)
    except InconsistentResult as error:
        raise VerificationError(f"{path}: {error}") from None
    digest = None if result.problem.is_plain else problem_digest(result)
    as_written = FORMAT if result.problem.is_plain else PROBLEM_FORMAT, digest
    require((version, index.get("problem_sha256")) == as_written, f"{path}: its problem was edited")
    # Complaints about a result quote these, and anyone can have written them.
    return index, replace(result, instance="the certificate's", backend="certified", message="none")


def in_certificate_order(instance: Instance, index: dict[str, Any]) -> Instance:
    """The graph, numbered as it was when the certificate was made."""
    listed = index.get("vertex_order")
    order = [str(name) for name in listed] if isinstance(listed, list) else []
    require(sorted(order) == sorted(instance.vertex_names), "it does not list the vertices")
    number = {name: place for place, name in enumerate(order)}
    graph = instance.graph.renumbered([number[name] for name in instance.vertex_names])
    return Instance(instance.name, graph, tuple(order))

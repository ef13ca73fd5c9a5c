"""Checking a certificate. No solver runs here, and the verdict quotes nothing from the file."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.result import FORMATS, InconsistentResult, Result, Status
from cabp_core.verification import (
    Evidence,
    Verification,
    problem_of,
    results_by_problem,
    verify_results,
)
from cabp_models.model import Model
from cabp_proofs.bound import Bound, distrusting, require
from cabp_proofs.certificate import INDEX, PROOF, problem_digest
from cabp_proofs.cubes import Cover
from cabp_proofs.drat import Proof, Refutation
from cabp_proofs.export import export_refutation
from cabp_proofs.limits import limit_clauses, read_packed
from cabp_proofs.questions import Question
from cabp_proofs.sources import SOURCES


def check_certificate(
    instance: Instance, folder: Path, problem: Problem | None = None, export: Path | None = None
) -> Verification:
    """Raises `VerificationError` if a claim fails, and `InputError` if it cannot be checked.

    The certificate must be for `problem`, if one is given.
    """
    index, result = _read(folder / INDEX)
    if result.status is Status.INFEASIBLE:
        return _check_infeasible(instance, problem, index, result, folder, export)
    labeling = verify_results(instance, [result], problem)
    claimed = result.upper_bound
    evidence, finding = _check_bound(instance, labeling.problem, index, result, folder, export)
    if labeling.value == claimed and evidence is not Evidence.SOLVER:
        finding += f", so {claimed} is optimal"
    where = "" if labeling.problem.is_plain else f" on {labeling.problem}"
    message = (
        f"the labeling of {instance.name} is valid and has value {labeling.value}{where};"
        f" the upper bound {claimed} {finding}"
    )
    return replace(labeling, message=message, upper_bound=claimed, evidence=evidence)


def _check_infeasible(
    instance: Instance,
    asked: Problem | None,
    index: dict[str, Any],
    result: Result,
    folder: Path,
    export: Path | None,
) -> Verification:
    [problem] = results_by_problem(instance, [result], asked)
    evidence, finding = _check_bound(instance, problem, index, result, folder, export)
    message = f"{instance.name} has no labeling on {problem}; that claim {finding}"
    return Verification(-1, message, {}, -1, evidence, problem=problem)


def check_bound_alone(
    instance: Instance, folder: Path, problem: Problem, export: Path | None = None
) -> tuple[int, Evidence, str]:
    """Check a certificate that need hold no labeling. Returns its bound, evidence and finding."""
    index, result = _read(folder / INDEX)
    require(result.graph_sha256 == instance.sha256, f"{folder} is for another graph")
    require(problem_of(instance, result) == problem, f"{folder} is for another problem")
    return result.upper_bound, *_check_bound(instance, problem, index, result, folder, export)


def _check_bound(
    instance: Instance,
    problem: Problem,
    index: dict[str, Any],
    result: Result,
    folder: Path,
    export: Path | None,
) -> tuple[Evidence, str]:
    claimed = result.upper_bound
    if (witness := index["witness"]) is None:
        return Evidence.SOLVER, "is a solver's word only"
    try:
        model = Model.of(in_certificate_order(instance, index), problem)
        bound, how = check_witness(model, result.bound_source, witness, folder, export)
        require(bound.value <= claimed, f"its witness proves only {bound.value}")
    except VerificationError as error:
        claim = "infeasibility" if claimed < 0 else f"the upper bound {claimed}"
        raise VerificationError(f"{claim} is not proven: {error}") from None
    verb = "is checked" if bound.evidence is Evidence.CHECKED else "rests on a cited theorem"
    return bound.evidence, f"{verb} ({bound.source}; {how})"


def check_witness(
    model: Model, name: str, witness: Any, folder: Path, export: Path | None = None
) -> tuple[Bound, str]:
    """The bound that the witness really gives for this problem, and how that was established.

    Its refutations are written to `export` first, so another checker can overrule ours.
    """
    require(name in SOURCES, "it names no known argument")
    argument = SOURCES[name]
    require(argument.is_sound_for(model), f"the argument {name} does not hold for this problem")
    with distrusting("its witness"):
        limit_clauses(model, argument.least_clauses(model, witness))
        derived = argument.derive(model, **witness)
    if isinstance(derived, Bound):
        given = f", given {argument.theorem}" if argument.theorem else ""
        exported = ", with no formula to export" if export else ""
        return derived, f"confirmed on the graph{given}{exported}"
    if isinstance(derived, Cover):
        bound = derived.bound
        how = f"the {len(derived.cubes)} cover every case, and dratify accepts each proof"
    else:
        bound = Bound(derived.bound, derived.source, witness, host=derived.host)
        how = "dratify accepts its DRAT proof"
    if export:
        _export(model, derived, folder, export, f"no labeling has a value above {bound.value}")
    for refutation in _refutations(model, derived, folder):
        refutation.check()
    return bound, how


def _refutations(model: Model, derived: Question | Cover, folder: Path) -> Iterator[Refutation]:
    each = derived.refutations(folder) if isinstance(derived, Cover) else [_whole(derived, folder)]
    for refutation in each:
        limit_clauses(model, refutation.formula.clauses)
        yield refutation


def _whole(question: Question, folder: Path) -> Refutation:
    def read_proof() -> Proof:
        packed = read_packed(folder / PROOF, f"its proof, {PROOF},")
        return Proof.from_packed(packed, question.formula.variables)

    return Refutation(question.formula, read_proof, question.part)


def _export(model: Model, derived: Question | Cover, folder: Path, to: Path, claim: str) -> None:
    refutations = _refutations(model, derived, folder)
    if isinstance(derived, Question):
        export_refutation(next(refutations), to / "refutation", f"if unsatisfiable, {claim}")
        return
    meaning = f"if cover.cnf and cube-1.cnf to cube-{len(derived.cubes)}.cnf are unsatisfiable"
    for number, refutation in enumerate(refutations, 1):
        export_refutation(refutation, to / f"cube-{number}", f"{meaning}, {claim}")
    export_refutation(derived.refutation(), to / "cover", f"{meaning}, {claim}")


def _read(path: Path) -> tuple[dict[str, Any], Result]:
    if path.exists() and not path.is_file():  # A device or a pipe may never end.
        raise InputError(f"no certificate: {path} is not a file")
    try:
        index = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"no certificate: cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: the JSON is cut short or malformed") from None
    if not (isinstance(index, dict) and {"certificate_format", "witness"} <= index.keys()):
        raise InputError(f"{path} is not a cabp certificate")
    if (version := index["certificate_format"]) not in FORMATS:
        raise InputError(f"{path}: this certificate format needs a newer version of cabp")
    try:
        result = Result.from_json(index)
    except InconsistentResult as error:
        raise VerificationError(f"{path}: {error}") from None
    digest = None if result.problem.is_plain else problem_digest(result)
    as_written = result.problem.format, digest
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

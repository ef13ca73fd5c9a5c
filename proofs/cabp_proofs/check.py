"""Checking a certificate. No solver runs here, and the verdict quotes nothing from the file."""

import json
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
from cabp_proofs.checker import Checker
from cabp_proofs.cubes import Cover
from cabp_proofs.drat import Proof
from cabp_proofs.limits import limit_clauses, read_packed
from cabp_proofs.questions import Question
from cabp_proofs.refutation import Refutation
from cabp_proofs.sources import SOURCES


def check_certificate(
    instance: Instance, folder: Path, problem: Problem | None = None, checker: Checker | None = None
) -> Verification:
    """Raises `VerificationError` if a claim fails, and `InputError` if it cannot be checked.

    The certificate must be for `problem`, if one is given.
    """
    index, result = read_index(folder / INDEX)
    if result.status is Status.INFEASIBLE:
        return _check_infeasible(instance, problem, index, result, folder, checker)
    labeling = verify_results(instance, [result], problem)
    claimed = result.upper_bound
    evidence, finding = _check_bound(instance, labeling.problem, index, result, folder, checker)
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
    checker: Checker | None,
) -> Verification:
    [problem] = results_by_problem(instance, [result], asked)
    require(
        problem.relations, "it claims that there is no labeling, but its problem always has one"
    )
    evidence, finding = _check_bound(instance, problem, index, result, folder, checker)
    message = f"{instance.name} has no labeling on {problem}; that claim {finding}"
    return Verification(-1, message, {}, -1, evidence, problem=problem)


def check_bound_alone(
    instance: Instance, folder: Path, problem: Problem, checker: Checker | None = None
) -> tuple[int, Evidence, str]:
    """Check a certificate that need hold no labeling. Returns its bound, evidence and finding."""
    index, result = read_index(folder / INDEX)
    require(result.graph_sha256 == instance.sha256, f"{folder} is for another graph")
    require(problem_of(instance, result) == problem, f"{folder} is for another problem")
    return result.upper_bound, *_check_bound(instance, problem, index, result, folder, checker)


def _check_bound(
    instance: Instance,
    problem: Problem,
    index: dict[str, Any],
    result: Result,
    folder: Path,
    checker: Checker | None,
) -> tuple[Evidence, str]:
    claimed = result.upper_bound
    if (witness := index["witness"]) is None:
        return Evidence.SOLVER, "is a solver's word only"
    try:
        model = Model.of(in_certificate_order(instance, index), problem)
        bound, how = check_witness(model, result.bound_source, witness, folder, checker)
        require(bound.value <= claimed, f"its witness proves only {bound.value}")
    except VerificationError as error:
        claim = "infeasibility" if claimed < 0 else f"the upper bound {claimed}"
        raise VerificationError(f"{claim} is not proven: {error}") from None
    verb = "is checked" if bound.evidence is Evidence.CHECKED else "rests on a cited theorem"
    return bound.evidence, f"{verb} ({bound.source}; {how})"


def check_witness(
    model: Model, name: str, witness: Any, folder: Path, checker: Checker | None = None
) -> tuple[Bound, str]:
    """The bound that the witness really gives for this problem, and how that was established."""
    derived = derive(model, name, witness)
    if isinstance(derived, Bound):
        given = f", given {theorem}" if (theorem := SOURCES[name].theorem) else ""
        return derived, f"confirmed on the graph{given}"
    if isinstance(derived, Cover):
        count = len(derived.cubes)
        (checker or Checker()).require_all(derived.parts(folder), count)
        return derived.bound, f"the {count} cover every case, and dratify accepts each proof"
    refutation_of(model, derived, folder).check(checker)
    bound = Bound(derived.bound, derived.source, witness, host=derived.host)
    return bound, "dratify accepts its DRAT proof"


def derive(model: Model, name: str, witness: Any) -> Bound | Question | Cover:
    """The bound that a witness gives, or what must be refuted for it."""
    require(name in SOURCES, "it names no known argument")
    argument = SOURCES[name]
    require(argument.is_sound_for(model), f"the argument {name} does not hold for this problem")
    with distrusting("its witness"):
        limit_clauses(model, argument.least_clauses(model, witness))
        return argument.derive(model, **witness)


def refutation_of(model: Model, question: Question, folder: Path) -> Refutation:
    def read_proof() -> Proof:
        packed = read_packed(folder / PROOF, f"its proof, {PROOF},")
        return Proof.from_packed(packed, question.formula.variables)

    limit_clauses(model, question.formula.clauses)
    return Refutation(question.formula, read_proof, question.part)


def read_index(path: Path) -> tuple[dict[str, Any], Result]:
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

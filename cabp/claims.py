"""Recognise what a file or folder claims about a graph, and check it."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cabp.reading import as_labeling
from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.labeling import by_vertex
from cabp_core.problem import Problem
from cabp_core.result import InconsistentResult, Result
from cabp_core.span import SpanResult
from cabp_core.verification import Evidence, Verification, verify_labeling, verify_results
from cabp_instances.formats.label_table import read_label_table
from cabp_instances.formats.source import open_source
from cabp_models.cnf.dimacs import read_assignment
from cabp_models.cnf.formula import decode
from cabp_proofs.certificate import INDEX
from cabp_proofs.check import check_certificate
from cabp_proofs.checker import Checker
from cabp_proofs.span import check_span, span_in

_JSON_OBJECT = re.compile(r'\s*\{\s*["}]')
# Three numbers, or a closing 0, tell a `v` line from the row of a vertex that is called v.
_SAT_OUTPUT = re.compile(r"^(s [A-Z]{5,}|v( +-?\d+){3}|v( +-?\d+)* +0\s*$)", re.MULTILINE)
_NOT_BLANK = re.compile(r"\S")


def check_export(claim: object, export: Path | None) -> None:
    if export is not None and not (isinstance(claim, Path) and claim.is_dir()):
        raise InputError(
            "there is nothing to export: the claim is not a certificate folder. `cabp solve GRAPH"
            " --certificate DIR` writes one, and `cabp export GRAPH -k K -o formula.cnf` a formula"
        )


def weights_of(claim: object) -> bool | str:
    """How to read the weights that a result or a certificate is about, as `weighted` says it."""
    if isinstance(claim, Result | SpanResult):
        return claim.problem.weighted
    if isinstance(claim, str | os.PathLike):
        path = Path(claim, INDEX) if Path(claim).is_dir() else Path(claim)
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            # Whoever reads the claim in earnest reports its faults. A pipe can be read only once.
            if path.is_file() and b'"weight_name"' in (stored := path.read_bytes()):
                first, _ = json.JSONDecoder().raw_decode(stored.decode("utf-8-sig").lstrip())
                return Problem.from_json(first["problem"]).weighted
    return False


def verify_claim(
    instance: Instance,
    claim: object,
    problem: Problem | None = None,
    checker: Checker | None = None,
) -> Verification:
    """A result, a span or a certificate states its problem, which must be `problem` if given."""
    verification = _verify(instance, claim, problem, checker)
    _require_weights(instance, [verification.problem])
    if not verification.labeling and verification.evidence is not Evidence.CHECKED:
        raise VerificationError(f"there is nothing to check: {verification.message}")
    return verification


def _verify(
    instance: Instance, claim: object, problem: Problem | None, checker: Checker | None
) -> Verification:
    if isinstance(claim, Path) and claim.is_dir():
        if (index := claim / INDEX).is_file() and (stored := span_in(index.read_bytes())):
            return check_span(instance, stored, problem, claim, checker)
        return check_certificate(instance, claim, problem, checker)
    found = results_in(instance, claim, problem)
    return found if isinstance(found, Verification) else verify_results(instance, found, problem)


def results_in(
    instance: Instance, claim: object, problem: Problem | None
) -> list[Result] | Verification:
    """Returns the claim's results unchecked, or else checks its span or its labeling."""
    if isinstance(claim, SpanResult):
        return check_span(instance, claim, problem)
    if isinstance(claim, Result):
        return [claim]
    if not isinstance(claim, str | os.PathLike):
        return verify_labeling(instance, as_labeling(claim), problem or Problem.stated(instance))
    path = Path(claim)
    source = open_source(path / INDEX if path.is_dir() else path)
    text = "".join(source.chunks())
    if _JSON_OBJECT.match(text):
        if found := span_in(text):
            return check_span(instance, found, problem)
        results = list(_stored_results(text, source.name))
        _require_weights(
            instance, [r.problem for r in results if r.graph_sha256 == instance.sha256]
        )
        return results
    if _SAT_OUTPUT.search(text):
        return _verify_sat_output(instance, text, problem or Problem.stated(instance))
    if not path.is_file():  # a pipe cannot be read again
        raise InputError(f"{source.name}: no result or 'v' lines; a label table must be a file")
    return verify_labeling(instance, read_label_table(path), problem or Problem.stated(instance))


def _require_weights(instance: Instance, problems: list[Problem]) -> None:
    """Without the graph's own weights, those of a claim would be taken on trust."""
    if instance.weights is None and any(problem.weighted for problem in problems):
        raise InputError("the claim is about weighted edges: state the problem, with --weighted")


def _verify_sat_output(instance: Instance, text: str, problem: Problem) -> Verification:
    literals = read_assignment(text)
    if literals is None:
        raise VerificationError(
            "there is no labeling to check: the SAT solver says UNSATISFIABLE, which only a proof"
            " checker can confirm"
        )
    labels = decode(problem.size(instance.graph.n), literals, instance.graph.n)
    if not labels.all():
        raise VerificationError(
            f"the 'v' lines do not give vertex {instance.vertices[labels.argmin()]!r} exactly one"
            f" label: was the CNF exported from {instance.name}, for {problem}?"
        )
    return verify_labeling(instance, by_vertex(instance, labels), problem)


def _stored_results(text: str, name: str) -> Iterator[Result]:
    """One result however it is laid out, or one after another as in results.jsonl."""
    decoder, end = json.JSONDecoder(), 0
    while start := _NOT_BLANK.search(text, end):
        try:
            data, end = decoder.raw_decode(text, start.start())
            yield Result.from_json(data)
        except (ValueError, RecursionError) as error:
            line = text.count("\n", 0, start.start()) + 1
            kind = VerificationError if isinstance(error, InconsistentResult) else InputError
            cause = error if isinstance(error, InputError) else "the JSON is cut short or malformed"
            raise kind(f"{name}, line {line}: {cause}") from None

"""`cabp.confirm`: have independent solvers check a labeling, and whether it can be beaten."""

from collections.abc import Iterable, Mapping, Sequence
from threading import Event
from typing import Any, Unpack, cast

from cabp.claims import results_in
from cabp.keywords import ConfirmKeywords, of_the_problem, problem_in, settings_in, spelled_out
from cabp.preparing import logging_compilation
from cabp.reading import GraphLike, PathLike, as_path, notify
from cabp_backends.registry import BackendLike, spec_of
from cabp_compare.confirming.claim import Claim, confirm_claim
from cabp_compare.known import record_of
from cabp_compare.store.confirmation import Confirmation
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.result import Result, Status
from cabp_core.settings import DEFAULT_CONFIRMATION_SECONDS
from cabp_core.verification import Verification, results_by_problem, verify_labeling, verify_results

DEFAULT_BACKENDS = ("sat", "cpsat")
_NOT_A_SPAN = (
    "a span is not confirmed this way: run `cabp span` with another back end, or check its"
    " certificate with `cabp verify`"
)


@spelled_out
def confirm(
    graph: GraphLike,
    claim: Result | Mapping[Any, int] | PathLike | None = None,
    backends: BackendLike | Sequence[BackendLike] = DEFAULT_BACKENDS,
    *,
    certificate: PathLike | None = None,
    cancel: Event | None = None,
    **keywords: Unpack[ConfirmKeywords],
) -> list[Confirmation]:
    """Ask each back end whether it accepts a labeling of value v, and whether it refutes v + 1.

    `claim` is a result, a labeling, a file that holds one, a certificate folder, or by default our
    record for the graph. One that is no labeling of the graph raises `VerificationError`. Any other
    end is in the answers, which come in the order of `backends`; so is a `contradiction`.
    Of an infeasible result, v is -1, and each is asked to refute that there is any labeling.
    `time_limit` is for each back end, and they share out the `threads`. Without it, each has
    30 s, and compiling comes before that. The folder `certificate` keeps a proof that was checked.
    """
    compiling = logging_compilation() if keywords.get("time_limit") is None else None
    settings = settings_in(keywords, time_limit=DEFAULT_CONFIRMATION_SECONDS)
    instance, problem = problem_in(graph, keywords, claim)
    stated = read_claim(instance, claim, problem if of_the_problem(keywords) else None)
    return confirm_claim(
        instance,
        stated,
        backends_in(backends),
        settings,
        cancel,
        notify,
        compiling,
        as_path(certificate),
    )


def backends_in(given: BackendLike | Sequence[BackendLike]) -> list[str]:
    """Text may list several, with commas."""
    specs: list[BackendLike] = []
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    for each in cast(Iterable[BackendLike], [given] if is_one else given):
        specs += filter(None, map(str.strip, each.split(","))) if type(each) is str else [each]
    return list(map(spec_of, specs))


def read_claim(
    instance: Instance,
    claim: Result | Mapping[Any, int] | PathLike | None,
    problem: Problem | None,
) -> Claim:
    """A certificate's proof is left unread: the back ends are to do without it."""
    if claim is None:
        return _our_record(instance, problem or Problem.stated(instance))
    found = results_in(instance, claim, problem)
    if not isinstance(found, Verification):
        return _of_results(instance, found, problem)
    if found.span is not None:
        raise InputError(_NOT_A_SPAN)
    return _claim(found, None)


def _our_record(instance: Instance, problem: Problem) -> Claim:
    if not (record := record_of((instance.sha256, problem))):
        raise InputError(
            f"we have no record for {instance.name} on {problem}, so name a CLAIM:"
            " `cabp solve GRAPH -o FILE` writes one"
        )
    return _claim(verify_labeling(instance, record.labeling, problem), record.upper_bound)


def _of_results(instance: Instance, results: Sequence[Result], problem: Problem | None) -> Claim:
    by_problem = results_by_problem(instance, results, problem)
    if not any(result.labeling for own in by_problem.values() for result in own):
        for stated, own in by_problem.items():
            if any(result.status is Status.INFEASIBLE for result in own):
                return Claim(stated, None, -1, -1)
    best = verify_results(instance, results, problem)
    return _claim(best, min(result.upper_bound for result in by_problem[best.problem]))


def _claim(checked: Verification, upper_bound: int | None) -> Claim:
    return Claim(checked.problem, checked.labeling, checked.value, upper_bound)

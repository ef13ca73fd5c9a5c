"""Which optima are claimed, which paradigms confirm them, and who is still to be asked."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

from cabp_backends.registry import get_backend, in_variant, paradigm_of
from cabp_compare.confirming.asking import has_a_checker
from cabp_compare.confirming.request import Request
from cabp_compare.known import Subject, by_subject, known_claims, record_of
from cabp_compare.plan.runs import PlannedRun
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.stored_run import StoredRun
from cabp_core.errors import VerificationError
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.result import Result, StopReason
from cabp_core.settings import Settings
from cabp_core.verification import Evidence, verify_labeling

# A refutation is hopeless if the run behind its claim took so many times the confirmation's limit.
# Higher confirms a few more, and spends more limits to their end for nothing.
_HOPELESS_RATIO = 2
# A second try is advised so many times the limit that was too short, or the time of that run.
_RETRY_RATIO = 5

Retry = Callable[[str, int], str]
"""From a graph's name and a time limit to the command that confirms it under that limit."""


@dataclass(frozen=True)
class Confirmer:
    paradigm: str
    solver: str
    checked: bool
    """Whether its refutation was checked. If not, it is the solver's word."""

    def __str__(self) -> str:
        return f"{self.solver} ({Evidence.CHECKED})" if self.checked else self.solver


@dataclass(frozen=True)
class Optimum:
    """A value that meets a bound, among the runs, the published figures and our records."""

    value: int
    confirmers: tuple[Confirmer, ...]
    """The solvers that have shown it here, each by itself."""

    @property
    def paradigms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.paradigm for each in self.confirmers))

    @property
    def checked(self) -> bool:
        return any(each.checked for each in self.confirmers)


def claimed_optima(
    results: Sequence[StoredRun], confirmations: Sequence[Confirmation]
) -> dict[Subject, Optimum]:
    answers = by_subject(confirmations)
    optima = {}
    for subject, runs in by_subject(results).items():
        if (value := _claimed(subject, runs)) is None:
            continue
        lines = [line for line in answers[subject] if line.value == value]
        found = {
            Confirmer(paradigm, in_variant(run.backend, run.variant), checked=False)
            for run in runs
            if _proves(run, value) and (paradigm := run.confirming_paradigm)
        }
        found |= {
            Confirmer(line.paradigm, line.solver, line.evidence is Evidence.CHECKED)
            for line in lines
            if line.confirms
        }
        found -= {replace(each, checked=False) for each in found if each.checked}
        if any(line.contradiction or line.refutes is False for line in lines):
            found = set()
        optima[subject] = Optimum(value, tuple(sorted(found, key=astuple, reverse=True)))
    return optima


def requests_for(
    plan: Sequence[PlannedRun],
    results: Sequence[StoredRun],
    settings: Settings,
    *,
    even_if_hopeless: bool = False,
    retry: Retry | None = None,
) -> list[Request]:
    """For each claimed optimum, each back end of the plan that has not proven it, or can show how.

    Those that are likely to take longest come first, so that no core is idle at the end.
    """
    stored = by_subject(results)
    first_seed: dict[tuple[Instance, Problem, str], PlannedRun] = {}
    for run in plan:
        first_seed.setdefault((run.instance, run.problem, run.backend), run)
    efforts: dict[Request, tuple[float, int]] = {}
    for (instance, problem, backend), planned in first_seed.items():
        subject = instance.sha256, problem
        runs = stored[subject]
        if paradigm_of(backend) is None or (value := _claimed(subject, runs)) is None:
            continue
        own = [run for run in runs if run.backend == backend and planned.has_the_code_of(run)]
        seconds = _seconds_behind(value, subject, runs)
        hopeless = seconds > _HOPELESS_RATIO * settings.time_limit and not even_if_hopeless
        seeks_proof = get_backend(backend).writes_proofs and has_a_checker() and not hopeless
        if not seeks_proof and any(_proves(run, value) for run in own):
            continue
        labeling = _labeling_worth(value, instance, subject, runs)
        seen = planned.as_solvers_see_it()
        request = Request.of(seen, problem, backend, settings, value, labeling)
        if refuter := next((run for run in own if _refutes(run, value)), None):
            refuted_by = in_variant(str(backend), refuter.variant)
            request = replace(request, refuted_by=refuted_by, seeks_proof=seeks_proof)
        if hopeless:
            request = replace(request, claim_seconds=seconds)
        if retry:
            longer = math.ceil(_RETRY_RATIO * max(seconds, settings.time_limit))
            request = replace(request, retry=retry(instance.name, longer))
        efforts[request] = seconds, instance.graph.n
    return sorted(efforts, key=efforts.__getitem__, reverse=True)


def _seconds_behind(bound: int, subject: Subject, runs: Sequence[StoredRun]) -> float:
    """The least time in which a run here, or that of our record, proved the bound. 0 if unknown."""
    proofs = [each for each in (*runs, record_of(subject)) if each and each.upper_bound == bound]
    return min((proof.bound_seconds or 0 for proof in proofs), default=0)


def _claimed(subject: Subject, runs: Sequence[Result]) -> int | None:
    """It is -1 if a bound says that there is no labeling."""
    values, bounds = known_claims(subject)
    reached = [run.value for run in runs if run.value is not None]
    value = max(reached + [claim.number for claim in values], default=-1)
    tightest = [run.upper_bound for run in runs] + [claim.number for claim in bounds]
    return value if value == min(tightest, default=None) else None


def _refutes(run: Result, value: int) -> bool:
    """A warm start brings bounds of its own, so such a run is no paradigm's word."""
    sound = not run.settings.warm_start and run.stop_reason is not StopReason.ERROR
    return sound and run.upper_bound == value


def _proves(run: StoredRun, value: int) -> bool:
    return _refutes(run, value) and run.is_settled


def _labeling_worth(
    value: int, instance: Instance, subject: Subject, runs: Sequence[Result]
) -> Mapping[Hashable, int] | None:
    holders = [*runs, record_of(subject)]
    for holder in holders:
        if holder and holder.value == value and holder.labeling:
            try:
                found = verify_labeling(instance, holder.labeling, subject[1])
            except VerificationError:  # the cross-check reports it
                continue
            if found.value == value:
                return found.labeling
    return None

"""The tasks that bound the optimum with a SAT solver. Each runs in a child process."""

from collections.abc import Callable
from threading import Event
from typing import TypeVar

from cabp_backends.graphs.cliques import pinned_clique
from cabp_backends.hall.attempt import SOURCE as HALL
from cabp_backends.hall.attempt import HallAttempt
from cabp_backends.hall.symmetry import symmetry_parameters
from cabp_backends.job import Job, Reporter, Standing
from cabp_backends.search.calls import search_by_calls
from cabp_backends.search.findings import Findings
from cabp_backends.search.policies.both_ends import both_ends
from cabp_backends.solvers.sat.attempt import Attempt
from cabp_core.labeling import Labels
from cabp_core.settings import OptionValue
from cabp_models.cnf.formula import decode
from cabp_proofs.questions import exact_question

_AnyAttempt = TypeVar("_AnyAttempt", Attempt, HallAttempt)

# Most of these formulas are unsatisfiable, so CaDiCaL's search for models is off. So is its
# simplification, which on them costs more than it saves.
_FOR_REFUTING: dict[str, OptionValue] = {"stabilize": 0, "walk": 0, "inprocessing": 0}


def decide_with_hall_lemmas(job: Job, report: Reporter, *, certify: bool) -> None:
    symmetry = symmetry_parameters(job.model)

    def attempt(k: int) -> HallAttempt:
        return HallAttempt(job.model.at(k), symmetry, certify=certify, seed=job.settings.seed)

    _work_on_both_ends(job, report, HALL, attempt, HallAttempt.labels)


def decide_windows(job: Job, report: Reporter, *, certify: bool) -> None:
    model = job.model
    anchors = pinned_clique(model.graph)[:2]

    def attempt(k: int) -> Attempt:
        question = exact_question("window", model, k, model.symmetry, anchors)
        return Attempt(question, certify=certify, options=_FOR_REFUTING, seed=job.settings.seed)

    def labels_in(satisfied: Attempt) -> Labels:
        return decode(model.n, satisfied.assignment(), model.placed)

    _work_on_both_ends(job, report, "sat:window", attempt, labels_in)


def _work_on_both_ends(
    job: Job,
    report: Reporter,
    source: str,
    attempt_at: Callable[[int], _AnyAttempt],
    labels_in: Callable[[_AnyAttempt], Labels],
) -> None:
    """Each probe is one more step of the attempt at its k."""
    attempts: dict[int, _AnyAttempt] = {}
    own = Findings(job.model, None)  # the run's standing follows a report only a moment later

    def standing() -> Standing:
        theirs, ours = report.standing(), own.standing()
        bound = min(theirs.upper_bound, ours.upper_bound)
        best = max(theirs, ours, key=lambda each: (each.value, each.labels is not None))
        return Standing(best.value, best.labels, bound)

    def step(probe: Job, _: Event) -> None:
        k, gap = probe.model.k, standing().undecided(job.model)
        for stale in attempts.keys() - {k, gap.start, gap.stop - 1}:
            del attempts[stale]
        if k not in attempts:
            attempts[k] = attempt_at(k)
        match attempts[k].step():
            case True:
                report.labeling(labels := labels_in(attempts[k]), source)
                own.labeling(labels)
            case False:
                report.bound(attempts[k].refutation())
                own.refuted(k)

    search_by_calls(job, standing, step, policy=both_ends)

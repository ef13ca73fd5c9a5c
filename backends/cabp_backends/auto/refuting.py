"""The tasks that bound the optimum with a SAT solver. Each runs in a child process."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from threading import Event
from typing import TypeVar

from cabp_backends.auto.witnesses.relaxations import simplest_ratio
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
from cabp_core.settings import Host, OptionValue
from cabp_models.cnf.formula import decode
from cabp_proofs.questions import colouring_question, exact_question

_AnyAttempt = TypeVar("_AnyAttempt", Attempt, HallAttempt)

# Most of these formulas are unsatisfiable, so CaDiCaL's search for models is off. So is its
# simplification, which on them costs more than it saves.
_FOR_REFUTING: dict[str, OptionValue] = {"stabilize": 0, "walk": 0, "inprocessing": 0}
_MOST_COLOURS = 30


def refute_colourings(job: Job, report: Reporter, *, certify: bool) -> None:
    """Walk the ratios p/q whose refutation would lower the bound, the simplest first."""
    model, n = job.model, job.model.n
    clique, on_a_line = pinned_clique(model.graph), model.host is Host.LINE
    simplest = partial(simplest_ratio, most_colours=min(n, _MOST_COLOURS), whole=on_a_line)
    impossible, possible = Fraction(0), Fraction(n)
    attempts: dict[Fraction, Attempt] = {}
    while True:
        standing = report.standing()
        useless = max(impossible, Fraction(n, standing.upper_bound) - Fraction(1, n * n))
        possible = min(possible, Fraction(n, max(1, standing.value)))
        if (ratio := simplest(useless, possible)) is None:
            return
        attempts = {r: attempt for r, attempt in attempts.items() if useless < r < possible}
        # While the simplest is stuck, a lower ratio may be refuted for a smaller gain.
        if ratio in attempts and (lower := simplest(useless, ratio)):
            spent = attempts[lower].seconds if lower in attempts else 0
            ratio = lower if spent + 1 < attempts[ratio].seconds else ratio
        if ratio not in attempts:
            question = colouring_question(model, ratio.numerator, ratio.denominator, clique)
            attempts[ratio] = Attempt(question, certify=certify, seed=job.settings.seed)
        match attempts[ratio].step():
            case True:
                possible = ratio
            case False:
                impossible = ratio
                report.bound(attempts[ratio].refutation())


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

    _work_on_both_ends(
        job, report, "sat:window", attempt, lambda a: decode(model.n, a.assignment())
    )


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
        return Standing(max(theirs.value, ours.value), None, bound)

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

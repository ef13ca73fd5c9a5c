"""The tasks that bound the optimum with a SAT solver. Each runs in a child process."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import TypeVar

from cabp_backends.auto.witnesses.relaxations import simplest_ratio
from cabp_backends.graphs.cliques import pinned_clique
from cabp_backends.hall.attempt import SOURCE as HALL
from cabp_backends.hall.attempt import HallAttempt
from cabp_backends.hall.symmetry import symmetry_parameters
from cabp_backends.job import Job, Reporter
from cabp_backends.solvers.sat.attempt import Attempt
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

    for solved in _close_the_gap(job, report, attempt):
        report.labeling(solved.labels(), HALL)


def decide_windows(job: Job, report: Reporter, *, certify: bool) -> None:
    model = job.model
    anchors = pinned_clique(model.graph)[:2]

    def attempt(k: int) -> Attempt:
        question = exact_question("window", model, k, model.symmetry, anchors)
        return Attempt(question, certify=certify, options=_FOR_REFUTING, seed=job.settings.seed)

    for solved in _close_the_gap(job, report, attempt):
        report.labeling(decode(model.n, solved.assignment()), "sat:window")


def _close_the_gap(
    job: Job, report: Reporter, attempt_at: Callable[[int], _AnyAttempt]
) -> Iterator[_AnyAttempt]:
    """Work on both ends of the gap. Yields the attempts that have found a labeling."""
    attempts: dict[int, _AnyAttempt] = {}
    lowest, highest = job.model.lowest_k, job.model.highest_k
    while True:
        standing = report.standing()
        lowest, highest = max(lowest, standing.value + 1), min(highest, standing.upper_bound)
        if lowest > highest:
            return
        # The far end of a wide gap is rarely refuted first.
        shares = {lowest: 1 / (1 + highest - lowest) ** 3, highest: 1.0}
        attempts = {k: attempt for k, attempt in attempts.items() if k in shares}
        k = min(shares, key=lambda k: (1 + getattr(attempts.get(k), "seconds", 0)) / shares[k])
        if k not in attempts:
            attempts[k] = attempt_at(k)
        match attempts[k].step():
            case True:
                lowest = k + 1
                yield attempts.pop(k)
            case False:
                highest = k - 1
                report.bound(attempts.pop(k).refutation())

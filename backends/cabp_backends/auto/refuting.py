"""The tasks that bound the optimum with a SAT solver. Each runs in a child process."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from cabp_backends.auto.witnesses.clique import large_clique
from cabp_backends.auto.witnesses.relaxations import bucket_cuts, simplest_ratio
from cabp_backends.job import Job, Reporter
from cabp_backends.solvers.sat.attempt import Attempt
from cabp_core.graph import Graph
from cabp_core.settings import OptionValue
from cabp_models.cnf.formula import decode
from cabp_models.cnf.window import window_formula
from cabp_proofs.questions import (
    Question,
    bucket_question,
    colouring_question,
    exact_question,
)

# Most of these formulas are unsatisfiable, so CaDiCaL's search for models is off. So is its
# simplification, which on them costs more than it saves.
_FOR_REFUTING: dict[str, OptionValue] = {"stabilize": 0, "walk": 0, "inprocessing": 0}
_BUCKETS = (10, 16, 25)
_MOST_COLOURS = 30


def refute_colourings(job: Job, report: Reporter, *, certify: bool) -> None:
    """Walk the ratios p/q whose refutation would lower the bound, the simplest first."""
    graph, n = job.model.graph, job.model.n
    clique = pinned_clique(graph)
    impossible, possible = Fraction(0), Fraction(n)
    attempts: dict[Fraction, Attempt] = {}
    while True:
        standing = report.standing()
        useless = max(impossible, Fraction(n, standing.upper_bound) - Fraction(1, n * n))
        possible = min(possible, Fraction(n, max(1, standing.value)))
        if (ratio := simplest_ratio(useless, possible, min(n, _MOST_COLOURS))) is None:
            return
        attempts = {r: attempt for r, attempt in attempts.items() if useless < r < possible}
        # While the simplest is stuck, a lower ratio may be refuted for a smaller gain.
        if ratio in attempts and (lower := simplest_ratio(useless, ratio, min(n, _MOST_COLOURS))):
            spent = attempts[lower].seconds if lower in attempts else 0
            ratio = lower if spent + 1 < attempts[ratio].seconds else ratio
        if ratio not in attempts:
            question = colouring_question(graph, ratio.numerator, ratio.denominator, clique)
            attempts[ratio] = Attempt(question, certify=certify, seed=job.settings.seed)
        match attempts[ratio].step():
            case True:
                possible = ratio
            case False:
                impossible = ratio
                report.bound(attempts[ratio].refutation())


def refute_buckets(job: Job, report: Reporter, *, certify: bool) -> None:
    graph, n = job.model.graph, job.model.n
    anchors = pinned_clique(graph)[:2]

    def questions(k: int) -> Iterator[Question]:
        return (bucket_question(graph, k, anchors, bucket_cuts(n, k, b)) for b in _BUCKETS)

    for _ in _close_the_gap(job, report, questions, certify):
        continue  # a relaxation's solution is no labeling


def decide_windows(job: Job, report: Reporter, *, certify: bool) -> None:
    model = job.model
    anchors = pinned_clique(model.graph)[:2]

    def questions(k: int) -> Iterator[Question]:
        if model.side_constraints:
            yield Question(window_formula(model.at(k)), k - 1, "sat:window", {})
        else:
            yield exact_question("window", model.graph, k, model.symmetry, anchors)

    for solved in _close_the_gap(job, report, questions, certify and not model.side_constraints):
        report.labeling(decode(model.n, solved.assignment()), "sat:window")


def _close_the_gap(
    job: Job, report: Reporter, questions: Callable[[int], Iterator[Question]], certify: bool
) -> Iterator[Attempt]:
    """Work on both ends of the gap, each k through its questions in turn. Yields the satisfied."""
    remaining: dict[int, Iterator[Question]] = {}
    attempts: dict[int, Attempt] = {}
    exhausted: set[int] = set()
    highest = job.model.highest_k
    while True:
        standing = report.standing()
        lowest = max(job.model.lowest_k, standing.value + 1)
        highest = min(highest, standing.upper_bound)
        if lowest > highest:
            return
        # The far end of a wide gap is rarely refuted first.
        shares = {lowest: 1 / (1 + highest - lowest) ** 3, highest: 1.0}
        attempts = {k: attempt for k, attempt in attempts.items() if k in shares}
        if not (open_ends := shares.keys() - exhausted):
            return
        k = min(open_ends, key=lambda k: (1 + getattr(attempts.get(k), "seconds", 0)) / shares[k])
        if k not in attempts:
            if (question := next(remaining.setdefault(k, questions(k)), None)) is None:
                exhausted.add(k)
                continue
            seed = job.settings.seed
            attempts[k] = Attempt(question, certify=certify, options=_FOR_REFUTING, seed=seed)
        match attempts[k].step():
            case True:
                yield attempts.pop(k)
            case False:
                highest = k - 1
                report.bound(attempts.pop(k).refutation())


def pinned_clique(graph: Graph) -> list[int]:
    """Fixing the vertices of a large clique, hubs first, propagates the most."""
    return sorted(large_clique(graph), key=lambda v: -graph.degrees[v])

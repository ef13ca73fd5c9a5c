"""The `auto` back end: the heuristic, beside every way that we have to prove a bound."""

from functools import partial

from cabp_backends.auto import counting, propagating, refuting
from cabp_backends.auto.exhaustive import search_exhaustively
from cabp_backends.auto.heuristic import COUNTING, Heuristic, with_searchers
from cabp_backends.auto.schedule import Method
from cabp_backends.backend import Package
from cabp_backends.supervisor.run import Ending, Run


class Auto(Heuristic):
    name = "auto"
    paradigm = None
    summary = "local search beside counting bounds and SAT; the default"
    packages = (*Heuristic.packages, Package("ortools", "ortools"))

    def drive(self, run: Run) -> Ending:
        if not run.settings.iterations:
            run.best.wants_evidence = run.certify
            search_exhaustively(run)
        return super().drive(run)

    def methods(self, run: Run) -> list[Method]:
        if run.settings.iterations:  # a solver's labeling would depend on the clock
            return super().methods(run)
        return with_searchers(run, [COUNTING, *_provers(run.certify)])


def _provers(certify: bool) -> list[Method]:
    """Shares are for a gap of 1, beside 1 for the first searcher."""
    buckets = partial(refuting.refute_buckets, certify=certify)
    windows = partial(refuting.decide_windows, certify=certify)
    colourings = partial(refuting.refute_colourings, certify=certify)
    return [
        Method("weights", counting.weigh, 4.0),
        Method("buckets", buckets, 0.5, clauses=lambda n, m: 3 * n * n + 25 * m),
        Method("sat:window", windows, 1.0, clauses=lambda n, m: n * (10 * n + m)),
        Method("circular-colouring", colourings, 1.0, clauses=lambda n, m: 30 * (7 * n + m)),
        Method("cpsat", propagating.refute_from_above, 3.0, clauses=lambda n, m: 100 * (n + m)),
    ]

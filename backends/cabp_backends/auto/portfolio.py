"""The `auto` back end: the heuristic, beside every way that we have to prove a bound."""

from functools import partial

from cabp_backends.auto import counting, refuting
from cabp_backends.auto.exhaustive import search_exhaustively
from cabp_backends.auto.heuristic import COUNTING, Heuristic, with_searchers
from cabp_backends.auto.schedule import Method
from cabp_backends.solvers.sat.hall import attempt as hall
from cabp_backends.supervisor.run import Ending, Run


class Auto(Heuristic):
    name = "auto"
    paradigm = None
    summary = "local search beside counting bounds and SAT; the default"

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
    lemmas = partial(refuting.decide_with_hall_lemmas, certify=certify)
    windows = partial(refuting.decide_windows, certify=certify)
    colourings = partial(refuting.refute_colourings, certify=certify)
    return [
        Method("weights", counting.weigh, 4.0),
        Method("independence", counting.count_independent_sets, 4.0),
        Method("sat:window", windows, 1.0, clauses=lambda n, m: n * (10 * n + m)),
        Method("circular-colouring", colourings, 1.0, clauses=lambda n, m: 30 * (7 * n + m)),
        Method(hall.SOURCE, lemmas, 3.0, preloads=hall.PRELOADS, clauses=lambda n, m: n * m // 4),
    ]

"""The task that bounds the optimum with CP-SAT. It runs in a child process.

CP-SAT reasons on the bounds of labels and on how many vertices fit between them, which no CNF
here does cheaply. It writes no proof that we can check.
"""

import time
from dataclasses import replace
from threading import Thread

from numpy.typing import ArrayLike

from cabp_backends.auto.refuting import pinned_clique
from cabp_backends.job import Job, OutOfTime, Reporter, Standing
from cabp_backends.solvers.cpsat import CpSat
from cabp_proofs.bound import Bound

SOURCE = "cpsat"
_SECONDS_BETWEEN_LOOKS = 0.1


def refute_from_above(job: Job, report: Reporter) -> None:
    """Ask about the highest open k, and move down as soon as any method has refuted it."""
    from ortools.sat.python import cp_model

    first, second, *_ = pinned_clique(job.model.graph)
    model = replace(job.model, anchors=(first, second))
    solver, k = cp_model.CpSolver(), model.highest_k

    def stop_when_overtaken() -> None:
        while True:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            if report.standing().upper_bound < k:
                solver.stop_search()

    Thread(target=stop_when_overtaken, daemon=True).start()
    while (k := min(k, report.standing().upper_bound)) >= model.lowest_k:
        verdict = _Verdict(report, k)
        try:
            CpSat("disjunctive").solve_with(
                solver, replace(job, model=model.at(k), hint=None), verdict
            )
        except OutOfTime:
            if job.seconds_left() < 1:  # otherwise it was stopped, perhaps for the k before
                raise
            continue
        if not verdict.refuted:
            return
        k -= 1


class _Verdict:
    """The reporter for one k, which the run's own does not know about."""

    def __init__(self, report: Reporter, k: int) -> None:
        self._report, self._k = report, k
        self.refuted = False

    def labeling(self, labels: ArrayLike, source: str = "") -> None:
        self._report.labeling(labels, SOURCE)

    def objective_bound(self, bound: float) -> None:
        """At one k, only infeasibility is news."""

    def infeasible(self) -> None:
        self.refuted = True
        self.bound(Bound(self._k - 1, SOURCE))

    def bound(self, bound: Bound) -> None:
        self._report.bound(bound)

    def standing(self) -> Standing:
        return self._report.standing()

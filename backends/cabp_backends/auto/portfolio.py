"""The `auto` back end: the heuristic, beside every way that we have to prove a bound."""

import time
from collections.abc import Iterator
from functools import partial

from cabp_backends.auto import counting, propagating, refuting
from cabp_backends.auto.heuristic import Heuristic, counter, searchers
from cabp_backends.auto.schedule import Method
from cabp_backends.backend import Package
from cabp_backends.solvers.sat.backend import megabytes_for
from cabp_backends.supervisor.run import Run

# A formula is left out if loading it would take much of the time, or of the memory.
_CLAUSES_A_SECOND_OF_LIMIT = 250_000
_SHARE_OF_MEMORY = 0.25
# Smaller trees are refuted before SciPy has loaded.
_VERTICES_FOR_WEIGHTS = range(30, 20_000)
# Here the bucket formulas answer soonest. On smaller graphs they are no smaller than the exact one.
_VERTICES_FOR_BUCKETS_FIRST = range(26, 65)
_LARGEST_FOR_CPSAT = 20_000  # vertices and edges


class Auto(Heuristic):
    name = "auto"
    paradigm = None
    summary = "local search beside counting bounds, SAT and CP-SAT; the default"
    packages = (*Heuristic.packages, Package("ortools", "ortools"))

    def methods(self, run: Run) -> list[Method]:
        if run.settings.iterations:  # a solver's labeling would depend on the clock
            return super().methods(run)
        first, *others = searchers(run)
        return [counter(with_theorems=not run.certify), first, *_provers(run), *others]


def _provers(run: Run) -> Iterator[Method]:
    """Shares are beside 1 for the first searcher, and follow what closes the benchmark's gaps."""
    n, m, certify = run.model.n, run.model.graph.m, run.certify
    # For a certificate, what can be checked has half of the time to itself.
    trust_from = run.started + certify * run.settings.time_limit / 2

    def unchecked(share: float) -> float:
        return share * (time.monotonic() >= trust_from)

    buckets = partial(refuting.refute_buckets, certify=certify)
    if n in _VERTICES_FOR_BUCKETS_FIRST:
        yield Method("buckets", buckets, lambda gap: _by_gap(gap, 1.5))
    if m < n and n in _VERTICES_FOR_WEIGHTS:
        # One linear programme takes seconds, so it waits until the value is near the bound.
        yield Method("weights", counting.weigh, lambda gap: 4.0 * (gap < 2 + n / 20), 1.0)
    if _affordable(run, 3 * n * n, n * (10 * n + m)):
        task = partial(refuting.decide_windows, certify=certify)
        yield Method("sat:window", task, lambda gap: _by_gap(gap, 1.2), first_turn=0.7)
    if n + m <= _LARGEST_FOR_CPSAT:
        yield Method(
            propagating.SOURCE,
            propagating.refute_from_above,
            lambda gap: unchecked(_by_gap(gap, 3.0)),
            first_turn=1.8,
        )
    if _affordable(run, 30 * 3 * n, 30 * (7 * n + m)):
        task = partial(refuting.refute_colourings, certify=certify)
        yield Method("circular-colouring", task, lambda gap: 0.6 if gap > 2 else 0.2)
    if n >= _VERTICES_FOR_BUCKETS_FIRST.stop and _affordable(run, n * n, 3 * n * n + 25 * m):
        yield Method("buckets", buckets, lambda gap: _by_gap(gap, 1.5 if certify else 0.2))
    if certify:
        yield Method("theorem", counting.cite_theorems, lambda _: unchecked(1.0))


def _by_gap(gap: int, share: float) -> float:
    """The share at a gap of 1. The wider the gap, the less a step of one is worth."""
    return share * max(0.2, 2 / (1 + gap))


def _affordable(run: Run, variables: int, clauses: int) -> bool:
    return (
        clauses <= _CLAUSES_A_SECOND_OF_LIMIT * max(run.settings.time_limit, 4)
        and megabytes_for(variables, clauses) <= _SHARE_OF_MEMORY * run.memory_cap_mb
    )

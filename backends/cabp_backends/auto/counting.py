"""The tasks that bound the optimum without a SAT solver. Each runs in a child process."""

from functools import partial

from cabp_backends.auto.witnesses.clique import large_clique
from cabp_backends.auto.witnesses.crossing import crossing_bounds
from cabp_backends.auto.witnesses.overlap import overlap_bounds
from cabp_backends.auto.witnesses.walks import walk_bounds
from cabp_backends.auto.witnesses.weights import refute_by_weights
from cabp_backends.job import Job, Reporter
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.arguments.hypercube import hypercube_bound, is_hypercube


def count(job: Job, report: Reporter, *, with_theorems: bool = True) -> None:
    graph = job.model.graph
    if with_theorems:
        cite_theorems(job, report)
    clique = large_clique(graph)
    report.bound(best := clique_bound(graph, clique))
    for tighten in (walk_bounds, partial(overlap_bounds, size=len(clique)), crossing_bounds):
        for bound in tighten(graph, best.value):
            report.bound(best := bound)


def cite_theorems(job: Job, report: Reporter) -> None:
    if is_hypercube(job.model.graph):
        report.bound(hypercube_bound(job.model.graph))


def weigh(job: Job, report: Reporter) -> None:
    """Try each k upwards from the best value: the first that is refuted is the best bound."""
    k = 0
    if job.model.graph.m >= job.model.n:
        return
    while (k := max(k, report.standing().value) + 1) <= report.standing().upper_bound:
        if bound := refute_by_weights(job.model.graph, k):
            report.bound(bound)
            return

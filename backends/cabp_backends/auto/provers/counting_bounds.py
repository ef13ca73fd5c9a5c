"""The tasks that bound the optimum without a SAT solver. Each runs in a child process."""

from collections.abc import Callable, Iterator
from functools import partial

from cabp_backends.auto.provers.witnesses.balance import balance_bounds
from cabp_backends.auto.provers.witnesses.crossing import crossing_bounds
from cabp_backends.auto.provers.witnesses.hubs import hub_bounds
from cabp_backends.auto.provers.witnesses.independence import independence_bounds
from cabp_backends.auto.provers.witnesses.line import line_bounds
from cabp_backends.auto.provers.witnesses.overlap import overlap_bounds
from cabp_backends.auto.provers.witnesses.products import product_bounds
from cabp_backends.auto.provers.witnesses.walks import walk_bounds
from cabp_backends.auto.provers.witnesses.weights import refute_by_weights
from cabp_backends.graphs.cliques import large_clique
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.bound import Bound


def count(job: Job, report: Reporter) -> None:
    for bound in counting_bounds(job.model):
        report.bound(bound)


def counting_bounds(model: Model) -> Iterator[Bound]:
    """The quickest arguments first, each told what it has to beat."""
    graph = model.graph
    clique = large_clique(graph)
    hubs = partial(hub_bounds, host=model.host)
    if model.host is Host.LINE:
        for best in line_bounds(graph, clique):
            yield best
        finders: list[Callable[[Graph, int], Iterator[Bound]]] = [hubs]
    else:
        yield (best := clique_bound(graph, clique))
        overlaps = partial(overlap_bounds, size=len(clique))
        finders = [walk_bounds, overlaps, crossing_bounds, product_bounds, hubs]
    for tighten in finders:
        for bound in tighten(graph, best.value):
            if bound.value < best.value:
                yield (best := bound)


def count_independent_sets(job: Job, report: Reporter) -> None:
    def still_open() -> range:
        return range(report.standing().value + 1, report.standing().upper_bound + 1)

    for bound in independence_bounds(job.model.graph, job.model.host, still_open):
        report.bound(bound)


def sweep_independent_sets(job: Job, report: Reporter) -> None:
    for bound in balance_bounds(job.model.graph):
        report.bound(bound)


def weigh(job: Job, report: Reporter) -> None:
    """Try each k upwards from the best value: the first that is refuted is the best bound."""
    model, k = job.model, 0
    if model.graph.m >= model.placed or model.host is not Host.CYCLE:
        return
    while (k := max(k, report.standing().value) + 1) <= report.standing().upper_bound:
        if bound := refute_by_weights(model.graph, k):
            report.bound(bound)
            return

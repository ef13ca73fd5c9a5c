"""Finding the witnesses of the counting bounds for shared labels."""

from collections.abc import Iterator

import numpy as np

from cabp_backends.auto.provers.witnesses.line import covering_cliques
from cabp_backends.graphs.cliques import large_clique
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_core.traversal import spread
from cabp_models.model import Model
from cabp_proofs.arguments import sharing
from cabp_proofs.bound import Bound

# Vertices and edges visited in all. More finds a shorter odd cycle in a large graph.
_BUDGET = 1_000_000


def count(job: Job, report: Reporter) -> None:
    clique = large_clique(job.model.own_graph)
    for bound in counting_bounds(job.model, clique):
        report.bound(bound)
    if len(clique) == 2 and (cycle := _short_odd_cycle(job.model.own_graph)):
        report.bound(sharing.shared_odd_cycle_bound(job.model, *cycle))


def counting_bounds(model: Model, clique: list[int]) -> Iterator[Bound]:
    yield sharing.shared_clique_bound(model, clique)
    if model.no_hole and model.host is Host.LINE:
        yield sharing.no_hole_middle_bound(model)
        for cliques in covering_cliques(model.own_graph, clique):
            yield sharing.no_hole_cliques_bound(model, cliques)


def _short_odd_cycle(graph: Graph) -> tuple[int, int] | None:
    """A root and the length of a closed walk from it: an edge within a level closes one."""
    (tails, heads), cycles = graph.edges.T, []
    roots = np.argsort(-graph.degrees, kind="stable").tolist()
    for _ in range(1 + min(graph.n, _BUDGET // (graph.n + graph.m))):
        depths, root_of = [-1] * graph.n, np.zeros(graph.n, np.int32)
        for root in roots:
            if depths[root] < 0:
                root_of[spread(graph.neighbour_lists, [root], depths)] = root
        depth = np.array(depths)
        if not (level := tails[depth[tails] == depth[heads]]).size:
            return None
        end = int(level[depth[level].argmin()])
        cycles.append((2 * int(depth[end]) + 1, int(root_of[end])))
        roots = [end, *roots[2:], *roots[:2]]  # the next walk starts on this cycle
    steps, root = min(cycles)
    return (root, steps) if steps <= graph.n else None

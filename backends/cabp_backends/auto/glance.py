"""The cheapest bounds, and a greedy try to meet them, before any process starts.

That settles many real graphs in a twentieth of the time that loading compiled code takes.
"""

from random import Random

from cabp_backends.auto.placing import place_greedily
from cabp_backends.graphs.cliques import large_clique
from cabp_backends.supervisor.run import Run
from cabp_core.features import DISTINCT
from cabp_core.settings import Host
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.arguments.line import line_cliques_bound, line_degree_bound
from cabp_proofs.arguments.walks import walk_bound

SOURCE = "greedy"
SCOPE = DISTINCT
# Together, about the 60 ms that a hard graph pays for this. More settles a few more graphs.
_CLIQUE_BUDGET, _PLACING_BUDGET = 30_000, 70_000
_MOST_LABELS, _MOST_EDGES = 3000, 12_000


def glance(run: Run) -> None:
    """Runs in the supervisor. Raises `RunOver` if that was enough."""
    model, graph = run.model, run.model.graph
    if not SCOPE.covers(model.features) or model.n > _MOST_LABELS or graph.m > _MOST_EDGES:
        return
    with run.working("glance"):
        clique = large_clique(graph, _CLIQUE_BUDGET)
        if model.host is Host.CYCLE:
            bounds = clique_bound(graph, clique), walk_bound(graph, int(graph.degrees.argmax()), 1)
        else:
            bounds = line_cliques_bound(graph, [clique]), line_degree_bound(graph)
        for bound in bounds:
            run.best.offer_bound(bound)
        for k in run.best.standing.undecided(model)[-1:]:
            labels = place_greedily(model.at(k), clique, Random(run.settings.seed), _PLACING_BUDGET)
            if labels is not None:
                run.best.offer_labeling(labels, k, SOURCE)

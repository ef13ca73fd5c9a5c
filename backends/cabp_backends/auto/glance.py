"""The cheapest bounds, and a greedy try to meet them, before any process starts.

That settles many real graphs in a twentieth of the time that loading compiled code takes.
"""

from collections.abc import Iterable
from random import Random

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.greedy import place_greedily
from cabp_backends.auto.finders.shared.colours import holes_filled
from cabp_backends.auto.provers.shared_bounds import counting_bounds
from cabp_backends.graphs.cliques import large_clique
from cabp_backends.supervisor.run import Run
from cabp_core.features import DISTINCT_OR_SHARED
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.arguments.line import line_cliques_bound, line_degree_bound
from cabp_proofs.arguments.walks import walk_bound
from cabp_proofs.bound import Bound

SOURCE = "greedy"
SCOPE = DISTINCT_OR_SHARED
# Together, at most the 70 ms that a hard graph pays for this. More settles a few more graphs.
_CLIQUE_BUDGET, _PLACING_BUDGET, _BUDGET_A_VERTEX = 20_000, 50_000, 200
_MOST_LABELS, _MOST_EDGES = 3000, 12_000


def glance(run: Run) -> None:
    """Work in the supervisor itself. Raises `RunOver` if that was enough."""
    model, graph = run.model, run.model.graph
    is_small = max(model.n, graph.n) <= _MOST_LABELS and graph.m <= _MOST_EDGES
    if not is_small or not SCOPE.covers(model.features):
        return
    with run.working("glance"):
        clique = large_clique(graph, _CLIQUE_BUDGET)
        for bound in _bounds(model, clique):
            run.best.offer_bound(bound)
        budget = min(_PLACING_BUDGET, _BUDGET_A_VERTEX * model.placed)
        for k in run.best.standing.undecided(model)[-1:]:
            labels = place_greedily(model.at(k), clique, Random(run.settings.seed), budget)
            if labels is not None and model.constraints.uses.at_least:
                labels = holes_filled(arena := Arena(model), labels - 1, k) + 1
                labels = labels if arena.value(labels - 1) >= k else None
            if labels is not None:
                run.best.offer_labeling(labels, k, SOURCE)


def _bounds(model: Model, clique: list[int]) -> Iterable[Bound]:
    graph = model.graph
    if model.shared:
        return counting_bounds(model, clique)
    if model.host is Host.CYCLE:
        return clique_bound(graph, clique), walk_bound(graph, int(graph.degrees.argmax()), 1)
    return line_cliques_bound(graph, [clique]), line_degree_bound(graph)

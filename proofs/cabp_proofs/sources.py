"""Every `bound_source` that can be checked, with the problems for which its argument is sound.

An argument that reads only `model.graph` sees spare labels as vertices without edges. Any may
ignore fixed and allowed labels, the demand for no holes, weights, Apart and AnyOf, which can only
lower the optimum. A formula takes its symmetry breaking from the model, which has looked at them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cabp_core.features import (
    DISTINCT,
    DISTINCT_ON_A_CYCLE,
    DISTINCT_ON_A_LINE,
    DISTINCT_OR_SHARED,
    DISTINCT_OR_SHARED_ON_A_CYCLE,
    DISTINCT_OR_SHARED_ON_A_LINE,
    NARROWING,
    NO_HOLE_ON_A_LINE,
    SHARED,
    Features,
    Scope,
)
from cabp_models.cnf.encodings import ENCODINGS
from cabp_models.model import Model
from cabp_proofs.arguments.balance import balance_bound
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.arguments.crossing import crossing_bound
from cabp_proofs.arguments.hubs import hub_bound
from cabp_proofs.arguments.hypercube import hypercube_bound, hypercube_theorem_bound
from cabp_proofs.arguments.independence import independence_bound
from cabp_proofs.arguments.isoperimetry import isoperimetric_bound
from cabp_proofs.arguments.line import line_cliques_bound, line_degree_bound
from cabp_proofs.arguments.overlap import overlap_bound
from cabp_proofs.arguments.sharing import (
    no_hole_cliques_bound,
    no_hole_middle_bound,
    shared_clique_bound,
    shared_odd_cycle_bound,
)
from cabp_proofs.arguments.walks import odd_cycle_bound, walk_bound
from cabp_proofs.arguments.weights import weight_bound
from cabp_proofs.bound import Bound, trivial_bound, whole
from cabp_proofs.cubes import Cover, cover_of
from cabp_proofs.questions import (
    Question,
    bucket_question,
    colouring_question,
    differences_question,
    exact_question,
    hall_question,
)


@dataclass(frozen=True)
class Argument:
    derive: Callable[..., Bound | Question | Cover]
    """It takes a model, and the witness as keywords."""
    scope: Scope
    theorem: str = ""
    """It takes this result from the literature on trust."""
    least_clauses: Callable[[Model, Mapping[str, Any]], int] = lambda model, witness: 0
    """A low estimate of its formula's size, because even an exact count takes memory."""
    ignores: Features = NARROWING
    """Beside its scope, it is sound with these features, whether or not it uses them."""

    def is_sound_for(self, model: Model) -> bool:
        return self.scope.covers(model.features - self.ignores)


def _of_graph(scope: Scope, argument: Callable[..., Bound], theorem: str = "") -> Argument:
    def derive(model: Model, /, **witness: Any) -> Bound:
        return argument(model.graph, **witness)

    return Argument(derive, scope, theorem)


def widest_bound(model: Model) -> Bound:
    """The heaviest edge is no longer than the host allows."""
    bound = trivial_bound(model.graph, model.host, model.n)
    return replace(bound, value=bound.value // model.constraints.spread.heaviest)


def _independence(model: Model, root: int, k: int) -> Bound:
    return independence_bound(model.graph, model.host, root, k)


def _hubs(model: Model, hubs: list[int]) -> Bound:
    return hub_bound(model.graph, model.host, hubs)


def _for_each_colour(model: Model, witness: Mapping[str, Any]) -> int:
    return whole(witness["p"], 2, model.n) * (model.graph.n + model.graph.m)


def _for_each_label(model: Model, witness: Mapping[str, Any]) -> int:
    return model.n * (model.placed + model.graph.m)


def _for_a_core(model: Model, witness: Mapping[str, Any]) -> int:
    return model.n * len(witness["vertices"])


def _for_each_label_of_each_run(model: Model, witness: Mapping[str, Any]) -> int:
    return model.n * (model.placed + model.graph.m * whole(witness["k"], 0, model.widest))


def _encoding(name: str) -> Argument:
    size = _for_each_label if name in ("ladder", "window") else _for_each_label_of_each_run
    return Argument(partial(exact_question, name), DISTINCT_OR_SHARED, least_clauses=size)


_HARPER = "Harper's vertex-isoperimetric theorem"

SOURCES: dict[str, Argument] = {
    "half-cycle": Argument(widest_bound, DISTINCT_OR_SHARED_ON_A_CYCLE),
    "clique": _of_graph(DISTINCT_ON_A_CYCLE, clique_bound),
    "walk": _of_graph(DISTINCT_ON_A_CYCLE, walk_bound),
    "odd-cycle": _of_graph(DISTINCT_ON_A_CYCLE, odd_cycle_bound),
    "overlap": _of_graph(DISTINCT_ON_A_CYCLE, overlap_bound),
    "crossing": _of_graph(DISTINCT_ON_A_CYCLE, crossing_bound),
    "weights": _of_graph(DISTINCT_ON_A_CYCLE, weight_bound),
    "isoperimetry": _of_graph(DISTINCT_ON_A_CYCLE, isoperimetric_bound),
    "hypercube": _of_graph(DISTINCT_ON_A_CYCLE, hypercube_bound, _HARPER),
    "theorem:hypercube": _of_graph(DISTINCT_ON_A_CYCLE, hypercube_theorem_bound, _HARPER),
    "line-length": Argument(widest_bound, DISTINCT_OR_SHARED_ON_A_LINE),
    "line-cliques": _of_graph(DISTINCT_ON_A_LINE, line_cliques_bound),
    "line-degree": _of_graph(DISTINCT_ON_A_LINE, line_degree_bound),
    "line-balance": _of_graph(DISTINCT_ON_A_LINE, balance_bound),
    "independence": Argument(_independence, DISTINCT),
    "hubs": Argument(_hubs, DISTINCT),
    "circular-colouring": Argument(
        colouring_question, DISTINCT_OR_SHARED, least_clauses=_for_each_colour
    ),
    "shared-clique": Argument(shared_clique_bound, SHARED),
    "shared-odd-cycle": Argument(shared_odd_cycle_bound, SHARED),
    "no-hole-cliques": Argument(no_hole_cliques_bound, NO_HOLE_ON_A_LINE),
    "no-hole-middle": Argument(no_hole_middle_bound, NO_HOLE_ON_A_LINE),
    "buckets": Argument(
        bucket_question, Scope(), least_clauses=_for_each_label, ignores=frozenset()
    ),
    "sat:hall": Argument(hall_question, DISTINCT, least_clauses=_for_each_label),
    "differences": Argument(differences_question, DISTINCT_OR_SHARED, least_clauses=_for_a_core),
    "cubes": Argument(cover_of, DISTINCT, least_clauses=_for_each_label),
    **{f"sat:{name}": _encoding(name) for name in ENCODINGS},
}

"""Every `bound_source` that can be checked, with the problems for which its argument is sound.

An argument that reads only `model.graph` sees spare labels as vertices without edges, and ignores
fixed and allowed labels, which can only lower the optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from cabp_core.settings import Host
from cabp_models.cnf.encodings import ENCODINGS
from cabp_models.model import Model
from cabp_proofs.arguments.balance import balance_bound
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.arguments.crossing import crossing_bound
from cabp_proofs.arguments.hypercube import hypercube_bound, hypercube_theorem_bound
from cabp_proofs.arguments.independence import independence_bound
from cabp_proofs.arguments.isoperimetry import isoperimetric_bound
from cabp_proofs.arguments.line import line_cliques_bound, line_degree_bound
from cabp_proofs.arguments.overlap import overlap_bound
from cabp_proofs.arguments.walks import odd_cycle_bound, walk_bound
from cabp_proofs.arguments.weights import weight_bound
from cabp_proofs.bound import Bound, trivial_bound
from cabp_proofs.cubes import Cover, cover_of
from cabp_proofs.questions import (
    Question,
    bucket_question,
    colouring_question,
    exact_question,
    hall_question,
)


@dataclass(frozen=True)
class Source:
    derive: Callable[..., Bound | Question | Cover]
    """From a model, and the witness as keywords."""
    is_sound_for: Callable[[Model], bool]
    theorem: str = ""
    """What it takes from the literature."""


def _any_problem(_: Model) -> bool:
    return True


def _plain_problem(model: Model) -> bool:
    return model.is_plain


def _only_on(host: Host, argument: Callable[..., Bound], theorem: str = "") -> Source:
    def derive(model: Model, /, **witness: Any) -> Bound:
        return argument(model.graph, **witness)

    return Source(derive, lambda model: model.host is host, theorem)


def _independence(model: Model, root: int, k: int) -> Bound:
    return independence_bound(model.graph, model.host, root, k)


_HARPER = "Harper's vertex-isoperimetric theorem"

SOURCES: dict[str, Source] = {
    "half-cycle": _only_on(Host.CYCLE, lambda graph: trivial_bound(graph, Host.CYCLE)),
    "clique": _only_on(Host.CYCLE, clique_bound),
    "walk": _only_on(Host.CYCLE, walk_bound),
    "odd-cycle": _only_on(Host.CYCLE, odd_cycle_bound),
    "overlap": _only_on(Host.CYCLE, overlap_bound),
    "crossing": _only_on(Host.CYCLE, crossing_bound),
    "weights": _only_on(Host.CYCLE, weight_bound),
    "isoperimetry": _only_on(Host.CYCLE, isoperimetric_bound),
    "hypercube": _only_on(Host.CYCLE, hypercube_bound, _HARPER),
    "theorem:hypercube": _only_on(Host.CYCLE, hypercube_theorem_bound, _HARPER),
    "line-length": _only_on(Host.LINE, lambda graph: trivial_bound(graph, Host.LINE)),
    "line-cliques": _only_on(Host.LINE, line_cliques_bound),
    "line-degree": _only_on(Host.LINE, line_degree_bound),
    "line-balance": _only_on(Host.LINE, balance_bound),
    "independence": Source(_independence, _any_problem),
    "circular-colouring": Source(colouring_question, _any_problem),
    "buckets": Source(bucket_question, _plain_problem),
    "sat:hall": Source(hall_question, _any_problem),
    "cubes": Source(cover_of, _any_problem),
    **{f"sat:{name}": Source(partial(exact_question, name), _any_problem) for name in ENCODINGS},
}

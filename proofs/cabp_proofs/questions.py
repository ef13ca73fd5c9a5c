"""Formulas by name and parameters, each with the bound that its refutation proves.

The prover and the checker both build them here, so a certificate need not hold its formula.
Changing a formula's clauses or numbering would make stored proofs fail: add a new name instead.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from cabp_core.graph import Graph
from cabp_core.settings import Symmetry
from cabp_models.cnf.encodings import ENCODINGS, lower_to_cnf
from cabp_models.cnf.formula import Formula
from cabp_models.model import Model
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.bound import require, vertices_of, whole
from cabp_proofs.formulas.relaxations import bucket_formula, colouring_formula


@dataclass(frozen=True)
class Question:
    formula: Formula
    bound: int
    """What holds if the formula is unsatisfiable."""
    source: str
    parameters: Mapping[str, Any]


def colouring_question(graph: Graph, p: int, q: int, clique: Sequence[int]) -> Question:
    """Without a (p, q) circular colouring, k < nq/p."""
    clique_bound(graph, clique)
    whole(q, 1, whole(p, 2, graph.n) // 2)
    parameters = {"p": p, "q": q, "clique": list(clique)}
    formula = colouring_formula(graph, p, q, clique)
    return Question(formula, (graph.n * q - 1) // p, "circular-colouring", parameters)


def bucket_question(graph: Graph, k: int, anchors: Sequence[int], cuts: Sequence[int]) -> Question:
    ascending = sorted({0, *(whole(cut, 0, graph.n - 1) for cut in cuts)})
    require(list(cuts) == ascending and len(cuts) > 1, "the cuts do not ascend from 0")
    formula = bucket_formula(_model(graph, k, Symmetry.DIHEDRAL, anchors), cuts)
    return Question(formula, k - 1, "buckets", {"k": k, "anchors": anchors, "cuts": ascending})


def exact_question(
    encoding: str, graph: Graph, k: int, symmetry: str, anchors: Sequence[int] | None = None
) -> Question:
    formula = lower_to_cnf(_model(graph, k, Symmetry(symmetry), anchors), encoding)
    parameters = {"k": k, "symmetry": str(symmetry), "anchors": anchors}
    return Question(formula, k - 1, f"sat:{encoding}", parameters)


def _model(graph: Graph, k: int, symmetry: Symmetry, anchors: Sequence[int] | None) -> Model:
    whole(k, 1, graph.n // 2)
    if anchors is None:
        return Model(graph, k, k, symmetry)
    first, second = vertices_of(graph, anchors).tolist()
    return Model(graph, k, k, symmetry, anchors=(first, second))


QUESTIONS: dict[str, Callable[..., Question]] = {
    "circular-colouring": colouring_question,
    "buckets": bucket_question,
    **{f"sat:{encoding}": partial(exact_question, encoding) for encoding in ENCODINGS},
}

"""Formulas by name and parameters, each with the bound that its refutation proves.

The prover and the checker both build them here, so a certificate need not hold its formula.
Changing a formula's clauses or numbering would make stored proofs fail: add a new name instead.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cabp_core.graph import Ints
from cabp_core.settings import Host, Symmetry
from cabp_models.cnf.encodings import lower_to_cnf
from cabp_models.cnf.formula import Formula
from cabp_models.model import Model
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.bound import require, vertices_of, whole
from cabp_proofs.formulas.automorphisms import ascending_pairs
from cabp_proofs.formulas.hall import Differences, Share, differences_of, hall_formula
from cabp_proofs.formulas.relaxations import bucket_formula, colouring_formula
from cabp_proofs.formulas.separations import Separations, differences_among


@dataclass(frozen=True)
class Question:
    formula: Formula
    bound: int
    """No value is above this if the formula is unsatisfiable."""
    source: str
    parameters: Mapping[str, Any]
    host: Host
    part: Callable[[Ints, Share], Formula] | None = None
    """What the formula says of some of its variables: see `Refutation`."""


def colouring_question(
    model: Model, p: int, q: int, clique: Sequence[int], within: Sequence[int] | None = None
) -> Question:
    """Without a (p, q) circular colouring, k < nq/p for n labels.

    On a line q is 1: if k ≥ n/p, then cutting the line after every k labels gives p colours or
    fewer. It is enough that the graph `within` some vertices has no such colouring. The clique is
    then numbered as that graph is.
    """
    graph = model.graph if within is None else model.graph.induced(vertices_of(model.graph, within))
    clique_bound(graph, clique)
    whole(p, 2, model.n)
    whole(q, 1, p // 2 if model.host is Host.CYCLE else 1)
    parameters = {"p": p, "q": q, "clique": list(clique)}
    parameters |= {} if within is None else {"within": list(within)}
    formula = colouring_formula(graph, p, q, clique)
    return Question(formula, (model.n * q - 1) // p, "circular-colouring", parameters, model.host)


def bucket_question(model: Model, k: int, anchors: Sequence[int], cuts: Sequence[int]) -> Question:
    """Only stored certificates ask this, and only of the plain problem."""
    ascending = sorted({0, *(whole(cut, 0, model.n - 1) for cut in cuts)})
    require(list(cuts) == ascending and len(cuts) > 1, "the cuts do not ascend from 0")
    formula = bucket_formula(_at(model, k, Symmetry.DIHEDRAL, anchors), cuts)
    parameters = {"k": k, "anchors": anchors, "cuts": ascending}
    return Question(formula, k - 1, "buckets", parameters, Host.CYCLE)


def exact_question(
    encoding: str, model: Model, k: int, symmetry: str, anchors: Sequence[int] | None = None
) -> Question:
    formula = lower_to_cnf(_at(model, k, symmetry, anchors), encoding)
    parameters = {"k": k, "symmetry": str(symmetry), "anchors": anchors}
    return Question(formula, k - 1, f"sat:{encoding}", parameters, model.host)


def hall_question(model: Model, lemmas: Sequence[Sequence[int]], **parameters: Any) -> Question:
    """The other parameters are those of `hall_system`."""
    formula_on = partial(hall_formula, hall_system(model, **parameters), lemmas)
    witness = parameters | {"lemmas": lemmas}
    return Question(formula_on(), parameters["k"] - 1, "sat:hall", witness, model.host, formula_on)


def hall_system(
    model: Model,
    k: int,
    symmetry: str,
    anchors: Sequence[int] | None,
    order: Sequence[int],
    automorphisms: Sequence[Sequence[Sequence[int]]],
    turn: int = 0,
) -> Differences:
    model = _at(model, k, symmetry, anchors)
    return differences_of(model, ascending_pairs(model, order, automorphisms), turn)


def differences_question(
    model: Model, k: int, symmetry: str, vertices: Sequence[int], lemmas: Sequence[Sequence[int]]
) -> Question:
    """If these vertices alone cannot keep their distances at k, the whole graph cannot."""
    model, members = _at(model, k, symmetry, None), vertices_of(model.own_graph, vertices)
    require(len(members), "it lists no vertices")
    system = differences_among(model, Separations.of(model), members)
    formula_on = partial(hall_formula, system, lemmas)
    witness = {"k": k, "symmetry": symmetry, "vertices": vertices, "lemmas": lemmas}
    return Question(formula_on(), k - 1, "differences", witness, model.host, formula_on)


def _at(model: Model, k: int, symmetry: str, anchors: Sequence[int] | None) -> Model:
    """The model itself drops whatever symmetry breaking its problem does not allow."""
    k = whole(k, 0 if model.may_be_infeasible else 1, model.widest)
    model = replace(model.at(k), symmetry=Symmetry(symmetry), anchors=None)
    if anchors is None:
        return model
    first, second = vertices_of(model.graph, anchors).tolist()
    require(max(first, second) < model.placed, "an anchor is no vertex of the graph")
    return replace(model, anchors=(first, second))

"""The window encoding: order literals, a literal for each run of k labels, and twins in order."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from cabp_core.features import DISTINCT_OR_SHARED
from cabp_core.graph import Ints
from cabp_core.problem import AnyOf, Apart
from cabp_core.problem.constraints import Spread, Uses, Within
from cabp_core.settings import Symmetry
from cabp_models.cnf.arcs import Placement, Stretch
from cabp_models.cnf.at_most_one import product
from cabp_models.cnf.formula import Formula
from cabp_models.cnf.relations import add_any_ofs, add_aparts
from cabp_models.cnf.template import Template
from cabp_models.lowering import Handlers, lower
from cabp_models.model import Model, Separation


def window_formula(model: Model) -> Formula:
    runs = [run for separation in model.separations for run in _runs(model, separation)]
    placement = lower(model, _HANDLERS, Placement(model.placed, model.n, runs))
    if model.symmetry is Symmetry.DIHEDRAL:
        placement.order(twin_pairs(model))
    return placement.assembly.formula()


def _runs(model: Model, separation: Separation) -> list[Stretch]:
    # Runs of this many labels already hold every pair, so longer ones would add nothing.
    length = min(separation.width, model.widest + 1)
    return [Stretch(first, length) for first in range(separation.runs)]


def _separate(placement: Placement, model: Model) -> None:
    for separation in model.separations:
        placement.separate(separation.graph.edges, _runs(model, separation))


def _confine(placement: Placement, model: Model) -> None:
    for within in model.restrictions:
        placement.assembly.forbid(within.vertex * model.n, within.labels.others(model.n))


def _add_uses(placement: Placement, model: Model) -> None:
    label, (least, most) = Template(model.placed), model.uses
    if most:
        product(label, label.inputs)  # That each label is used follows, and saying it slows proofs.
    elif least:
        label.add(*label.inputs)
    placement.for_each_arc(label, range(model.n))


_HANDLERS: Handlers[Placement] = {
    Spread: _separate,
    Within: _confine,
    Uses: _add_uses,
    Apart: lambda placement, model: add_aparts(placement.assembly, model),
    AnyOf: lambda placement, model: add_any_ofs(placement.assembly, model),
}


def twin_pairs(model: Model) -> Ints:
    """Consecutive members of each class of unrestricted vertices with the same neighbours.

    Twins, adjacent or not, can exchange labels, so some solution has each class in order.
    Weights, Apart and AnyOf can tell twins from each other, so with them there are none.
    """
    if not DISTINCT_OR_SHARED.covers(model.features):
        return np.zeros((0, 2), dtype=np.int32)
    restricted = {within.vertex for within in model.restrictions}
    classes = defaultdict(list)
    for v, neighbours in enumerate(model.own_graph.neighbour_lists):
        if v not in restricted:
            classes[frozenset(neighbours)].append(v)
            classes[frozenset([v, *neighbours])].append(v)
    pairs = [pair for members in classes.values() for pair in pairwise(members)]
    return np.array(pairs, dtype=np.int32).reshape(-1, 2)

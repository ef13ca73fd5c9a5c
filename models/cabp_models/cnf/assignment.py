"""What the paper's encodings share: the label variables, their domains, and VERTICES."""

from collections.abc import Callable, Sequence

import numpy as np

from cabp_core.problem import AnyOf, Apart
from cabp_core.problem.constraints import Spread, Uses, Within
from cabp_models.cnf.at_most_one import AtMostOne, product_of_counters
from cabp_models.cnf.formula import Formula, label_variable
from cabp_models.cnf.relations import add_any_ofs, add_aparts
from cabp_models.cnf.template import Assembly, Template
from cabp_models.lowering import Handlers, lower
from cabp_models.model import Model


def assemble(model: Model, add_spread: Callable[[Assembly, Model], None]) -> Formula:
    """The whole formula round an encoding of LABELS and CYCLIC-k.

    Units go first so that a solver simplifies the other clauses as it reads them.
    """
    handlers: Handlers[Assembly] = {
        Within: _bar_labels,
        Uses: _add_uses,
        Spread: add_spread,
        Apart: add_aparts,
        AnyOf: add_any_ofs,
    }
    return lower(model, handlers, Assembly(model.placed * model.n)).formula()


def _bar_labels(assembly: Assembly, model: Model) -> None:
    """A unit clause for each label variable that the restrictions rule out."""
    for vertex, labels in model.label_sets().items():
        assembly.forbid(vertex * model.n, labels.others(model.n))


def _add_uses(assembly: Assembly, model: Model) -> None:
    """VERTICES (Section 5.1.2)."""
    n, vertices, (least, most) = model.n, np.arange(model.placed), model.uses
    label = Template(model.placed)
    if least:
        label.add(*label.inputs)
    if most:
        product_of_counters(label, label.inputs)
    assembly.copy(label, n, lambda offsets: label_variable(n, vertices, offsets[:, None]))


def add_labels(assembly: Assembly, model: Model) -> None:
    """LABELS: each vertex has one."""
    n, vertex = model.n, Template(model.n)
    exactly_one(vertex, vertex.inputs, product_of_counters)
    assembly.copy(vertex, model.placed, lambda v: label_variable(n, v[:, None], np.arange(n)))


def exactly_one(template: Template, literals: Sequence[int], at_most_one: AtMostOne) -> None:
    template.add(*literals)
    at_most_one(template, literals)

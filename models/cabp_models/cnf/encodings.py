"""Every lowering to CNF, by name. A line here is also a variant of the `sat` back end."""

from collections.abc import Callable
from functools import partial

from cabp_core.errors import unknown_name
from cabp_models.cnf import at_most_one
from cabp_models.cnf.direct import Pairwise, Runs
from cabp_models.cnf.encoding import Encoding, add_clauses, formula_of
from cabp_models.cnf.formula import Formula
from cabp_models.cnf.ladder import Ladder
from cabp_models.cnf.template import Assembly
from cabp_models.cnf.window import window_formula
from cabp_models.model import Model

_DIRECT = (
    Pairwise(),
    Runs("seq", at_most_one.sequential_counter),
    Runs("bdd", at_most_one.bdd),
    Runs("card", at_most_one.cardinality_network),
    Runs("product", at_most_one.product),
)
ENCODINGS: dict[str, Callable[[Model], Formula]] = {
    "ladder": partial(formula_of, Ladder()),
    "window": window_formula,
    **{encoding.name: partial(formula_of, encoding) for encoding in _DIRECT},
}


def lower_to_cnf(model: Model, encoding: str | Encoding = "ladder") -> Formula:
    """The formula that is satisfiable exactly if the model, at its fixed k, has a solution."""
    if not isinstance(encoding, Encoding):
        if encoding not in ENCODINGS:
            raise unknown_name("encoding", str(encoding), ENCODINGS)
        return ENCODINGS[encoding](model)
    if encoding.extends is None:
        return formula_of(encoding, model)
    assembly = Assembly.after(lower_to_cnf(model, encoding.extends))
    add_clauses(encoding, model, assembly)
    return assembly.formula()

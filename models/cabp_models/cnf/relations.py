"""Apart and AnyOf as clauses. They need only the label variables, so every encoding shares them.

A long span of labels is stated by two order literals, so neither grows with the square of n.
"""

from collections.abc import Iterable

import numpy as np

from cabp_core.graph import Ints
from cabp_core.problem import AnyOf, Apart
from cabp_models.cnf.arcs import order_literals
from cabp_models.cnf.formula import label_variable
from cabp_models.cnf.template import Assembly, Template
from cabp_models.lowering import aparts_by_range
from cabp_models.model import Model

# A span of up to so many labels is stated label by label, which propagates more.
_SHORT_SPAN = 4


class _Ordered:
    """Order literals for some vertices, as inputs of a template that takes several of them."""

    def __init__(self, assembly: Assembly, model: Model, vertices: Iterable[int]) -> None:
        self.vertices = np.array(sorted(set(vertices)), dtype=np.int32)
        template, n = Template(model.n), model.n
        self._from, self.each = order_literals(template), template.variables

        def wiring(copies: Ints) -> Ints:
            return label_variable(n, self.vertices[copies, None], np.arange(n))

        self._copies = assembly.copy(template, len(self.vertices), wiring)

    def has(self, place: int, label: int) -> int:
        """The literal "the template's vertex at this place has this label"."""
        return place * self.each + label

    def reaches(self, place: int, label: int) -> int:
        """The same for this label or a higher one. It is true at 1, and false at n + 1."""
        literal = self._from[label - 1]
        return literal + place * self.each if literal > 0 else literal - place * self.each

    def inputs(self, rows: Ints) -> Ints:
        """A row of variables for each row of vertices."""
        places = np.searchsorted(self.vertices, rows.ravel()).astype(np.int32)
        return self._copies.variables(places).reshape(len(rows), -1)


def add_aparts(assembly: Assembly, model: Model) -> None:
    if not (groups := aparts_by_range(model)):
        return
    ordered = _Ordered(assembly, model, np.concatenate([*groups.values()]).ravel().tolist())
    for apart, pairs in groups.items():
        _add_pairs(assembly, ordered, _pair_template(ordered, apart, model), pairs)


def _add_pairs(assembly: Assembly, ordered: _Ordered, template: Template, pairs: Ints) -> None:
    assembly.copy(template, len(pairs), lambda copies: ordered.inputs(pairs[copies]))


def _pair_template(ordered: _Ordered, apart: Apart, model: Model) -> Template:
    pair = Template(2 * ordered.each)
    for label in range(1, model.n + 1):
        for lowest, highest in apart.barred_beside(label, model.host, model.n).spans:
            if highest - lowest < _SHORT_SPAN:
                for other in range(lowest, highest + 1):
                    pair.add(-ordered.has(0, label), -ordered.has(1, other))
                continue
            for here, there in (0, 1), (1, 0):
                below, above = -ordered.reaches(there, lowest), ordered.reaches(there, highest + 1)
                pair.add(-ordered.has(here, label), below, above)
    return pair


def add_any_ofs(assembly: Assembly, model: Model) -> None:
    if not (any_ofs := model.constraints.of(AnyOf)):
        return
    named = [vertex for any_of in any_ofs for vertex, _ in any_of.alternatives]
    ordered = _Ordered(assembly, model, named or [0])
    place_of = {vertex: place for place, vertex in enumerate(ordered.vertices.tolist())}
    template = Template(len(place_of) * ordered.each)

    def within(place: int, lowest: int, highest: int) -> list[int]:
        if highest - lowest < _SHORT_SPAN:
            return [ordered.has(place, label) for label in range(lowest, highest + 1)]
        reaches, stays = ordered.reaches(place, lowest), -ordered.reaches(place, highest + 1)
        if lowest == 1 or highest == model.n:
            return [stays if lowest == 1 else reaches]
        [inside] = template.new_variables(1)
        template.add(-inside, reaches)
        template.add(-inside, stays)
        return [inside]

    false = -ordered.reaches(0, 1)
    for any_of in any_ofs:
        spans = ((place_of[v], *span) for v, labels in any_of.alternatives for span in labels.spans)
        literals = [literal for span in spans for literal in within(*span)]
        template.add(*(literals or [false]))
    assembly.copy(template, 1, lambda _: ordered.inputs(ordered.vertices[None]))

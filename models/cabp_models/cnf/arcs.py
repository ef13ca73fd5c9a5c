"""Vertices placed on a cycle of arcs, where no edge may lie within any of some stretches of arcs.

The window encoding has an arc for each label. The relaxations have fewer, and so smaller formulas.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cabp_core.graph import Ints
from cabp_core.problem import LabelSet
from cabp_models.cnf.template import Assembly, Template


class Stretch(NamedTuple):
    """So many arcs, at most all of them, from arc number `first` on round the cycle."""

    first: int
    length: int


def order_literals(template: Template) -> list[int]:
    """Make exactly one input true. Entry i is true if it is input i or a later one, from 0 on.

    The first entry is always true, and there is one more at the end, which never is.
    """
    always, *middle = template.new_variables(len(template.inputs))
    literals = [always, *middle, -always]
    template.add(always)
    for here, (reached, passed) in zip(template.inputs, pairwise(literals), strict=True):
        template.add(-passed, reached)
        template.add(-here, reached)
        template.add(-here, -passed)
        template.add(here, -reached, passed)
    return literals


class Placement:
    """Starts an assembly. Its first variables say, vertex by vertex, "v is on arc a"."""

    def __init__(self, vertices: int, arcs: int, stretches: Sequence[Stretch]) -> None:
        self.assembly, self._n, self._arcs = Assembly(vertices * arcs), vertices, arcs
        self._vertex = vertex = Template(arcs)
        self._from = order_literals(vertex)
        self._within = {stretch: self._define(stretch) for stretch in dict.fromkeys(stretches)}
        self._vertices = self.assembly.copy(vertex, vertices, lambda v: self.on(v[:, None]))

    def separate(self, edges: Ints, stretches: Sequence[Stretch]) -> None:
        """None of these edges lies within one of these stretches, which must be the placement's."""
        edge = Template(2 * len(stretches))
        for stretch in range(1, len(stretches) + 1):
            edge.add(-stretch, -(len(stretches) + stretch))
        self._for_pairs(edge, edges, [self._within[stretch] for stretch in stretches])

    def on(self, vertex: Ints | int, arc: Ints | int | None = None) -> Ints:
        """The variable "this vertex is on this arc", or those for all arcs."""
        arcs = np.arange(self._arcs) if arc is None else arc
        return (np.multiply(vertex, self._arcs) + arcs + 1).astype(np.int32)

    def confine(self, vertex: int, first: int, last: int) -> None:
        """The vertex is on one of the arcs from `first` to `last`."""
        self.assembly.forbid(
            vertex * self._arcs, LabelSet.of(range(first + 1, last + 2)).others(self._arcs)
        )

    def for_each_arc(self, template: Template, arcs: Sequence[int]) -> None:
        """Copy a template whose inputs say which vertices are on the arc."""
        chosen, everyone = np.array(arcs), np.arange(self._n, dtype=np.int32)
        self.assembly.copy(template, len(arcs), lambda i: self.on(everyone, chosen[i, None]))

    def order(self, pairs: Ints) -> None:
        """The first vertex of each pair is on no later arc than the second."""
        pair = Template(2 * self._arcs)
        for arc in range(1, self._arcs + 1):
            pair.add(-arc, self._arcs + arc)
        self._for_pairs(pair, pairs, self._from[:-1])

    def _define(self, stretch: Stretch) -> int:
        """A variable that is true exactly if the vertex is within the stretch."""
        if stretch.length == 1:
            return stretch.first + 1
        [within], end = self._vertex.new_variables(1), stretch.first + stretch.length
        if end <= self._arcs:
            between, lower, upper = within, self._from[stretch.first], self._from[end]
        else:  # a stretch across the seam is the complement of one that is not
            between, lower, upper = -within, self._from[end - self._arcs], self._from[stretch.first]
        self._vertex.add(-between, lower)
        self._vertex.add(-between, -upper)
        self._vertex.add(between, -lower, upper)
        return within

    def _for_pairs(self, template: Template, pairs: Ints, variables: Sequence[int]) -> None:
        """The template's inputs are these variables of one vertex and then of the other."""
        columns = np.array(variables, dtype=np.int64) - 1

        def wiring(copies: Ints) -> Ints:
            both = self._vertices.variables(pairs[copies].ravel())
            return both[:, columns].reshape(len(copies), -1)

        self.assembly.copy(template, len(pairs), wiring)

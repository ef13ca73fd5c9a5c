"""The Cyclic Ladder encoding, in the terms of Sections 4 and 5.1.2 of its paper.

Truong Xuan and To Van, "Solving Cyclic Antibandwidth Problem by SAT", arXiv:2601.04239.
On a line no run wraps round, which leaves the staircase encoding.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from cabp_core.settings import Host
from cabp_models.cnf.assignment import add_labels, exactly_one
from cabp_models.cnf.at_most_one import sequential_counter
from cabp_models.cnf.encoding import Cnf, Encoding
from cabp_models.cnf.formula import label_variable
from cabp_models.cnf.template import Assembly, Template
from cabp_models.lowering import LOWERED
from cabp_models.model import Model, Separation


class CyclicLadder:
    """Definition 1: at most one of any w cyclically consecutive variables of x is true."""

    def __init__(self, template: Template, x: Sequence[int], w: int, *, wraps: bool = True) -> None:
        self._template, self._n, self._w = template, len(x), w

        # 4.2: unroll the cycle and cut it into windows of w variables.
        line = [*x, *x[: w - 1]] if wraps else x
        first, *others = (line[start : start + w] for start in range(0, len(line), w))

        # 4.3: a window has a block read forwards and one read backwards, where it has a
        # neighbour on that side. Its second block shares the register of the whole window.
        self._forwards: list[list[int]] = [[]]
        self._backwards = [self._encode_block(first[::-1])]
        for window in others[:-1]:
            self._forwards.append(self._encode_block(window))
            self._backwards.append(self._encode_block(window[::-1], whole=self._forwards[-1][-1]))
        self._forwards += map(self._encode_block, others[-1:])

        # 4.4: connect the end of one window to the beginning of the next (Proposition 1).
        for start in range(len(line) - w + 1):
            if start % w:
                end, beginning = self.run_from(start)
                template.add(-end, -beginning)

    def run_from(self, start: int) -> tuple[int, ...]:
        """The one or two registers that add up the w variables from `x[start]` on."""
        window, skipped = divmod(start, self._w)
        if skipped:
            return self._backwards[window][-1 - skipped], self._forwards[window + 1][skipped - 1]
        return ((self._forwards[window] or self._backwards[window])[-1],)

    def partition(self) -> list[int]:
        """Registers that between them count each variable of x once."""
        whole_windows, rest = divmod(self._n, self._w)
        registers = [self.run_from(window * self._w)[0] for window in range(whole_windows)]
        return [*registers, self._forwards[whole_windows][rest - 1]] if rest else registers

    def _encode_block(self, x: Sequence[int], whole: int | None = None) -> list[int]:
        """The registers of a block: number j is true exactly if one of x[0..j] is.

        `whole` is the last register of a block on the same variables, which already has (4).
        """
        if len(x) == 1:
            return [x[0]]
        add, new_variables = self._template.add, self._template.new_variables
        registers = [x[0], *new_variables(len(x) - 2), whole or new_variables(1)[0]]
        for j in range(1, len(x)):
            add(-x[j], registers[j])  # (1)
            add(-registers[j - 1], registers[j])  # (2)
            add(x[j], registers[j - 1], -registers[j])  # (3)
            if whole is None:
                add(-x[j], -registers[j - 1])  # (4)
        return registers


class Ladder(Encoding):
    """A vertex has a ladder for each width among its edges. A sole ladder states LABELS too."""

    name = "ladder"
    problem_features = LOWERED
    states_labels = True

    def encode(self, model: Model, cnf: Cnf) -> None:
        separations = model.separations
        is_sole = len(separations) == 1
        if not is_sole:
            add_labels(cnf.assembly, model)
        for separation in separations:
            _add_ladder(cnf.assembly, model, separation, with_labels=is_sole)


def _add_ladder(
    assembly: Assembly, model: Model, separation: Separation, *, with_labels: bool
) -> None:
    n, edges = model.n, separation.graph.edges
    members = np.arange(model.placed) if with_labels else np.unique(edges)
    vertex = Template(n)
    ladder = CyclicLadder(vertex, vertex.inputs, separation.width, wraps=model.host is Host.CYCLE)
    if with_labels:
        exactly_one(vertex, ladder.partition(), sequential_counter)
    vertices = assembly.copy(
        vertex, len(members), lambda v: label_variable(n, members[v, None], np.arange(n))
    )

    # CYCLIC-k: of each run of k labels, one end of an edge or the other has none.
    edge, ends = Template(2 * vertex.variables), np.searchsorted(members, edges).astype(np.int32)
    for start in range(separation.runs):
        for here, there in product(ladder.run_from(start), repeat=2):
            edge.add(-here, -(vertex.variables + there))
    assembly.copy(
        edge, len(edges), lambda e: vertices.variables(ends[e].ravel()).reshape(len(e), -1)
    )

"""The direct encodings of the paper's Section 4.5: each at-most-one of CYCLIC-k by itself."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cabp_core.graph import Ints
from cabp_core.settings import Host
from cabp_models.cnf.at_most_one import AtMostOne
from cabp_models.cnf.encoding import Cnf, Encoding
from cabp_models.cnf.formula import label_variable
from cabp_models.cnf.template import Assembly, Template
from cabp_models.lowering import LOWERED
from cabp_models.model import Model


class Runs(Encoding):
    """For each edge and each run of k labels, at most one of the two ends' 2k variables."""

    problem_features = LOWERED

    def __init__(self, name: str, at_most_one: AtMostOne) -> None:
        self.name, self._at_most_one = name, at_most_one

    def encode(self, model: Model, cnf: Cnf) -> None:
        for graph, k, runs in model.separations:
            run = Template(2 * k)
            self._at_most_one(run, run.inputs)
            _for_each_edge(cnf.assembly, model.n, graph.edges, run, runs, range(k), range(k))


class Pairwise(Encoding):
    """A label at one end of an edge excludes each label less than k away at the other.

    So a pair is stated once, however many runs hold it. Pairs within a vertex are left to LABELS.
    """

    name = "pairwise"
    problem_features = LOWERED

    def encode(self, model: Model, cnf: Cnf) -> None:
        n = model.n
        for graph, k, _ in model.separations:
            for_each_edge = partial(_for_each_edge, cnf.assembly, n, graph.edges)
            if model.host is Host.CYCLE:
                for_each_edge(_exclusion(2 * k - 1), n, [0], range(1 - k, k))
            else:  # The longer a step is, the fewer labels have room for it.
                for step in range(1 - k, k):
                    for_each_edge(_exclusion(1), n - abs(step), [max(0, -step)], [max(0, step)])


def _exclusion(others: int) -> Template:
    """The first input excludes each of the others."""
    exclusion = Template(1 + others)
    label, *too_near = exclusion.inputs
    for other in too_near:
        exclusion.add(-label, -other)
    return exclusion


def _for_each_edge(
    assembly: Assembly,
    n: int,
    edges: Ints,
    template: Template,
    labels: int,
    steps_here: Sequence[int],
    steps_there: Sequence[int],
) -> None:
    """Copy the template for each edge and each of the first so many labels.

    Its inputs lie these steps from the label, at one end of the edge and then at the other.
    """
    ends = np.repeat([0, 1], [len(steps_here), len(steps_there)])
    steps = np.array([*steps_here, *steps_there])

    def wiring(copies: Ints) -> Ints:
        edge, offset = np.divmod(copies[:, None], labels)
        return label_variable(n, edges[edge, ends], offset + steps)

    assembly.copy(template, len(edges) * labels, wiring)

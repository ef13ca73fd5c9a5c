"""The integer lowering, for constraint programming: a variable for each label, and one for k."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from cabp_core.graph import Ints
from cabp_core.labeling import Labels
from cabp_models.model import Model, Within

Term = Any
"""A solver's own variable or expression. It adds, subtracts and compares with Python's signs."""


class Vocabulary(Protocol):
    """The words of one solver's modelling interface in which the lowering is stated."""

    def variable(self, lowest: int, highest: int, start: int | None) -> Term:
        """A new integer variable, and the value to try first."""

    def arc(self, here: Term, there: Term, n: int) -> Term:
        """The length of one of the two arcs between these points on a cycle of n. Either does."""

    def all_different(self, variables: Sequence[Term]) -> None: ...

    def uses_every(self, variables: Sequence[Term], n: int) -> None:
        """Each of 1..n is the value of one of them or more. Only for labels with no holes."""

    def require(self, comparison: Term) -> None: ...

    def maximise(self, objective: Term) -> None: ...


@dataclass(frozen=True, eq=False)
class IntegerModel:
    """Maximise k over labels in 1..n, where each of `pairs` is k or more apart."""

    n: int
    vertices: int
    circumference: int
    """Of the cycle on which distances are taken. For a line it is longer than n."""
    pairs: Ints
    restrictions: tuple[Within, ...]
    lowest_k: int
    highest_k: int
    start_labels: tuple[int, ...] | None
    start_k: int | None
    uses: tuple[int, int | None] = (0, 1)
    """As `Model.uses`."""

    def state_in(self, solver: Vocabulary) -> list[Term]:
        """State the whole model. Returns the variable of each vertex's label."""
        starts = self.start_labels or [None] * self.vertices
        labels = [solver.variable(1, self.n, start) for start in starts]
        k = solver.variable(self.lowest_k, self.highest_k, self.start_k)
        least, most = self.uses
        if most:
            solver.all_different(labels)
        elif least:
            solver.uses_every(labels, self.n)
        for u, v in self.pairs.tolist():
            arc = solver.arc(labels[u], labels[v], self.circumference)
            solver.require(arc >= k)
            solver.require(self.circumference - arc >= k)
        for within in self.restrictions:
            solver.require(labels[within.vertex] >= within.lowest)
            solver.require(labels[within.vertex] <= within.highest)
            for lowest, highest in within.barred:
                for label in range(lowest, highest + 1):
                    solver.require(labels[within.vertex] != label)
        solver.maximise(k)
        return labels


def lower_to_integer(model: Model, hint: Labels | None = None) -> IntegerModel:
    """The integer model, with `hint` as the solution to start from."""
    start_labels = start_k = None
    if hint is not None:
        start_labels = tuple(hint[: model.placed].tolist())
        start_k = min(max(model.value_of(hint), model.lowest_k), model.highest_k)
    return IntegerModel(
        n=model.n,
        vertices=model.placed,
        circumference=model.circumference,
        pairs=model.graph.edges,
        restrictions=model.restrictions,
        lowest_k=model.lowest_k,
        highest_k=model.highest_k,
        start_labels=start_labels,
        start_k=start_k,
        uses=model.uses,
    )

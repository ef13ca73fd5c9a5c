"""The integer lowering, for constraint programming: a variable for each label, and one for k."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from cabp_core.labeling import Labels
from cabp_core.problem import AnyOf, Apart
from cabp_core.problem.constraints import Spread, Uses, Within
from cabp_core.settings import Host
from cabp_models.cliques import differing_groups
from cabp_models.lowering import Handlers, lower, require_handlers
from cabp_models.model import Model

Term = Any
"""A solver's own variable or expression. It adds, subtracts and compares with Python's signs."""

_RELEASED_NAMES = {"vertices": "placed", "pairs": "own_graph.edges"}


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


class _Statement(NamedTuple):
    solver: Vocabulary
    labels: list[Term]
    k: Term

    def state_uses(self, model: Model) -> None:
        least, most = model.uses
        if most:
            self.solver.all_different(self.labels)
        elif least:
            self.solver.uses_every(self.labels, model.n)

    def state_spread(self, model: Model) -> None:
        circumference = model.circumference
        for (u, v), weight in zip(
            model.own_graph.edges.tolist(), model.weights.tolist(), strict=True
        ):
            self._keep_apart(u, v, self.k if weight == 1 else weight * self.k, circumference)

    def state_within(self, model: Model) -> None:
        for within in model.restrictions:
            label = self.labels[within.vertex]
            self.solver.require(label >= within.lowest)
            self.solver.require(label <= within.highest)
            for lowest, highest in within.barred:
                for barred in range(lowest, highest + 1):
                    self.solver.require(label != barred)

    def state_aparts(self, model: Model) -> None:
        for group in differing_groups(model):
            self.solver.all_different([self.labels[vertex] for vertex in group])
        for apart in model.constraints.of(Apart):
            if least := min(apart.at_least, model.n):
                self._keep_apart(apart.first, apart.second, least, model.circumference_for(least))
            if apart.at_most is not None and apart.at_most < model.widest:
                gap = self.labels[apart.first] - self.labels[apart.second]
                if model.host is Host.CYCLE:  # The short way may cross the seam, in either sense.
                    gap = gap + model.n * self.solver.variable(-1, 1, None)
                self.solver.require(gap <= apart.at_most)
                self.solver.require(gap >= -apart.at_most)

    def state_any_ofs(self, model: Model) -> None:
        """Each span has a variable, which can be 1 only if the label lies in the span."""
        for any_of in model.constraints.of(AnyOf):
            chosen = []
            for vertex, labels in any_of.alternatives:
                for lowest, highest in labels.spans:
                    chosen.append(inside := self.solver.variable(0, 1, None))
                    self.solver.require(self.labels[vertex] >= lowest * inside)
                    self.solver.require(
                        self.labels[vertex] + (model.n - highest) * inside <= model.n
                    )
            self.solver.require(sum(chosen or [self.solver.variable(0, 0, None)]) >= 1)

    def _keep_apart(self, u: int, v: int, distance: Term, circumference: int) -> None:
        arc = self.solver.arc(self.labels[u], self.labels[v], circumference)
        self.solver.require(arc >= distance)
        self.solver.require(circumference - arc >= distance)


_HANDLERS: Handlers[_Statement] = {
    Uses: _Statement.state_uses,
    Spread: _Statement.state_spread,
    Within: _Statement.state_within,
    Apart: _Statement.state_aparts,
    AnyOf: _Statement.state_any_ofs,
}


@dataclass(frozen=True, eq=False)
class IntegerModel:
    """A model, and the solution that a solver is to start from. It has the model's attributes."""

    model: Model
    start_labels: tuple[int, ...] | None = None
    start_k: int | None = None

    def __getattr__(self, name: str) -> Any:
        if name == "model":  # It is missing while the object is being unpickled.
            raise AttributeError(name)
        return attrgetter(_RELEASED_NAMES.get(name, name))(self.model)

    def state_in(self, solver: Vocabulary) -> list[Term]:
        """State the whole model. Returns the variable of each vertex's label."""
        model = self.model
        starts = self.start_labels or [None] * model.placed
        labels = [solver.variable(1, model.n, start) for start in starts]
        k = solver.variable(model.lowest_k, model.highest_k, self.start_k)
        lower(model, _HANDLERS, _Statement(solver, labels, k))
        solver.maximise(k)
        return labels


def lower_to_integer(model: Model, hint: Labels | None = None) -> IntegerModel:
    """The integer model, with `hint` as the solution to start from."""
    require_handlers(model, _HANDLERS)
    if hint is None:
        return IntegerModel(model)
    start_k = min(max(model.value_of(hint), model.lowest_k), model.highest_k)
    return IntegerModel(model, tuple(hint[: model.placed].tolist()), start_k)

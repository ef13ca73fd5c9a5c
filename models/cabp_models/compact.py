"""The compact linear lowering: integer labels, a side for each edge, and k as the objective."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import block_array, csr_array, eye_array, kron

from cabp_core.labeling import Labels
from cabp_core.problem import AnyOf, Apart
from cabp_core.problem.constraints import Spread, Uses, Within
from cabp_models.linear import Floats, LinearSize, Programme, vertices_rows
from cabp_models.lowering import Handlers, lower
from cabp_models.model import Model
from cabp_models.span_rows import any_of_rows, apart_rows


def compact_size(model: Model) -> LinearSize:
    """The size of `lower_to_compact(model)`, without building it."""
    n, placed, m = model.n, model.placed, model.own_graph.m
    relations = apart_rows(model), any_of_rows(model)
    return LinearSize(
        variables=placed * n + placed + m + 1,
        rows=2 * placed + any(model.uses) * n + 2 * m + sum(spans.count for spans in relations),
        nonzeros=(2 + any(model.uses)) * placed * n
        + placed
        + 8 * m
        + sum(spans.labels for spans in relations),
    )


class _Rows:
    """A programme as it is built: block rows over x, y, s and k, with the equalities first."""

    def __init__(self, model: Model) -> None:
        each_vertex, n = eye_array(model.placed), model.n
        self.blocks: list[list[Any]] = [
            [kron(each_vertex, np.ones((1, n)), "csr"), None, None, None],  # LABELS
            [kron(each_vertex, np.arange(1.0, n + 1)[None], "csr"), -each_vertex, None, None],
        ]
        self.limits: list[ArrayLike] = [np.ones(model.placed), np.zeros(model.placed)]
        self.equalities = 2 * model.placed

    def add_uses(self, model: Model) -> None:
        holds = kron(np.ones((1, model.placed)), eye_array(model.n), "csr")
        rows, limits, equalities = vertices_rows(model, holds)
        self.add_over_x(rows, limits)
        self.equalities += equalities

    def add_spread(self, model: Model) -> None:
        edges, m, c = model.own_graph.edges, model.own_graph.m, model.circumference
        entries = np.tile([1.0, -1.0], m), edges.ravel(), np.arange(0, 2 * m + 1, 2)
        differences = csr_array(entries, shape=(m, model.placed))
        sides, k = c * eye_array(m), csr_array(model.weights[:, None].astype(np.float64))
        self.blocks += [None, -differences, -sides, k], [None, differences, sides, k]
        self.limits += np.zeros(m), np.full(m, c)

    def add_over_x(self, rows: Any, limits: ArrayLike) -> None:
        self.blocks.append([rows, None, None, None])
        self.limits.append(np.broadcast_to(limits, rows.shape[0]))

    def bar_labels(self, model: Model) -> None:
        self.allowed = model.allowed().ravel()
        self.lowest, self.highest = (ends[: model.placed] for ends in model.domains())


_HANDLERS: Handlers[_Rows] = {
    Uses: _Rows.add_uses,
    Spread: _Rows.add_spread,
    Within: _Rows.bar_labels,
    Apart: lambda rows, model: rows.add_over_x(apart_rows(model).over_labels(), 1),
    AnyOf: lambda rows, model: rows.add_over_x(-any_of_rows(model).over_labels(), -1),
}


def lower_to_compact(model: Model, hint: Labels | None = None) -> Programme:
    """The columns are x as in the 0/1 lowering, then each label y, each edge's side s, and k.

    x meets VERTICES, and y_v = Σ l·x_vl. With c the circumference, y_u − y_v + c·s is
    an arc between the ends of an edge of weight w, and wk ≤ arc ≤ c − wk.
    No coefficient is above c, and a solver's tolerances can only admit more: they spoil no bound.
    """
    rows, m = lower(model, _HANDLERS, _Rows(model)), model.own_graph.m
    # Contradictory restrictions leave no x, so they need not cross the bounds of y as well.
    lowest = np.minimum(rows.lowest, rows.highest)
    return Programme(
        n=model.n,
        vertices=model.placed,
        matrix=csr_array(block_array(rows.blocks, format="csr")),
        limits=_joined(*rows.limits),
        equalities=rows.equalities,
        lower=_joined(np.zeros(len(rows.allowed)), lowest, np.zeros(m), [model.lowest_k]),
        upper=_joined(rows.allowed, rows.highest, np.ones(m), [model.highest_k]),
        maximises=True,
        start=None if hint is None else _values_of(model, hint),
    )


def _values_of(model: Model, labels: Labels) -> Floats:
    y, (u, v) = labels[: model.placed], model.own_graph.edges.T
    k = min(max(model.value_of(labels), model.lowest_k), model.highest_k)
    return _joined((y[:, None] == np.arange(1, model.n + 1)).ravel(), y, y[u] < y[v], [k])


def _joined(*parts: ArrayLike) -> Floats:
    return np.concatenate(parts, dtype=np.float64)

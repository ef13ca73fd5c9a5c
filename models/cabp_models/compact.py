"""The compact linear lowering: integer labels, a side for each edge, and k as the objective."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import block_array, csr_array, eye_array, kron

from cabp_core.labeling import Labels
from cabp_models.linear import Floats, LinearSize, Programme, vertices_rows
from cabp_models.model import Model


def compact_size(model: Model) -> LinearSize:
    """The size of `lower_to_compact(model)`, without building it."""
    n, placed, m = model.n, model.placed, model.graph.m
    return LinearSize(
        variables=placed * n + placed + m + 1,
        rows=2 * placed + any(model.uses) * n + 2 * m,
        nonzeros=(2 + any(model.uses)) * placed * n + placed + 8 * m,
    )


def lower_to_compact(model: Model, hint: Labels | None = None) -> Programme:
    """The columns are x as in the 0/1 lowering, then each label y, each edge's side s, and k.

    x meets VERTICES, and y_v = Σ l·x_vl. With c the circumference, y_u − y_v + c·s is
    an arc between the ends of an edge, and k ≤ arc ≤ c − k. Only one value of s can meet that.
    No coefficient is above c, and a solver's tolerances can only admit more: they spoil no bound.
    """
    n, placed, edges, c = model.n, model.placed, model.graph.edges, model.circumference
    m, each_vertex = len(edges), eye_array(placed)
    differences = csr_array(
        (np.tile([1.0, -1.0], m), edges.ravel(), np.arange(0, 2 * m + 1, 2)), shape=(m, placed)
    )
    sides, k = c * eye_array(m), csr_array(np.ones((m, 1)))
    labels_rows, (used, uses, exact) = _assignment(model)
    blocks: Any = [
        [labels_rows, None, None, None],
        [kron(each_vertex, np.arange(1.0, n + 1)[None], "csr"), -each_vertex, None, None],
        [used, None, None, None],
        [None, -differences, -sides, k],  # CYCLIC-k
        [None, differences, sides, k],
    ]
    lowest, highest = (ends[:placed] for ends in model.domains())
    x = placed * n
    return Programme(
        n=n,
        vertices=placed,
        matrix=csr_array(block_array(blocks, format="csr")),
        limits=_joined(np.ones(placed), np.zeros(placed), uses, np.zeros(m), np.full(m, c)),
        equalities=2 * placed + exact,
        # Contradictory restrictions leave no x, so they need not cross the bounds of y as well.
        lower=_joined(np.zeros(x), np.minimum(lowest, highest), np.zeros(m), [model.lowest_k]),
        upper=_joined(model.allowed().ravel(), highest, np.ones(m), [model.highest_k]),
        maximises=True,
        start=None if hint is None else _values_of(model, hint),
    )


def lower_to_assignment(model: Model) -> Programme:
    """LABELS and VERTICES alone. With distinct labels, that is the whole model at k = 1."""
    n, placed = model.n, model.placed
    labels_rows, (used, uses, exact) = _assignment(model)
    return Programme(
        n=n,
        vertices=placed,
        matrix=csr_array(block_array([[labels_rows], [used]], format="csr")),
        limits=_joined(np.ones(placed), uses),
        equalities=placed + exact,
        lower=np.zeros(placed * n),
        upper=_joined(model.allowed().ravel()),
        maximises=False,
        start=None,
    )


def _assignment(model: Model) -> tuple[Any, tuple[Any, Floats, int]]:
    """The rows of LABELS, and of VERTICES."""
    return (
        kron(eye_array(model.placed), np.ones((1, model.n)), "csr"),
        vertices_rows(model, kron(np.ones((1, model.placed)), eye_array(model.n), "csr")),
    )


def _values_of(model: Model, labels: Labels) -> Floats:
    y, (u, v) = labels[: model.placed], model.graph.edges.T
    k = min(max(model.value_of(labels), model.lowest_k), model.highest_k)
    return _joined((y[:, None] == np.arange(1, model.n + 1)).ravel(), y, y[u] < y[v], [k])


def _joined(*parts: ArrayLike) -> Floats:
    return np.concatenate(parts, dtype=np.float64)

"""The 0/1 linear lowering, for a fixed k: the paper's Section 3.1 as one sparse matrix."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array, vstack

from cabp_core.graph import Ints
from cabp_core.labeling import Labels
from cabp_core.problem import AnyOf, Apart
from cabp_core.problem.constraints import Spread, Uses, Within
from cabp_models.lowering import Handlers, lower
from cabp_models.model import Model
from cabp_models.span_rows import any_of_rows, apart_rows

Floats = NDArray[np.float64]


class LinearSize(NamedTuple):
    variables: int
    rows: int
    nonzeros: int


@dataclass(frozen=True, eq=False)
class Programme:
    """What a MIP solver is handed: find whole numbers x with `matrix @ x` ≤ `limits`.

    The first `equalities` rows must meet their limits exactly.
    Of vertex v's columns, from v·n on, the first that is 1 is that of its label.
    """

    n: int
    vertices: int
    matrix: "csr_array[np.float64]"
    limits: Floats
    equalities: int
    lower: Floats
    upper: Floats
    maximises: bool
    """Whether the last column is k, and is to be maximised. If not, there is no objective."""
    start: Floats | None
    ends: Ints | None = None
    """If a vertex's n columns stand for blocks of labels, the last label of each."""

    @property
    def floors(self) -> Floats:
        """The lower limit of each row."""
        return np.where(np.arange(len(self.limits)) < self.equalities, self.limits, -np.inf)

    def labels_of(self, values: ArrayLike) -> Labels:
        places = _labels_of(np.rint(np.asarray(values)[: self.vertices * self.n]), self.n)
        if self.ends is None:
            return places
        order = np.argsort(places, kind="stable")
        blocks, labels = places[order] - 1, np.empty_like(places)
        ahead = np.arange(len(blocks)) - np.searchsorted(blocks, blocks)
        labels[order] = self.ends[blocks] - ahead
        return labels


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Find a 0/1 vector x ≤ `upper` such that each row of `matrix @ x` is at most 1.

    The first `equalities` rows must be exactly 1. There is no objective.
    Column v·n + l − 1 says that vertex v has label l.
    """

    n: int
    matrix: "csr_array[np.float64]"
    equalities: int
    upper: Floats
    covers: int = 0
    """So many rows, after the equalities, must be at least 1 instead."""

    @property
    def vertices(self) -> int:
        return len(self.upper) // self.n

    def values_of(self, labels: Labels) -> Floats:
        """The vector x that stands for this labeling."""
        return np.array(labels[: self.vertices, None] == np.arange(1, self.n + 1), float).ravel()

    def labels_of(self, values: ArrayLike) -> Labels:
        """The labeling that x stands for, though a solver's 1 may be 0.999999."""
        return _labels_of(values, self.n)

    def programme(self, hint: Labels | None = None) -> Programme:
        signs, matrix = np.ones(self.matrix.shape[0]), self.matrix
        if self.covers:
            signs[self.equalities : self.equalities + self.covers] = -1
            matrix = csr_array(matrix.multiply(signs[:, None]))
        return Programme(
            n=self.n,
            vertices=self.vertices,
            matrix=matrix,
            limits=signs,
            equalities=self.equalities,
            lower=np.zeros_like(self.upper),
            upper=self.upper,
            maximises=False,
            start=None if hint is None else self.values_of(hint),
        )


def _labels_of(values: ArrayLike, n: int) -> Labels:
    return np.array(np.reshape(values, (-1, n)).argmax(axis=1) + 1, dtype=np.int32)


def vertices_rows(model: Model, holds: Any, sizes: ArrayLike = 1) -> tuple[Any, Floats, int]:
    """VERTICES as rows, their limits, and how many of them are equalities.

    `holds` has a row for the number of vertices on each label, or on each block of `sizes` labels.
    """
    limits = np.broadcast_to(sizes, holds.shape[0]).astype(np.float64)
    match model.uses:
        case least, 1:
            return holds, limits, least * len(limits)
        case 1, None:
            return -holds, -limits, 0
        case _:
            return holds[:0], limits[:0], 0


def linear_size(model: Model) -> LinearSize:
    """The size of `lower_to_linear(model)`, without building it."""
    variables, counted = model.placed * model.n, any(model.uses)
    rows, nonzeros = model.placed + counted * model.n, (1 + counted) * variables
    for graph, width, runs in model.separations:
        rows += graph.m * runs
        nonzeros += graph.m * runs * 2 * width
    for spans in apart_rows(model), any_of_rows(model):
        rows += spans.count
        nonzeros += spans.labels
    return LinearSize(variables, rows, nonzeros)


class _Rows:
    """Blocks of rows, each of which is to add up to exactly 1, at least 1, or at most 1."""

    def __init__(self, model: Model, index: Any) -> None:
        self._x = np.arange(model.placed * model.n, dtype=index).reshape(-1, model.n)
        """Entry [v, l - 1] is the column of vertex v and label l."""
        self.exactly = [self._sums(self._x)]  # LABELS
        self.at_least: list[Any] = []
        self.at_most: list[Any] = []

    def add_uses(self, model: Model) -> None:
        match model.uses:
            case 1, 1:
                self.exactly.insert(0, self._sums(self._x.T))
            case 1, None:
                self.at_least.append(self._sums(self._x.T))
            case 0, 1:
                self.at_most.append(self._sums(self._x.T))

    def add_spread(self, model: Model) -> None:
        offsets = np.arange(model.n, dtype=self._x.dtype)
        for graph, width, count in model.separations:
            runs = np.sort((offsets[:count, None] + offsets[:width]) % model.n, axis=1)
            # The axes are the edge, the run, the end of the edge, and the label within the run.
            columns = self._x[graph.edges, 0][:, None, :, None] + runs[None, :, None, :]
            self.at_most.append(self._sums(columns.reshape(-1, 2 * width)))

    def bar_labels(self, model: Model) -> None:
        self.upper = model.allowed().ravel().astype(np.float64)

    def _sums(self, columns: Ints) -> Any:
        starts = np.arange(len(columns) + 1, dtype=self._x.dtype) * columns.shape[1]
        entries = np.ones(columns.size, np.int8), columns.ravel(), starts
        return csr_array(entries, shape=(len(columns), self._x.size))


_HANDLERS: Handlers[_Rows] = {
    Uses: _Rows.add_uses,
    Spread: _Rows.add_spread,
    Within: _Rows.bar_labels,
    Apart: lambda rows, model: rows.at_most.append(apart_rows(model).over_labels()),
    AnyOf: lambda rows, model: rows.at_least.append(any_of_rows(model).over_labels()),
}


def lower_to_linear(model: Model) -> LinearModel:
    """The rows of VERTICES, LABELS and CYCLIC-k, in that order. Restrictions become bounds.

    Where VERTICES is no equality, LABELS goes first.
    """
    is_small = linear_size(model).nonzeros <= np.iinfo(np.int32).max
    return _build(model, _HANDLERS, np.int32 if is_small else np.int64)


def lower_to_assignment(model: Model) -> Programme:
    """All but CYCLIC-k. With distinct labels, that is the whole model at k = 1."""
    return _build(model, {**_HANDLERS, Spread: lambda rows, model: None}, np.int32).programme()


def _build(model: Model, handlers: Handlers[_Rows], index: Any) -> LinearModel:
    rows = lower(model, handlers, _Rows(model, index))
    blocks = [*rows.exactly, *rows.at_least, *rows.at_most]
    matrix = vstack([block for block in blocks if block.shape[0]], "csr", np.float64)
    equalities = sum(block.shape[0] for block in rows.exactly)
    covers = sum(block.shape[0] for block in rows.at_least)
    return LinearModel(model.n, csr_array(matrix), equalities, rows.upper, covers)

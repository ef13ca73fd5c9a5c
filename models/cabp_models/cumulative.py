"""The cumulative linear lowering, for a fixed k: z[v, l] says that v's label is l or less.

"v is in this run of labels" is then a difference of two variables, however long the run is, and
one row keeps a whole clique to one vertex in a run.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, kron, vstack

from cabp_core.features import Feature, Scope
from cabp_core.graph import Ints
from cabp_core.labeling import Labels
from cabp_core.problem import AnyOf, Apart
from cabp_core.problem.constraints import Spread, Uses, Within
from cabp_core.settings import Host
from cabp_models.cliques import MOST_PAIRS_TO_COVER, covering_cliques
from cabp_models.linear import LinearSize, Programme, vertices_rows
from cabp_models.lowering import Handlers, lower
from cabp_models.model import Model, Separation
from cabp_models.span_rows import SpanRows, any_of_rows, apart_rows

CUMULATIVE = "cumulative"

# Finer blocks lose less of k and solve more slowly, as do more nonzeros.
_BLOCKS_IN_A_RUN, _NONZEROS_FOR_BLOCKS = 8, 300_000
_FEWEST_LABELS_FOR_BLOCKS = 50
_FITS_BLOCKS = Scope(frozenset({Feature.LINE, Feature.SPARE_LABELS}))


def cumulative_size(model: Model) -> LinearSize:
    """The size of `lower_to_cumulative(model)`, without building it. It may have fewer nonzeros."""
    n, placed = model.n, model.placed
    barred = sum(n - len(labels) for labels in model.label_sets().values())
    rows, terms = any(model.uses) * n + placed * (n - 1) + barred, 2 * placed * n + barred
    is_small = model.own_graph.m <= MOST_PAIRS_TO_COVER
    for graph, _, runs in model.separations:
        sizes = list(map(len, covering_cliques(graph))) if is_small else [2] * graph.m
        rows += len(sizes) * runs
        terms += sum(sizes) * runs
    for spans in apart_rows(model), any_of_rows(model):
        rows += spans.count
        terms += len(spans.terms)
    return LinearSize(placed * n, rows, 2 * terms)


def blocks_to_try(model: Model) -> int | None:
    """A number of blocks such that k - 1 labels fill whole blocks, which wastes least."""
    if not _FITS_BLOCKS.covers(model.features) or model.n < _FEWEST_LABELS_FOR_BLOCKS:
        return None
    n, reach = model.n, max(1, model.k - 1)
    most = min(n // 2, _NONZEROS_FOR_BLOCKS * n // cumulative_size(model).nonzeros)
    blocks = min(_BLOCKS_IN_A_RUN, most * reach // n) * n // reach or most
    return blocks if blocks > 3 else None


def lower_to_cumulative(model: Model, hint: Labels | None = None) -> Programme:
    """The rows of VERTICES, LABELS, the restrictions and CYCLIC-k, in that order."""
    return _programme(model, np.arange(1, model.n + 1, dtype=np.int32), hint)


def lower_to_blocks(model: Model, blocks: int) -> Programme:
    """The same over blocks of labels, in each of which the vertices may take any order.

    It is smaller and asks for more, so its solutions count and its infeasibility proves nothing.
    It is for distinct labels, and heeds no further constraint.
    """
    ends = (np.arange(1, blocks + 1) * model.n // blocks).astype(np.int32)
    return _programme(model, ends, None)


class _Rows:
    """A column for each vertex and each of `ends`: the last labels of the blocks."""

    def __init__(self, model: Model, ends: Ints) -> None:
        self._ends, width = ends, len(ends)
        self._steps: Any = (eye_array(width) - eye_array(width, k=-1)).tocsr()
        self._holds: Any = kron(eye_array(model.placed), self._steps, "csr")
        """A row for each "this vertex is in this block"."""
        is_later = np.tile(np.arange(width) > 0, model.placed)
        self.parts: list[tuple[Any, Any]] = [(-self._holds[is_later], 0)]  # LABELS
        """Rows, with their upper limits."""

    def add_uses(self, model: Model) -> None:
        everyone, sizes = np.ones((1, model.placed)), np.diff(self._ends, prepend=0)
        holds = kron(everyone, self._steps, "csr")
        rows, limits, self.equalities = vertices_rows(model, holds, sizes)
        # Equalities can count the vertices up to each block, which makes them half as long.
        counts = kron(everyone, eye_array(len(sizes))), self._ends
        self.parts.insert(0, counts if self.equalities else (rows, limits))

    def bar_labels(self, model: Model) -> None:
        if len(self._ends) == model.n:
            self.parts.append((self._holds[~model.allowed().ravel()], 0))

    def add_spread(self, model: Model) -> None:
        for separation in model.separations:
            cliques = covering_cliques(separation.graph)
            sizes = np.array([len(clique) for clique in cliques])
            members = csr_array(
                (np.ones(sizes.sum()), np.concatenate(cliques), np.append(0, sizes.cumsum())),
                shape=(len(cliques), model.placed),
            )
            runs, wraps = _runs(model, separation, self._ends)
            self.parts.append((kron(members, runs), 1 - np.outer(sizes, wraps).ravel()))

    def add_spans(self, spans: SpanRows, sign: int) -> None:
        """With the sign -1, "at most 1" becomes "at least 1"."""
        if spans.count:
            self.parts.append((sign * spans.over_prefixes(), sign))


_HANDLERS: Handlers[_Rows] = {
    Uses: _Rows.add_uses,
    Within: _Rows.bar_labels,
    Spread: _Rows.add_spread,
    Apart: lambda rows, model: rows.add_spans(apart_rows(model), 1),
    AnyOf: lambda rows, model: rows.add_spans(any_of_rows(model), -1),
}


def _programme(model: Model, ends: Ints, hint: Labels | None) -> Programme:
    built, placed, width = lower(model, _HANDLERS, _Rows(model, ends)), model.placed, len(ends)
    parts = built.parts
    matrix = csr_array(vstack([csr_array(rows) for rows, _ in parts], format="csr"))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return Programme(
        n=width,
        vertices=placed,
        matrix=matrix,
        limits=np.concatenate(
            [np.broadcast_to(limit, rows.shape[0]) for rows, limit in parts], dtype=np.float64
        ),
        equalities=built.equalities,
        lower=np.tile(ends == model.n, placed).astype(np.float64),
        upper=np.ones(placed * width),
        maximises=False,
        start=None if hint is None else (hint[:placed, None] <= ends).ravel().astype(np.float64),
        ends=None if width == model.n else ends,
    )


def _runs(model: Model, separation: Separation, ends: Ints) -> tuple[Any, np.ndarray]:
    """A row for the blocks that k labels reach from each block's end, and whether they wrap.

    A vertex is in the blocks a..b exactly if z[b] - z[a - 1] is 1, or 0 if they wrap round.
    """
    n, width, k = model.n, len(ends), separation.width
    firsts = np.arange(np.searchsorted(ends, separation.runs) + 1)
    reach = ends[firsts] + k - 1
    wraps = (reach > n) & (model.host is Host.CYCLE)
    lasts = np.searchsorted(ends, np.minimum(reach - n * wraps, n))
    return (eye_array(width).tocsr()[lasts] - eye_array(width, k=-1).tocsr()[firsts]), wraps

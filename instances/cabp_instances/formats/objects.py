"""Graphs from Python objects, whose own node objects are kept."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np

from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_instances.formats.limits import check_size
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.source import Notify

_EXPECTED = "a networkx graph, a square matrix or a list of edges"


def instance_from(obj: object, notify: Notify | None = None) -> Instance:
    """The instance of a networkx graph, a SciPy or NumPy matrix, or an iterable of edges."""
    if isinstance(obj, Instance):
        return obj
    name = getattr(obj, "name", None)
    name = name if name and isinstance(name, str) else "graph"
    return _listing(obj).to_instance(name, name, notify)


def _listing(obj: Any) -> Listing:
    # Whoever holds such an object has imported its library, so it need not be imported here.
    networkx, sparse, pandas = map(sys.modules.get, ("networkx", "scipy.sparse", "pandas"))
    if networkx and isinstance(obj, networkx.Graph):
        check_size("graph", len(obj), obj.number_of_edges())
        position = {node: index for index, node in enumerate(obj)}
        ends = [position[end] for edge in obj.edges() for end in edge]
        return Listing(list(position), ends, directed=obj.is_directed())
    if sparse and sparse.issparse(obj):
        return _from_sparse(obj)
    if isinstance(obj, np.ndarray):
        return _from_array(np.asarray(obj))
    if pandas and isinstance(obj, pandas.DataFrame):
        raise InputError("a DataFrame is ambiguous; pass zip(frame[source], frame[target])")
    if isinstance(obj, str | bytes | dict) or not isinstance(obj, Iterable):
        raise InputError(f"expected {_EXPECTED}, not a {type(obj).__name__}")
    return _from_edges(obj)


def _from_sparse(matrix: Any) -> Listing:
    n = _side(matrix.shape)
    check_size("matrix", n, matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    ends = np.column_stack([entries.row, entries.col])[entries.data != 0]
    return Listing(range(n), ends, directed=True, matrix=True, zeros=entries.nnz - len(ends))


def _from_array(array: np.ndarray[Any, Any]) -> Listing:
    """A square array of numbers is a matrix; two columns are a list of edges."""
    numeric = array.dtype.kind in "biufc"
    two_columns = array.ndim == 2 and array.shape[1] == 2
    if not numeric or (two_columns and (len(array) != 2 or array.max() > 1)):
        if numeric and len(array) == 2 and not array.diagonal().any():
            raise InputError("a 2 × 2 array is ambiguous; pass a list of edges or a sparse matrix")
        return _from_edges(array.tolist() if array.ndim else [])
    check_size("matrix", _side(array.shape), int(np.count_nonzero(array)))
    if np.isnan(array).any():
        raise InputError("the matrix holds NaN; write 0 where there is no edge")
    return Listing(range(len(array)), np.argwhere(array), directed=True, matrix=True)


def _side(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix is {' × '.join(map(str, shape))}; a graph's matrix is square")
    return shape[0]


def _from_edges(edges: Iterable[Any]) -> Listing:
    position: dict[Hashable, int] = {}
    ends: list[int] = []
    triples = []
    for count, edge in enumerate(edges, 1):
        parts = () if isinstance(edge, str | bytes) or not isinstance(edge, Iterable) else (*edge,)
        if len(parts) != 2 and not (len(parts) == 3 and isinstance(parts[2], Number | Mapping)):
            raise InputError(
                f"edge {count} is {edge!r:.60}, not (u, v) or (u, v, weight); expected {_EXPECTED}"
            )
        for end in parts[:2]:
            if end is None or (isinstance(end, float) and np.isnan(end)):
                raise InputError(f"edge {count} has a missing vertex: {edge!r:.60}")
            try:
                ends.append(position.setdefault(end, len(position)))
            except TypeError:
                raise InputError(f"edge {count} has an unhashable vertex: {end!r:.60}") from None
        check_size("edge list", len(position), count)
        if count <= 3 and len(parts) == 3:
            triples.append(parts)
    if len(ends) == 6 == 2 * len(triples) and all(row[i] == 0 for i, row in enumerate(triples)):
        raise InputError("these rows look like a matrix; pass numpy.array(rows), or (u, v) pairs")
    return Listing(list(position), ends)

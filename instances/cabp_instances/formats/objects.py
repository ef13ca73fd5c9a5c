"""Graphs from other libraries' objects, whose own node objects are kept."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_instances.formats import frames, limits, plain_data
from cabp_instances.formats.advice import Outcome, with_tried_advice
from cabp_instances.formats.edge_list.columns import WIDEST, two_columns
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.options import ReadingError, ReadingOptions
from cabp_instances.formats.plain_data import (
    Chosen,
    columns_needed,
    from_mapping,
    from_pairs,
    from_rows,
)
from cabp_instances.formats.source import Notify
from cabp_instances.formats.values import is_collection
from cabp_instances.formats.weights import Weights


def instance_from(
    obj: Any, notify: Notify | None = None, options: ReadingOptions | None = None
) -> Instance:
    """The instance of a graph, a matrix, a table or list of edges, or lists of neighbours."""
    options = options or ReadingOptions()
    if isinstance(obj, Iterator):  # Advice is tried on the same items.
        obj = list(islice(obj, limits.MAX_EDGES + 1))
    try:
        return _instance(obj, Weights(options, in_python=True), notify)
    except ReadingError as error:
        refusal = error.with_traceback(None)
    raise with_tried_advice(refusal, options, partial(_attempt, obj, options), in_python=True)


def _attempt(obj: Any, given: ReadingOptions, options: ReadingOptions, _: object) -> Outcome:
    weights = Weights(options, in_python=True)
    weights.is_on_trial = options.columns != given.columns
    return Outcome(_instance(obj, weights, None))


def _instance(obj: Any, weights: Weights, notify: Notify | None) -> Instance:
    options = weights.options
    # They are known by their modules, so that none of these libraries is needed or imported.
    kinds = {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(obj).__mro__}
    listing = obj if isinstance(obj, Instance) else _from_graph(obj, kinds, weights)
    if listing is not None and options.columns is not None:
        raise InputError("columns apply only to a table of edges")
    if isinstance(listing, Instance):
        if options.weighted and listing.weights is None:
            cure = "read it with cabp.read_graph(..., weighted=True)"
            raise weights.refusal(f"{listing.name}: this instance has no weights; {cure}", False)
        return listing
    name = name if isinstance(name := getattr(obj, "name", None), str) and name else "graph"
    listing = listing or _from_data(obj, kinds, weights, two_columns(options.columns))
    return listing.to_instance(name, name, notify)


def _from_graph(obj: Any, kinds: set[str], weights: Weights) -> Listing | None:
    if "networkx.Graph" in kinds:
        weights.add(each for *_, each in obj.edges(data=True if weights.are_wanted else "weight"))
        return from_pairs(obj.edges(), obj, directed=obj.is_directed(), weights=weights)
    if "igraph.Graph" in kinds:
        names = (obj.vs[key] for key in ("name", "_nx_name") if key in obj.vs.attributes())
        if weights.are_wanted:
            weights.add(edge.attributes() for edge in obj.es)
        elif obj.is_weighted():
            weights.add(obj.es["weight"])
        listing = from_pairs(obj.get_edgelist(), range(obj.vcount()), directed=obj.is_directed())
        return _named(replace(listing, weights=weights), next(names, ()))
    if kinds & {"rustworkx.PyGraph", "rustworkx.PyDiGraph"}:
        weights.add(obj.edges())
        how = {"directed": "rustworkx.PyDiGraph" in kinds, "weights": weights}
        return _named(from_pairs(obj.edge_list(), obj.node_indices(), **how), obj.nodes())
    if kinds & {"libpysal.W", "libpysal.WSP", "libpysal.Graph"}:
        ids = obj.unique_ids if "libpysal.Graph" in kinds else obj.id_order
        listing = _from_neighbours(obj.sparse, weights)
        return _named(listing, () if ids is None else [*ids])
    return _from_sparse(obj, weights) if hasattr(obj, "tocoo") else None


def _from_data(obj: Any, kinds: set[str], weights: Weights, chosen: Chosen) -> Listing:
    if "polars.LazyFrame" in kinds or "polars.DataFrame" in kinds:
        frame = obj.lazy().collect()
        return _from_frame(frame.columns, frame.rows(), weights, chosen)
    if "pandas.DataFrame" in kinds:
        if not chosen and (matrix := frames.pandas_matrix(obj)):
            return _from_named_matrix(matrix, weights)
        levels = [name for name in obj.index.names if name is not None and name not in obj]
        frame = obj.reset_index(levels)[[*obj.columns, *levels]] if levels else obj
        rows = [*frame.itertuples(index=False, name=None)]
        return _from_frame([*frame.columns], rows, weights, chosen)
    is_mapping = isinstance(obj, Mapping) and not isinstance(obj, Set)  # networkx's edges are both.
    is_series = "pandas.Series" in kinds
    if is_mapping or (is_series and obj.index.name):
        return from_mapping(dict(obj), weights, chosen)
    if hasattr(obj, "__array__") and not is_series:
        return _from_array(np.asanyarray(obj), weights, chosen)
    if not is_collection(obj):
        raise InputError(f"expected a networkx graph, a matrix or edges, not {type(obj).__name__}")
    if isinstance(obj, Sequence) and len(obj) == 2 and all(getattr(e, "ndim", 0) == 1 for e in obj):
        is_pair_of_columns = len(obj[0]) == len(obj[1]) > 2  # `nonzero` gives these.
        obj = zip(obj[0].tolist(), obj[1].tolist(), strict=True) if is_pair_of_columns else obj
    return from_rows(obj, weights, chosen)


def _from_frame(
    labels: list[Any], rows: list[tuple[Any, ...]], weights: Weights, chosen: Chosen
) -> Listing:
    """A table of edges, unless it is a matrix, perhaps beside a column of its names."""
    if not chosen and (matrix := frames.matrix_in(labels, rows)):
        return _from_named_matrix(matrix, weights)
    return plain_data.from_table(labels, rows, weights, chosen)


def _from_array(array: Any, weights: Weights, chosen: Chosen) -> Listing:
    """A square array of numbers is a matrix; two columns or two rows are a list of edges."""
    if array.dtype.names:
        return plain_data.from_table(array.dtype.names, array.tolist(), weights, chosen)
    if chosen or array.ndim < 2 or (array.ndim > 2 and array.dtype.kind not in "biufc"):
        return from_rows(array.tolist() if array.ndim else (), weights, chosen)
    numeric = array.dtype.kind in "biufc"
    has_pairs = array.ndim == 2 and 2 in array.shape
    if numeric and not (has_pairs and (len(array) != 2 or (abs(array) > 1).any())):
        return _from_matrix(array, weights)
    if numeric and array.shape == (2, 2) and not array.diagonal().any():
        raise InputError("a 2 × 2 array is ambiguous; pass a list of edges or a sparse matrix")
    if numeric and np.isinf(array).any():
        raise InputError("the array holds infinity, which is no vertex")
    is_weighted = array.shape == (2, 3) and any(isinstance(w, float) and w % 1 for w in array.flat)
    edges = array.T if len(array) == 2 < array.shape[1] and not is_weighted else array
    rows = np.asarray(edges)[~np.ma.getmaskarray(edges).any(axis=1)].tolist()
    return plain_data.from_table((), rows, weights) if numeric else from_rows(rows, weights)


def _from_named_matrix(given: frames.NamedMatrix, weights: Weights) -> Listing:
    matrix = given.without_totals()
    vertices, rows, columns = matrix.places()
    listing = _from_matrix(matrix.entries, weights, (rows, columns))
    totals = f"took {given.rows[-1]!r:.40} for the totals"
    return replace(listing, vertices=vertices).noting(totals, when=matrix is not given)


def _from_matrix(
    array: Any, weights: Weights, places: tuple[list[int], list[int]] | None = None
) -> Listing:
    """Masked entries are no edges. Nor are infinite ones, as in a matrix of distances.

    `places` are the vertices of the rows and of the columns, unless they are 0, 1, 2, …
    """
    tails, heads = map(np.asarray, places or [range(_side(array.shape, weights))] * 2)
    n = len({*tails, *heads})
    try:
        values = np.asarray(np.ma.filled(array, 0), float if array.dtype.kind == "O" else None)
        infinite = np.isinf(values) & (tails[:, None] != heads)
    except (TypeError, ValueError):
        raise InputError("the matrix holds more than numbers; write 0 for no edge") from None
    limits.check_size(vertices=n, edges=int(np.count_nonzero(values) - infinite.sum()))
    rows, columns = np.nonzero((values != 0) & ~infinite)
    listing = _from_entries(n, np.c_[tails[rows], heads[columns]], values[rows, columns], weights)
    return listing.noting("took infinite entries for no edges", when=infinite.any())


def _from_sparse(matrix: Any, weights: Weights) -> Listing:
    limits.check_size(vertices=(n := _side(matrix.shape, weights)), edges=matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    kept = (entries.data != 0) & ~np.isinf(entries.data)
    listing = _from_entries(n, np.c_[entries.row, entries.col][kept], entries.data[kept], weights)
    return replace(listing, zeros=int(np.count_nonzero(entries.data == 0)))


def _from_neighbours(matrix: Any, weights: Weights) -> Listing:
    """libpysal stores each neighbour, even of weight 0, and an island as a loop of weight 0."""
    limits.check_size(vertices=(n := matrix.shape[0]), edges=matrix.nnz)
    entries = matrix.tocoo()
    kept = (entries.row != entries.col) | (entries.data != 0)
    return _from_entries(n, np.c_[entries.row, entries.col][kept], entries.data[kept], weights)


def _from_entries(n: int, ends: Any, values: Any, weights: Weights) -> Listing:
    if np.isnan(values).any():
        raise InputError("the matrix holds NaN; write 0 where there is no edge")
    is_loop = ends[:, 0] == ends[:, 1]
    weights.add(values.tolist() if weights.are_wanted else np.unique(values[~is_loop]))
    return Listing(range(n), ends, directed=True, matrix=True, weights=weights)


def _side(shape: tuple[int, ...], weights: Weights) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        problem = f"the matrix is {' × '.join(map(str, shape))}; a graph's matrix is square"
        if len(shape) != 2 or shape[1] > WIDEST:
            raise InputError(problem)
        raise columns_needed(problem, (1, 2), weights)
    return shape[0]


def _named(listing: Listing, names: Sequence[Any]) -> Listing:
    """Use the names as the vertices, if each has its own."""
    own = {name for name in names if isinstance(name, Hashable) and name is not None}
    return replace(listing, vertices=names) if len(own) == len(listing.vertices) else listing

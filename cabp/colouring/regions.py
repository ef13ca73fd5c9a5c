"""What `colors` is asked to colour: a graph, or a map. A picture is never read as a graph."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from cabp.colouring.canvas import Indices
from cabp.colouring.nearness import NO_PAIRS, facing, near_pairs
from cabp.reading import GraphLike, read_graph
from cabp_core.errors import InputError
from cabp_instances.formats.listing import NoEdges

_FOR_POINTS = "for points in groups, pass cabp.graph_of_points(xy, groups)"
_FOR_EDGES = "for a table of edges, pass cabp.read_graph(table, columns=...)"
# A table of edges may have so many columns, the third for weights.
_WIDEST_TABLE = 3


class Regions(NamedTuple):
    names: Sequence[Hashable]
    touching: Indices
    """These are positions in `names`. A pair may come twice, or be a loop."""
    near: Indices


def regions_of(source: GraphLike) -> Regions:
    if isinstance(source, nx.Graph):
        return _of_networkx(source)
    if hasattr(type(source), "geom_type") and hasattr(type(source), "sindex"):
        if regions := _of_map(source):
            return regions
    else:
        _refuse_shapes(source)
        _refuse_picture(source)
    try:
        instance = read_graph(source)
    except NoEdges as lone:
        return Regions(lone.vertices, NO_PAIRS, NO_PAIRS)
    if hasattr(source, "__array__") or isinstance(source, list | tuple):
        _refuse_coordinates(source, instance.vertices)
    return Regions(instance.vertices, instance.graph.edges.astype(np.intp), NO_PAIRS)


def _of_networkx(graph: "nx.Graph[Hashable]") -> Regions:
    """The general reader also looks at weights, which takes a second for 100,000 regions."""
    place = {name: v for v, name in enumerate(graph)}
    tails = np.fromiter((place[name] for name, _ in graph.adjacency()), np.intp)
    lists = [neighbours for _, neighbours in graph.adjacency()]
    heads = np.fromiter(map(place.__getitem__, chain.from_iterable(lists)), np.intp)
    arcs = np.c_[tails.repeat([*map(len, lists)]), heads]
    return Regions([*place], arcs, near_pairs(graph))


def _of_map(frame: Any) -> Regions | None:
    """The polygons of a GeoDataFrame or GeoSeries, or None for lines with named ends."""
    if getattr(frame, "active_geometry_name", "a series has no other") is None:
        raise InputError(
            f"this GeoDataFrame has no geometry; for polygons, call set_geometry, and {_FOR_EDGES}"
        )
    shapes = frame.geometry
    kinds = {kind.removeprefix("Multi") for kind in shapes.geom_type.dropna()}
    if kinds == {"LineString"} and _names_ends(frame):
        return None
    if kinds and "Polygon" not in kinds:
        cure = _FOR_POINTS if kinds == {"Point"} else _FOR_EDGES
        raise InputError(f"a map has polygons, not only {' and '.join(sorted(kinds))}; {cure}")
    if not frame.index.is_unique:
        raise InputError("the map's index names a region twice; pass frame.reset_index()")
    corners = shapes.bounds.to_numpy()
    meeting = shapes.sindex.query(shapes, predicate="intersects").T
    drawn = np.flatnonzero(np.isfinite(corners).all(axis=1))
    near = drawn[facing((corners[drawn, :2] + corners[drawn, 2:]) / 2)]
    return Regions(frame.index.tolist(), meeting, near)


def _names_ends(frame: Any) -> bool:
    from cabp_instances.formats.edge_list.columns import named_columns

    labels = [*map(str, [*getattr(frame, "columns", ()), *frame.index.names])]
    return named_columns(labels, len(labels)) is not None


def _refuse_shapes(source: Any) -> None:
    """Shapes may come in a list, in a column of a plain table, or as GeoJSON."""
    first: Any = ()
    if isinstance(source, Mapping):
        first = [next(iter(source.values()), None)]
    elif hasattr(source, "iloc"):
        first = np.ravel(source.iloc[:1].to_numpy()) if not _names_ends(source) else ()
    elif isinstance(source, list | tuple) or getattr(source, "ndim", 0) == 1:
        first = source[:1]
    is_geojson = isinstance(source, Mapping) and str(source.get("type")) == "FeatureCollection"
    if is_geojson or any(hasattr(each, "__geo_interface__") for each in [source, *first]):
        call = "GeoDataFrame.from_features(geojson)" if is_geojson else "GeoSeries(shapes)"
        raise InputError(f"these are shapes, not a graph; for a map, pass geopandas.{call}")


def _refuse_picture(source: Any) -> None:
    if (pixels := _as_pixels(source)) is None:
        return
    rows, columns, *depth = pixels.shape
    if depth or (_is_image(pixels) if rows == columns else _has_patches(pixels)):
        advice = "pass cabp.graph_of_image(image)"
        if rows == columns and not depth:
            advice += ", or for a matrix of neighbours, cabp.read_graph(matrix)"
        raise InputError(f"an array of shape {pixels.shape} looks like a label image; {advice}")


def _as_pixels(source: Any) -> NDArray[Any] | None:
    """The array, if this could be an image at all, with 0 for what is missing."""
    is_array = hasattr(source, "__array__") or hasattr(source, "__array_interface__")
    is_nested = isinstance(source, list) and source and isinstance(source[0], list | np.ndarray)
    has_header = [*getattr(source, "columns", [0])][:1] != [0]
    if has_header or not (is_array or (is_nested and np.size(source[0]) > _WIDEST_TABLE)):
        return None
    with suppress(TypeError, ValueError):
        array = np.asanyarray(source)
        if array.dtype.kind == "U" and array.ndim == 2 and min(array.shape) > _WIDEST_TABLE:
            names = np.unique(array, return_inverse=True)[1] + 1
            return names if _has_patches(names) else None
        if array.dtype.kind in "biuf" and array.ndim > 1 and min(array.shape[:2]) > 0:
            filled = np.nan_to_num(np.ma.filled(array, 0), posinf=0, neginf=0)
            is_whole = filled.dtype.kind != "f" or not (filled % 1).any()
            return np.asarray(filled) if array.ndim > 2 or is_whole else None
    return None


def _is_image(square: NDArray[Any]) -> bool:
    """A matrix has an empty diagonal or is symmetric. An image has patches of one value."""
    if len(square) < _WIDEST_TABLE:
        return False
    diagonal, is_symmetric = square.diagonal(), (square == square.T).all()
    is_binary = ((square == 0) | (square == 1)).all()
    if not diagonal.any():
        is_triangle = not (np.triu(square).any() and np.tril(square).any())
        is_dense = is_binary and square.mean() > 0.5
        return not (is_symmetric or is_triangle or is_dense) and _has_patches(square)
    if is_binary:
        return not diagonal.all() and _has_patches(square)
    is_laplacian = not square.sum(axis=1).any()
    return not is_laplacian and (not is_symmetric or bool(square.all()) or _has_patches(square))


def _has_patches(pixels: NDArray[Any]) -> bool:
    """Whether a good share of what is not 0 lies in squares of four equal pixels."""
    if min(pixels.shape) <= _WIDEST_TABLE:
        return False
    corner = pixels[1:, 1:]
    is_patch = (
        (corner == pixels[:-1, 1:]) & (corner == pixels[1:, :-1]) & (corner == pixels[:-1, :-1])
    )
    return bool(5 * np.count_nonzero(corner[is_patch]) > np.count_nonzero(pixels))


def _refuse_coordinates(source: Any, vertices: Sequence[Hashable]) -> None:
    """Points read as edges give vertices that are fractions, and that hardly ever come twice."""
    fractions = sum(isinstance(v, Real) and float(v) % 1 > 0 for v in vertices)
    if fractions > max(len(source), 2):
        raise InputError(f"these look like coordinates; {_FOR_POINTS}, or {_FOR_EDGES}")

"""The vertices and edges of a caller's graph, which here may have no edge at all."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized
from os import PathLike

import numpy as np

from cabp.reading import GraphLike, read_graph
from cabp_core.errors import InputError
from cabp_core.graph import Ints
from cabp_instances.formats.objects import _from_data, _from_graph


def read_regions(source: GraphLike) -> tuple[Sequence[Hashable], Ints]:
    source = list(source) if isinstance(source, Iterator) else source
    try:
        instance = read_graph(source)
    except InputError:
        if (vertices := _lone_vertices(source)) is None:
            raise
        return vertices, np.empty((0, 2), np.int32)
    return instance.vertices, instance.graph.edges


def _lone_vertices(source: GraphLike) -> Sequence[Hashable] | None:
    """All the vertices, if the graph was refused for its lack of an edge."""
    if isinstance(source, str | PathLike):
        return None
    if isinstance(source, Mapping) and all(
        isinstance(others, Sized) and not len(others) for others in source.values()
    ):
        return list(source)
    kinds = {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(source).mro()}
    listing = _from_graph(source, kinds) or _from_data(source, kinds, None)
    tails, heads = np.reshape(listing.ends, (-1, 2)).T
    return listing.vertices if (tails == heads).all() else None

"""The evaluator. It shares no code with any solver, so it can judge them all."""

from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance, Ints
from cabp_core.settings import Host

Labels = Ints
"""`labels[v]` is the label, in 1..n, of vertex v."""


def check_labels(labels: ArrayLike, vertices: int, size: int, *, shared: bool = False) -> Labels:
    """The labels, once they are known to be so many of 1..size, and unless `shared` different."""
    given = np.asarray(labels)
    if given.shape == (vertices,) and given.dtype.kind in "iuf":
        ascending = np.sort(given)
        inside = ascending[0] >= 1 and ascending[-1] <= size
        different = shared or (ascending[1:] > ascending[:-1]).all()
        if inside and different and not (given % 1).any():
            return given.astype(np.int32)
    if shared:
        raise VerificationError(f"the labeling does not give each vertex a label in 1..{size}")
    if size == vertices:
        raise VerificationError(f"the labeling does not use each of the labels 1..{size} once")
    raise VerificationError(f"the labeling does not give each vertex its own label in 1..{size}")


def distances(labels: Labels, pairs: Ints, host: Host, size: int) -> Ints:
    """How far apart each pair of vertices is, on a host of `size` labels."""
    gaps: Ints = np.abs(labels[pairs[:, 0]] - labels[pairs[:, 1]])
    return gaps if host == Host.LINE else np.minimum(gaps, size - gaps)


def by_vertex(instance: Instance, labels: Labels) -> dict[Hashable, int]:
    """The labeling in the user's own vertices, without any padding."""
    return dict(zip(instance.vertices, labels[: instance.graph.n].tolist(), strict=True))


def by_index(
    instance: Instance,
    labeling: Mapping[Any, object],
    size: int | None = None,
    *,
    shared: bool = False,
) -> Labels:
    """The labels of a mapping from the user's vertices, or from their names in a file."""
    if not isinstance(labeling, Mapping):
        raise InputError(f"a labeling maps vertices to labels; this is a {type(labeling).__name__}")
    n = size or instance.graph.n
    own_objects = all(vertex in labeling for vertex in instance.vertices)
    keys = instance.vertices if own_objects else instance.vertex_names
    given = {
        (key if own_objects else instance.aliases.get(str(key), str(key))): label
        for key, label in labeling.items()
    }
    if len(given) < len(labeling):
        raise VerificationError("the labeling names a vertex twice")
    if strangers := given.keys() - set(keys):
        raise VerificationError(f"the graph has no vertex {min(map(str, strangers))!r}")
    holders: dict[int, Hashable] = {}
    for key in keys:
        if key not in given:
            raise VerificationError(f"vertex {key!r} has no label")
        label = given[key]
        if isinstance(label, bool) or not isinstance(label, Integral) or not 1 <= int(label) <= n:
            raise VerificationError(f"vertex {key!r} has the label {label!r}, not one of 1..{n}")
        if int(label) in holders and not shared:
            raise VerificationError(
                f"vertices {holders[int(label)]!r} and {key!r} share the label {label}"
            )
        holders[int(label)] = key
    return np.array([given[key] for key in keys], dtype=np.int32)

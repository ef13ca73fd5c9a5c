"""`cabp.graph_of_points`: which groups of a scatter plot lie side by side."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from cabp.colouring.checks import as_array, length, shape_of
from cabp.colouring.nearness import NO_PAIRS, facing, graph_with
from cabp_core.errors import InputError
from cabp_instances.formats.values import int_if_whole, is_missing

Points = NDArray[np.float64]

# A larger radius parts more groups, and leaves less of the palette between any two.
_SHARE_OF_DIAGONAL = 0.04
# The radius is at least so many steps between points: a lattice's diagonal, but not two steps.
_LEAST_STEPS = 1.5
# So many points stand for a group's shape. More would bring in its strays.
_SAMPLE = 6


def graph_of_points(
    xy: ArrayLike, groups: Iterable[Any], *, radius: float | None = None, strays: float = 0.01
) -> "nx.Graph[Hashable]":
    """A vertex for each group, and an edge where two have points within `radius` of each other.

    Each needs more such points than `strays` times the smaller group's size. The radius defaults
    to one that suits the plot's scale. A point whose group is None or NaN is left out.
    """
    points = np.asarray(as_array("xy", xy, float))
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(f"xy has a row of 2 or 3 coordinates a point, not {shape_of(points)}")
    names, group = _numbered(groups)
    if len(group) != len(points):
        raise InputError(f"there are {len(points):,} points, but groups has {len(group):,} entries")
    # Storing them by coordinate makes the tests of boxes several times quicker.
    points, group = np.asfortranarray(points[group >= 0]), group[group >= 0]
    if not np.isfinite(points).all():
        raise InputError("xy holds NaN or infinity; leave those points out")
    if length("strays", strays) >= 1:
        raise InputError(f"strays is a share of a group, below 1, not {strays!r}")
    radius = None if radius is None else length("the radius", radius)

    members = {g: points[group == g] for g in np.unique(group).tolist()}
    if len(members) < 2:
        return graph_with(names, NO_PAIRS, NO_PAIRS)
    radius = _usual_radius(points, members.values()) if radius is None else radius
    near = {
        (g, other): count
        for g, own in members.items()
        for other, count in zip(*np.unique_counts(group[_within(radius, own, points)]), strict=True)
    }
    touching = [
        (a, b)
        for (a, b), count in near.items()
        if a < b and min(count, near.get((b, a), 0)) > strays * min(near[a, a], near[b, b])
    ]
    return graph_with(names, np.array(touching, np.intp).reshape(-1, 2), _near(members))


def _near(members: dict[int, Points]) -> NDArray[np.intp]:
    """The groups that face each other with their middles, or with some of their points."""
    middles = np.array([np.median(own, axis=0) for own in members.values()])
    samples = [own[:: len(own) // _SAMPLE + 1] for own in members.values()]
    groups = np.array([*members])
    owners = np.repeat(groups, [*map(len, samples)])
    return np.vstack([groups[facing(middles)], owners[facing(np.vstack(samples))]])


def _numbered(groups: Any) -> tuple[list[Hashable], NDArray[np.intp]]:
    """The groups, with a categorical's unused ones, and each point's place among them, or -1."""
    if isinstance(groups, str) or getattr(groups, "ndim", 1) != 1:
        raise InputError("groups is a flat list, with an entry for each point")
    try:
        entries = groups.tolist() if hasattr(groups, "tolist") else list(groups)
        names = [name for name in dict.fromkeys(entries) if not is_missing(name)]
    except TypeError:
        raise InputError("groups is a list, with a name or a number for each point") from None
    with suppress(TypeError):  # Names of mixed types stay in the order of their first points.
        names = sorted(names)
    dtype = getattr(groups, "dtype", None)
    if type(dtype).__name__ != "Categorical":  # Polars shares those across the whole process.
        names = list(getattr(dtype, "categories", names))
    place = {name: number for number, name in enumerate(names)}
    plain = [int_if_whole(name.item() if isinstance(name, np.generic) else name) for name in names]
    return plain, np.array([place.get(each, -1) for each in entries], np.intp)


def _usual_radius(points: Points, groups: Iterable[Points]) -> float:
    """Small beside the plot and beside a typical group, yet enough to reach the next point."""
    diagonal = np.linalg.norm(np.ptp(points, axis=0))
    spread = np.median([np.sqrt(own.var(axis=0).sum()) for own in groups])
    steps = KDTree(places := np.unique(points, axis=0)).query(places, k=[2])[0]
    step = np.quantile(steps, 0.9, method="lower")
    return float(max(min(_SHARE_OF_DIAGONAL * diagonal, spread), _LEAST_STEPS * step))


def _within(radius: float, own: Points, points: Points) -> NDArray[np.intp]:
    """The places of the points that are no farther than the radius from one of `own`."""
    in_box = (points >= own.min(axis=0) - radius) & (points <= own.max(axis=0) + radius)
    boxed = np.flatnonzero(in_box.all(axis=1))
    return boxed[KDTree(own).query(points[boxed])[0] <= radius]

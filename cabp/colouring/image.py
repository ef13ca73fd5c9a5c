"""`cabp.graph_of_image`: which regions of a label image touch.

The work is done on runs of equal pixels along the last axis, of which there are few.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cabp.colouring.checks import as_array, length, shape_of
from cabp_core.errors import InputError

Indices = NDArray[np.intp]
_ROUNDING = 1 + 1e-9


def graph_of_image(
    labels: ArrayLike,
    *,
    background: int | str | None = 0,
    gap: float = 0,
    spacing: Sequence[float] | None = None,
) -> "nx.Graph[Hashable]":
    """A vertex for each value of a 2-D or 3-D array but `background`, and an edge where two touch.

    Pixels touch along a side, or if their centres are at most `gap` + 1 pixels apart. `spacing` is
    a pixel's size along each axis, and then the unit of `gap`. Masked pixels are background.
    """
    image = _label_array(labels)
    sizes = np.ones(image.ndim) if spacing is None else as_array("spacing", spacing, float)
    if sizes.shape != (image.ndim,) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError(f"spacing needs {image.ndim} positive numbers, not {spacing!r}")
    kinds = (Real, str) if image.dtype.kind == "U" else (Real,)
    if not (background is None or isinstance(background, kinds)):
        raise InputError(f"the background is a label of the image or None, not {background!r}")
    reach = (length("the gap", gap) + sizes.min()) * _ROUNDING

    first, last, values = _runs(image, background)
    names, region = np.unique(values, return_inverse=True)
    keys = np.empty(0, np.intp)
    for step, sideways in _steps(image.shape, sizes, reach):
        here, there = (region[runs] for runs in _meeting(first, last, image.shape, step, sideways))
        keys = np.union1d(keys, (here * len(names) + there)[here != there])
    graph: nx.Graph[Hashable] = nx.Graph()
    graph.add_nodes_from(names.tolist())
    graph.add_edges_from(names[np.column_stack(np.divmod(keys, len(names)))].tolist())
    return graph


def _label_array(labels: ArrayLike) -> NDArray[Any]:
    image = as_array("the label image", labels)
    if image.ndim not in (2, 3) or not image.size:
        raise InputError(f"a label image is a 2-D or 3-D array of pixels, not {shape_of(image)}")
    if image.dtype.kind == "b":
        raise InputError("this is a mask; number its regions with scipy.ndimage.label(mask)[0]")
    if image.dtype.kind not in "iuU":
        raise InputError(
            f"a label image holds integers, not {image.dtype};"
            " if its values are whole numbers, pass labels.astype(int)"
        )
    *sides, depth = image.shape
    if image.dtype == np.uint8 and image.ndim == 3 and depth in (3, 4) and min(sides) > 4:
        raise InputError(
            f"{shape_of(image)} looks like an RGB picture; for a volume, pass labels.astype(int)"
        )
    return image


def _runs(image: NDArray[Any], background: object) -> tuple[Indices, Indices, NDArray[Any]]:
    """Where each run of a region begins and ends in the flattened image, and its label."""
    pixels, masked = np.asarray(image).ravel(), np.ma.getmaskarray(image).ravel()
    begins = np.append(True, (pixels[1:] != pixels[:-1]) | (masked[1:] != masked[:-1]))
    begins[:: image.shape[-1]] = True
    first = np.flatnonzero(begins)
    last = np.append(first[1:], image.size) - 1
    kept = (pixels[first] != background) & ~masked[first]
    return first[kept], last[kept], pixels[first[kept]]


def _steps(
    shape: tuple[int, ...], sizes: NDArray[Any], reach: float
) -> Iterator[tuple[tuple[int, ...], int]]:
    """Each step to a row within reach, and how many pixels of reach are left along that row."""
    farthest = np.minimum(np.maximum(reach // sizes, 1), np.subtract(shape, 1)).astype(int)
    for step in product(*(range(-most, most + 1) for most in farthest[:-1])):
        left, rows = reach**2 - np.square(step * sizes[:-1]).sum(), np.abs(step).sum()
        is_forward = step >= (0,) * len(step)  # the opposite step would find the same pairs
        if is_forward and (left >= 0 or rows == 1):
            sideways = min(math.sqrt(max(left, 0)) / sizes[-1], shape[-1])
            yield step, max(int(sideways), int(rows == 0))


def _meeting(
    first: Indices, last: Indices, shape: tuple[int, ...], step: tuple[int, ...], sideways: int
) -> tuple[Indices, Indices]:
    """The pairs of runs that overlap once the first is moved by the step and widened."""
    *row, column = np.unravel_index(first, shape)
    moved = np.add(row, np.c_[[*step]])
    inside = ((moved >= 0) & (moved < np.c_[[*shape[:-1]]])).all(axis=0)
    start, stop = (
        np.ravel_multi_index((*moved, end), shape, mode="clip")
        for end in (column - sideways, column + last - first + sideways)
    )
    lowest = np.searchsorted(last, start)
    counts = (np.searchsorted(first, stop, side="right") - lowest) * inside
    here = np.repeat(np.arange(len(first)), counts)
    return here, np.arange(len(here)) + (lowest + counts - np.cumsum(counts))[here]

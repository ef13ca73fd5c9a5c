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

from cabp.colouring.canvas import Indices
from cabp.colouring.checks import as_array, length, shape_of
from cabp.colouring.nearness import NO_PAIRS, facing, graph_with, other_pairs
from cabp_core.errors import InputError

_ROUNDING = 1 + 1e-9


def graph_of_image(
    labels: ArrayLike,
    *,
    background: float | str | None = 0,
    gap: float = 0,
    spacing: Sequence[float] | None = None,
) -> "nx.Graph[Hashable]":
    """A vertex for each value of a 2-D or 3-D array but `background`, and an edge where two touch.

    Pixels touch along a side, or if their centres are at most `gap` + 1 pixels apart. `spacing` is
    a pixel's size along each axis, and then the unit of `gap`. Masked or NaN is background.
    """
    image = _label_array(labels, background)
    if spacing is None:
        _refuse_rgb(image)
    sizes = np.ones(image.ndim) if spacing is None else as_array("spacing", spacing, float)
    if sizes.shape != (image.ndim,) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError(f"spacing needs {image.ndim} positive numbers, not {spacing!r}")
    reach = (length("the gap", gap) + sizes.min()) * _ROUNDING

    first, last, values = _runs(image, background)
    names, region = np.unique(values, return_inverse=True)

    def pairs_within(distance: float, pixel: NDArray[Any]) -> Indices:
        pairs = NO_PAIRS
        for step, sideways in _steps(image.shape, pixel, distance):
            met = region[np.column_stack(_meeting(first, last, image.shape, step, sideways))]
            pairs = other_pairs(len(names), np.vstack([pairs, met]), NO_PAIRS)
        return pairs

    near = [pairs_within(math.sqrt(2) * _ROUNDING, np.ones(image.ndim))]  # across a corner
    areas = np.bincount(region, lengths := last - first + 1)
    if 0 < areas.sum() < image.size:
        middles = np.unravel_index((first + last) // 2, image.shape)
        centres = np.transpose([np.bincount(region, along * lengths) / areas for along in middles])
        near.append(facing(centres * sizes))
        near += _across_gaps(image, background, names, areas ** (1 / image.ndim))
    return graph_with(names.tolist(), pairs_within(reach, sizes), np.vstack(near))


def _across_gaps(
    image: NDArray[Any], background: object, names: NDArray[Any], widths: NDArray[Any]
) -> Iterator[Indices]:
    """Along each axis, the regions with less background between them than either is wide."""
    for axis in range(image.ndim):
        first, last, values = _runs(np.moveaxis(image, axis, -1), background)
        region, row = np.searchsorted(names, values), first // image.shape[axis]
        before, after, gaps = region[:-1], region[1:], first[1:] - last[:-1] - 1
        is_narrow = (gaps > 0) & (gaps <= np.minimum(widths[before], widths[after]))
        yield np.c_[before, after][is_narrow & (row[:-1] == row[1:])]


def _label_array(labels: ArrayLike, background: object) -> NDArray[Any]:
    image = as_array("the label image", labels)
    if image.ndim not in (2, 3) or not image.size:
        raise InputError(f"a label image is a 2-D or 3-D array of pixels, not {shape_of(image)}")
    if image.dtype.kind == "b":
        raise InputError("this is a mask; number its regions with scipy.ndimage.label(mask)[0]")
    if image.dtype.kind not in "iufU":
        raise InputError(f"a label image holds whole numbers or names, not {image.dtype}")
    kinds = (Real, str) if image.dtype.kind == "U" else (Real,)
    if not (background is None or isinstance(background, kinds)):
        raise InputError(f"the background is a label of the image or None, not {background!r}")
    if image.dtype.kind != "f":
        return image
    pixels = np.asarray(image)
    is_blank = np.ma.getmaskarray(image) | np.isnan(pixels) | (pixels == background)
    pixels = np.where(is_blank, 0, pixels)
    if (is_odd := (pixels != pixels.round()) | (abs(pixels) >= np.float64(2**63))).any():
        raise InputError(
            f"a label image holds whole numbers, with NaN for background, not {pixels[is_odd][0]}"
        )
    return np.ma.array(pixels.astype(np.int64), mask=is_blank)


def _refuse_rgb(image: NDArray[Any]) -> None:
    """Three or four planes may be channels, unless they hold what only a volume would."""
    if image.ndim != 3 or image.dtype.kind == "U":
        return
    for axis, channels in (-1, "image[..., :3]"), (0, "numpy.moveaxis(image[:3], 0, -1)"):
        if image.shape[axis] in (3, 4) and max(image.shape) > 4:
            planes = np.moveaxis(np.ma.filled(image, 0), axis, 0)
            if not _is_stack_of_labels(planes):
                base = 2**8 if planes.min() >= 0 and planes.max() < 2**8 else 2**16
                raise InputError(
                    f"{shape_of(image)} looks like an RGB picture; for a region of each colour,"
                    f" pass {channels} @ {[base**2, base, 1]}, or for a volume, spacing=(1, 1, 1)"
                )


def _is_stack_of_labels(planes: NDArray[Any]) -> bool:
    """Labels count from 1 and mostly go on in the next plane. No channel is above 16 bits."""
    labels = np.unique(planes[planes != 0])
    if not len(labels) or labels[-1] >= 2**16:
        return True
    is_counted = len(labels) > 1 and labels[0] == 1 and labels[-1] == len(labels)
    lower, upper = planes[:-1], planes[1:]
    goes_on = np.count_nonzero(lower[lower == upper])
    return bool(is_counted and goes_on > 0.6 * np.count_nonzero(lower | upper))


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

"""Errors for the arrays and lengths that describe a picture."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabp_core.errors import InputError


def as_array(what: str, given: object, dtype: type | None = None) -> NDArray[Any]:
    try:
        array = np.asarray(given, dtype)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be an array of numbers, in rows of one length") from None
    return np.ma.array(array, mask=given.mask) if isinstance(given, np.ma.MaskedArray) else array


def shape_of(array: NDArray[Any]) -> str:
    return f"an array of shape {array.shape}" if array.ndim else f"{array.item()!r:.60}"


def length(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{what} must be a number of at least 0, not {value!r}")
    return float(value)

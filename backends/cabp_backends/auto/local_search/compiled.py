"""What the compiled kernels share: how they are compiled, and their random numbers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")

Dice = NDArray[np.uint64]
"""The one word of state of a xorshift generator."""


# Kernels allocate nothing, so they go without reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# The shortcut uses numba's private names, so only where it is tested. Others just start later.
_QUICK_LOADING_VERSIONS = {(0, 68)}


def kernel(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Compile on first use, and keep the code beside the source or else in the user's cache."""
    compiled = _compile(function, _OPTIONS)
    if numba.version_info.short in _QUICK_LOADING_VERSIONS:
        _load_quickly(compiled)
    return compiled


def step(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """A part of a kernel, which Python must not call. Without that wrapper it compiles sooner.

    Each is cached by itself, so even runs too short to compile everything make progress.
    """
    return _compile(function, _OPTIONS | {"no_cpython_wrapper": True})


def _compile(
    function: Callable[_Arguments, _Returned], options: dict[str, object]
) -> Callable[_Arguments, _Returned]:
    compiled: Callable[_Arguments, _Returned]
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder at all is writable
        compiled = numba.njit(**options)(function)
    return compiled


def _load_quickly(dispatcher: Any) -> None:
    """numba imports its whole compiler before it reads its cache, which takes most of a second.

    Cached code needs only the runtime. If the cache misses, compiling imports the rest.
    """
    from numba.core.runtime import rtsys

    def load_overload(signature: object, context: object) -> object:
        rtsys.initialize(context)
        with suppress(OSError):
            return dispatcher._cache._load_overload(signature, context)
        return None

    if dispatcher.stats.cache_path:
        dispatcher._cache.load_overload = load_overload


def new_dice(rng: np.random.Generator) -> Dice:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@step
def roll(dice: Dice, sides: int) -> int:
    """A number in 0..sides-1, for at most 2³¹ sides."""
    x = dice[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    dice[0] = x
    return int(np.int64(x >> np.uint64(32)) * sides >> 32)

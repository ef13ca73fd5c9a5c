"""What the compiled kernels share: how they are compiled, and their random numbers."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from cabp_backends.kernels import cache

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")

Dice = NDArray[np.uint64]
"""The one word of state of a xorshift generator."""

_FINE = 2**24  # the resolution of a random probability
_dispatchers: list[Any] = []


def kernel(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Compile on first use, and keep the code in the cache."""
    compiled = _compile(function)

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Returned:
        failed_with = None
        while True:
            had_code = bool(compiled.signatures)
            try:
                return cast(_Returned, compiled(*arguments, **keywords))
            except Exception:
                # numba trips over a cache file that is cut short, and over each that it cannot
                # write. It keeps what it has compiled, so each try gets further or none will.
                if had_code or failed_with == _functions_compiled():
                    raise
                failed_with = _functions_compiled()
                _clear_cache()

    return call


def step(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """A part of a kernel. Inlined, it costs no reference counts on the arrays of its state.

    Each is cached by itself, so even runs too short to compile everything make progress.
    """
    return cast(Callable[_Arguments, _Returned], _compile(function, forceinline=True))


def routine(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """A part of a kernel that is too long to inline: that would compile it once for each caller."""
    return cast(Callable[_Arguments, _Returned], _compile(function))


def _compile(function: Callable[..., object], **options: bool) -> Any:
    # numba settles a function's folder as it is decorated. Others' functions keep theirs.
    folder, theirs = cache.generation(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)
    try:
        jit = numba.njit(cache=folder is not None, nogil=True, error_model="numpy", **options)
        compiled = jit(function)
    finally:
        numba.config.CACHE_DIR = theirs
    _dispatchers.append(compiled)
    return compiled


def _functions_compiled() -> int:
    return sum(len(dispatcher.signatures) for dispatcher in _dispatchers)


def _clear_cache() -> None:
    """This is safe beside others: a missing file is a miss, and new ones appear whole."""
    cache.note_lost_code()
    for folder in {each.stats.cache_path for each in _dispatchers} - {None}:
        for file in Path(folder).glob("*.nb[ic]"):
            with suppress(OSError):
                file.unlink()


def zeros(*shape: int) -> NDArray[np.int32]:
    return np.zeros(shape, np.int32)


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
    return int((np.int64(x >> np.uint64(32)) * sides) >> 32)


@step
def accepts(dice: Dice, change: int, temperature: float) -> bool:
    """The rule of annealing: a loss is accepted by a chance that falls with its size."""
    return change <= 0 or roll(dice, _FINE) < _FINE * math.exp(-change / temperature)

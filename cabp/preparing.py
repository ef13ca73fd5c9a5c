"""`cabp.prepare`: compile ahead of the first run."""

import logging
from collections.abc import Callable
from functools import cache, partial

from cabp_backends import prepare as kernels
from cabp_core.errors import CabpError


def prepare(progress: Callable[[int, int], object] | None = None) -> None:
    """Compile cabp's own solvers on every core, so that no time limit has to pay for it.

    The code is cached, so later calls return at once. While there is work, `progress` is told how
    many parts are done and how many there are. Without it, a terminal shows a bar.
    """
    from cabp.cli.compiling import showing_compilation
    from cabp_backends.kernels.cache import generation

    with showing_compilation() as show:
        for _ in range(2):  # The first round may only clear a damaged cache.
            kernels.prepare(on_progress=progress or show)
    if generation() is None or kernels.uncompiled():
        raise CabpError("no folder can keep compiled code: set NUMBA_CACHE_DIR to a writable one")


def logging_compilation() -> Callable[[int, int], object]:
    """For a call that compiles unasked: one warning, however often it is told of progress."""
    warn = cache(partial(logging.getLogger("cabp").warning, kernels.NOTICE))
    return lambda done, total: warn()

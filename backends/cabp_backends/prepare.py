"""Compiling every kernel ahead of the runs that need it."""

import time
from functools import partial
from importlib import import_module
from threading import Event

from cabp_backends.kernels import cache
from cabp_backends.supervisor.processes.calling import answer_of, start_call
from cabp_backends.supervisor.processes.launch import Child
from cabp_backends.supervisor.request import OnCompiling
from cabp_core.resources import usable_cores

KERNELS = (
    "cabp_backends.hall.warm",
    "cabp_backends.auto.finders.distinct.warm",
    "cabp_backends.auto.finders.structure.warm",
    "cabp_backends.auto.finders.shared.warm",
)
"""Importing these compiles every kernel. The slowest is first."""
NOTICE = "compiling cabp's own solvers, once; this counts toward no time limit"
_SECONDS_BETWEEN_LOOKS = 0.05


def uncompiled() -> list[str]:
    """List the kernels that a run would have to compile. Without a cache, the list is empty."""
    return [each for each in KERNELS if cache.generation() and not cache.is_compiled(each)]


def prepare(on_progress: OnCompiling | None = None, cancel: Event | None = None) -> None:
    """Compile in a process for each core. With nothing to do, `on_progress` is never called."""
    waiting = uncompiled()
    total, cores = len(waiting), usable_cores()
    running: list[Child] = []
    try:
        while (waiting or running) and not (cancel and cancel.is_set()):
            if waiting and len(running) < cores:
                running.append(start_call(partial(_compile, waiting.pop(0))))
            if on_progress:
                on_progress(total - len(waiting) - len(running), total)
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            for child in [child for child in running if child.has_ended]:
                running.remove(child)
                answer_of(child, "compiling")
    finally:
        for child in running:
            child.close()
    if on_progress and total and not (waiting or running):
        on_progress(total, total)


def _compile(module: str) -> None:
    """Of several runs that start together, one compiles and the others then load."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(f"{cache.generation()}/{module}.lock"):
            import_module(module)
    except (OSError, NotImplementedError, Timeout):  # The disk has no locks.
        import_module(module)

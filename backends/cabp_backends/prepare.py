"""Compiling every kernel ahead of the runs that need it."""

import pickle
import tempfile
import time
from importlib import import_module
from threading import Event
from typing import BinaryIO

from cabp_backends.kernels import cache
from cabp_backends.supervisor.processes.launch import Child
from cabp_backends.supervisor.request import OnCompiling
from cabp_core.errors import CabpError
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
    with tempfile.TemporaryFile() as errors:
        try:
            while (waiting or running) and not (cancel and cancel.is_set()):
                if waiting and len(running) < cores:
                    running.append(_start(waiting.pop(0), Child((__name__,), errors, {})))
                if on_progress:
                    on_progress(total - len(waiting) - len(running), total)
                time.sleep(_SECONDS_BETWEEN_LOOKS)
                for child in [child for child in running if child.has_ended]:
                    running.remove(child)
                    child.outbox.close()
                    if child.wait(0) != 0:
                        errors.seek(0)
                        words = errors.read().decode(errors="replace").strip().splitlines()
                        raise CabpError(": ".join(["compiling failed", *words[-1:]]))
        finally:
            for child in running:
                child.close()
    if on_progress and total and not (waiting or running):
        on_progress(total, total)


def _start(module: str, child: Child) -> Child:
    with child.inbox:
        child.greet(_compile)
        pickle.dump(module, child.inbox)
    return child


def _compile(inbox: BinaryIO, outbox: BinaryIO) -> None:
    """Of several runs that start together, one compiles and the others then load."""
    from filelock import FileLock, Timeout

    module = pickle.load(inbox)
    try:
        with FileLock(f"{cache.generation()}/{module}.lock"):
            import_module(module)
    except (OSError, NotImplementedError, Timeout):  # The disk has no locks.
        import_module(module)

"""Giving a run cores of its own, so that runs side by side do not take each other's time."""

import os
import socket
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Lock

from cabp_core.resources import usable_cores

# A core is claimed by binding this name, which needs no file and ends with its process. Other
# commands and Dask workers on the machine see the claim, and so take other cores.
_CLAIM = "\0cabp-core-{}"
_claiming = Lock()
_TOPOLOGY = Path("/sys/devices/system/cpu")


@contextmanager
def own_cores(threads: int, neighbours: int) -> Iterator[None]:
    """Pin this thread, and so the solvers that it starts, if it is one of several such runs.

    Nothing is pinned without cores enough for them all. Nor is it under a quota, which leaves it
    to the kernel to find idle cores among those that others use too.
    """
    with ExitStack() as undo:
        if sys.platform == "linux" and neighbours > 1:
            allowed = os.sched_getaffinity(0)
            if threads * neighbours <= len(allowed) == usable_cores():
                with suppress(OSError):  # A sandbox may forbid it.
                    _pin(threads, _by_preference(allowed, threads * neighbours), undo)
        yield


def _pin(threads: int, cores: Iterable[int], undo: ExitStack) -> None:
    with _claiming, ExitStack() as claims:
        own = set()
        for core in cores:
            claim = socket.socket(socket.AF_UNIX)
            try:
                claim.bind(_CLAIM.format(core))
            except OSError:
                claim.close()
                continue
            claims.enter_context(claim)
            own.add(core)
            if len(own) == threads:
                claims.callback(os.sched_setaffinity, 0, os.sched_getaffinity(0))
                os.sched_setaffinity(0, own)
                undo.push(claims.pop_all())
                return


def _by_preference(allowed: set[int], needed: int) -> list[int]:
    """A physical core for each thread if there are enough, or else both halves of one."""
    physical: dict[str, list[int]] = {}
    for core in sorted(allowed):
        try:
            siblings = (_TOPOLOGY / f"cpu{core}/topology/thread_siblings_list").read_text()
        except OSError:
            siblings = str(core)
        physical.setdefault(siblings, []).append(core)
    if needed <= len(physical):
        firsts = [halves[0] for halves in physical.values()]
        return firsts + sorted(allowed.difference(firsts))
    return [core for halves in physical.values() for core in halves]

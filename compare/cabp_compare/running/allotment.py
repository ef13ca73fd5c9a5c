"""What a Dask worker has of cores and memory, and which other workers have the same ones."""

import os
import platform
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isclose
from pathlib import Path
from typing import Any, Self

from cabp_compare.store.machine import Machine
from cabp_core.resources import limiting_groups

_BOOT = Path("/proc/sys/kernel/random/boot_id")


@dataclass(frozen=True)
class Allotment:
    """A host name says too little: jobs share a node, and containers have names of their own."""

    machine: Machine
    """It has the worker's own cores and memory."""
    core_pool: Hashable
    """Workers with equal pools compete."""
    memory_pool: Hashable
    stated_memory: int | None
    """The bytes of the worker's `--memory-limit`, by which Dask does not hold its children."""

    @classmethod
    def of_this_worker(cls, stated_memory: int | None) -> Self:
        machine, kernel = Machine.here(), platform.node()
        with suppress(OSError):
            kernel = _BOOT.read_text()
        cores = frozenset(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
        core_group, memory_group = limiting_groups()
        if stated_memory:
            gigabytes = min(machine.memory_gb, round(stated_memory / 2**30, 1))
            machine = replace(machine, memory_gb=gigabytes)
        return cls(machine, (kernel, cores, core_group), (kernel, memory_group), stated_memory)


def allotment_of(dask_worker: Any) -> Allotment:
    """Dask calls this on a worker, and passes it by this name."""
    from dask.system import CPU_COUNT
    from distributed.system import MEMORY_LIMIT

    limit = dask_worker.memory_manager.memory_limit
    # By default, Dask shares the memory out by threads. But a slot's run may use several cores.
    default = MEMORY_LIMIT * min(1, dask_worker.state.nthreads / CPU_COUNT)
    return Allotment.of_this_worker(
        None if not limit or isclose(limit, default, rel_tol=1e-6) else limit
    )

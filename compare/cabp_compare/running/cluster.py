"""Runs on the workers of a Dask cluster. Each graph travels with its run: no disk is shared.

Dask can neither stop a running task nor give up on one that no worker can take. So each run is
sent to one worker that is known to have cabp, and the client asks after it until it ends.
"""

import logging
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event, Lock
from typing import Any

from cabp_backends.prepare import prepare, uncompiled
from cabp_backends.supervisor import dask
from cabp_backends.supervisor.processes.janitor import scratch_folder
from cabp_backends.supervisor.run import Progress
from cabp_compare.running.allotment import Allotment, allotment_of
from cabp_compare.running.place import memory_share_mb, solve_here
from cabp_compare.store.machine import Machine
from cabp_compare.store.task import A, OnProgress, Task
from cabp_core.errors import CabpError
from cabp_core.output import make_folder, replacing
from cabp_core.result import Cause, StopReason

# How often the client asks after each run. Shorter shows progress sooner and loads the scheduler.
_POLL_SECONDS = 1.0
# A worker ends a run whose client has been silent this long. Shorter frees it sooner once the
# client is killed; longer lets a run outlast a network outage.
_LEASE_SECONDS = 60.0
# How long a worker has, after Ctrl-C, to hand over what it found.
_HANDOVER_SECONDS = 10.0
# The rest of a worker's memory is for itself and its nurseries.
_SHARE_OF_STATED_MEMORY = 0.8

_Files = dict[Path, bytes]
"""What a task wrote on its worker, by the paths within the results folder."""


@contextmanager
def connect(
    address: str, jobs: int | None, patience: float, notify: Callable[[str], object]
) -> Iterator["Cluster"]:
    with dask.connect(address, patience, any_worker=False) as client:
        yield Cluster(client, jobs, patience, notify)


class _NoScheduler(CabpError):
    pass


@dataclass(frozen=True)
class _Worker:
    has: Allotment
    slots: int
    """A worker takes one run for each of its threads."""


@dataclass(frozen=True)
class _Share:
    """What a run may count on, on its worker."""

    runs_on_cores: int
    runs_in_memory: int
    most_memory_mb: int | None

    def memory_mb(self) -> int | None:
        limits = memory_share_mb(self.runs_in_memory), self.most_memory_mb
        return min(filter(None, limits), default=None)


class Cluster:
    def __init__(
        self, client: Any, jobs: int | None, patience: float, notify: Callable[[str], object]
    ) -> None:
        self._client, self._jobs, self._patience, self._notify = client, jobs, patience, notify
        self._workers: dict[str, _Worker] = {}
        self._refusals: dict[str, str] = {}
        self._machines: dict[Machine, None] = {}
        self._compiling: set[str] = set()
        self._busy: Counter[str] = Counter()
        self._lock = Lock()
        self._next_look = 0.0
        self._empty_since: float | None = None

    def capacity(self) -> int:
        """Raises `CabpError` once no worker has been able to take a run for too long."""
        if time.monotonic() >= self._next_look:
            self._look_for_workers()
            self._next_look = time.monotonic() + _POLL_SECONDS
        slots = sum(worker.slots for worker in self._workers.values())
        if slots:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            self._notify(f"no worker can take a run yet; waiting up to {self._patience:g} s")
        elif time.monotonic() - self._empty_since > self._patience:
            why = next(reversed(self._refusals.values()), "the scheduler has none")
            raise CabpError(
                f"no worker can take a run: {why}. Start one with `dask worker ADDRESS` where this"
                " version of cabp is installed, or allow more time with --worker-wait"
            )
        return min(slots, self._jobs or slots)

    def machines(self) -> tuple[Machine, ...]:
        return tuple(self._machines)

    def warnings(self, runs: int, threads: int) -> list[str]:
        found = (
            worker.has.machine.oversubscription(
                min(runs, self._share(worker).runs_on_cores), threads
            )
            for worker in self._workers.values()
        )
        return list(dict.fromkeys(filter(None, found)))

    def for_one_thread_each(self, threads: int) -> "Cluster":
        """A worker's threads are its slots, whatever each task uses."""
        return self

    def solve(self, run: Task[A], cancel: Event, on_progress: OnProgress) -> A | None:
        with self._lock:
            load = {at: self._busy[at] / worker.slots for at, worker in self._workers.items()}
            address = min(load, key=load.__getitem__, default=None)
            if address is None or load[address] >= 1:
                return None
            self._busy[address] += 1
            share = self._share(self._workers[address])
        try:
            return self._solve_on(address, share, run, cancel, on_progress)
        except Exception as error:
            return run.failure(f"the worker {address} failed: {type(error).__name__}: {error}")
        finally:
            with self._lock:
                self._busy[address] -= 1

    def _solve_on(
        self, address: str, share: _Share, run: Task[A], cancel: Event, show: OnProgress
    ) -> A | None:
        from distributed import KilledWorker

        key = f"cabp-{uuid.uuid4().hex}"
        give_up_at = float("inf")
        with suppress(CancelledError, KilledWorker, _NoScheduler):
            task = self._client.submit(_work, key, run, share, key=key, workers=address)
            while address in self._threads_by_worker() and time.monotonic() < give_up_at:
                if cancel.is_set():
                    give_up_at = min(give_up_at, time.monotonic() + _HANDOVER_SECONDS)
                match dask.ask(self._client, address, _poll, key, cancel.is_set()):
                    case Progress() as progress:
                        show(progress)
                    case Cause.COMPILING if address not in self._compiling:
                        self._compiling.add(address)
                        self._notify(f"the worker {address} compiles first, outside any time limit")
                with suppress(TimeoutError):
                    answer: A
                    answer, files = task.result(timeout=_POLL_SECONDS)
                    if answer.stop_reason is StopReason.INTERRUPTED and not cancel.is_set():
                        return None  # its lease ran out
                    if run.folder:
                        _unpack(files, run.folder)
                    return answer
        self._next_look = 0.0
        return None

    def _threads_by_worker(self) -> dict[str, int]:
        try:
            return dict(self._client.sync(self._client.nthreads, callback_timeout=_LEASE_SECONDS))
        except Exception as error:
            raise _NoScheduler(f"lost the Dask scheduler: {error}") from None

    def _look_for_workers(self) -> None:
        present = self._threads_by_worker().items()
        usable = {at: self._workers.get(at) or self._meet(at, threads) for at, threads in present}
        with self._lock:
            self._workers = {at: worker for at, worker in usable.items() if worker}

    def _meet(self, address: str, threads: int) -> _Worker | None:
        if address in self._refusals:
            return None
        if not (fault := dask.version_fault(self._client, address)):
            match dask.ask(self._client, address, allotment_of):
                case Allotment() as allotment:
                    self._machines[allotment.machine] = None
                    return _Worker(allotment, threads)
                case OSError():
                    return None  # busy or just gone: it is asked again
                case error:
                    fault = f"cannot load cabp ({error})"
        self._refusals[address] = f"the worker {address} {fault}"
        self._notify(f"{self._refusals[address]}, so it gets no runs")
        return None

    def _share(self, worker: _Worker) -> _Share:
        own, others = worker.has, self._workers.values()
        on_cores = sum(each.slots for each in others if each.has.core_pool == own.core_pool)
        in_memory = sum(each.slots for each in others if each.has.memory_pool == own.memory_pool)
        most = self._jobs or max(on_cores, in_memory)
        stated = own.stated_memory and _SHARE_OF_STATED_MEMORY * own.stated_memory / 2**20
        memory_mb = max(1, int(stated / min(worker.slots, most))) if stated else None
        return _Share(min(on_cores, most), min(in_memory, most), memory_mb)


def _unpack(files: _Files, folder: Path) -> None:
    for path, data in files.items():
        make_folder((folder / path).parent)
        with replacing(folder / path) as draft:
            draft.write_bytes(data)


# The rest runs on the workers.


@dataclass
class _Lease:
    cancel: Event = field(default_factory=Event)
    renewed: float = field(default_factory=time.monotonic)
    progress: Progress | Cause | None = None

    def note(self, progress: Progress) -> None:
        self.progress = progress
        if time.monotonic() - self.renewed > _LEASE_SECONDS:
            self.cancel.set()


_leases: dict[str, _Lease] = {}


def _work(key: str, run: Task[A], share: _Share) -> tuple[A, _Files]:
    lease = _leases[key] = _Lease(progress=Cause.COMPILING if uncompiled() else None)
    logging.getLogger("distributed.worker").addFilter(_is_no_poll)
    try:
        prepare(cancel=lease.cancel)
        with scratch_folder() as scratch:
            here = replace(run, folder=scratch) if run.folder else run
            answer = solve_here(
                here, lease.cancel, lease.note, share.memory_mb(), share.runs_on_cores
            )
            files = filter(Path.is_file, scratch.rglob("*"))
            return answer, {path.relative_to(scratch): path.read_bytes() for path in files}
    finally:
        del _leases[key]


def _is_no_poll(record: logging.LogRecord) -> bool:
    """Dask would log each one, and so fill a batch job's output with a line a second."""
    return record.args != (_poll.__name__,)


def _poll(key: str, stop: bool) -> Progress | Cause | None:
    if not (lease := _leases.get(key)):
        return None
    lease.renewed = time.monotonic()
    if stop:
        lease.cancel.set()
    return lease.progress

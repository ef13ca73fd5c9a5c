"""Check the parts of a proof side by side: in child processes, or on a Dask cluster."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import psutil

from cabp_backends.supervisor.dask import connect
from cabp_backends.supervisor.processes.calling import answer_of, start_call
from cabp_backends.supervisor.processes.launch import Child
from cabp_backends.supervisor.run import default_memory_cap_mb
from cabp_core.errors import CabpError, InputError, VerificationError
from cabp_core.resources import usable_cores
from cabp_core.settings import Settings
from cabp_proofs.checker import Checker, Part

OnChecked = Callable[[int, int], object]
"""It is told, several times a second, how many parts have passed, and how many there are."""

_MB = 2**20
_PRELOADS = (__name__, "cabp_proofs.cubes", "cdclkit")
# How often memory is measured and progress shown.
_TICK_SECONDS = 0.1
# Parts that need so little in all are checked sooner than a process starts.
_MOST_MB_IN_THIS_PROCESS = 24
_PARTS_FOR_A_DASK_THREAD = 2


class ParallelChecker(Checker):
    """By default it uses every core. The memory limit is for all of its processes together."""

    def __init__(
        self,
        threads: int | None = None,
        memory_limit_mb: int | None = None,
        scheduler: str | None = None,
        on_progress: OnChecked | None = None,
    ) -> None:
        threads = usable_cores() if threads is None else threads
        self.threads = Settings(threads=threads, memory_limit_mb=memory_limit_mb).threads
        self._memory_limit_mb, self._scheduler = memory_limit_mb, scheduler
        self._on_progress = on_progress or (lambda passed, count: None)
        self.cpu_seconds = 0.0
        """The processor time that its checks have taken in other processes."""

    def passed(self, parts: Iterable[Part], count: int) -> Iterator[int]:
        numbered, done = enumerate(parts), 0
        if self._scheduler:
            news = _on_dask(self._scheduler, numbered)
        else:
            limit = self._memory_limit_mb or default_memory_cap_mb()
            news = _Children(self.threads, limit).check(numbered, count)
        try:
            for number, seconds in news:
                if number is not None:
                    done += 1
                    self.cpu_seconds += seconds
                    yield number
                self._on_progress(done, count)
        finally:
            news.close()


News = Generator[tuple[int | None, float], None, None]
"""The number of each part that has passed, with its processor time. None is only a sign of life."""


@dataclass
class _Running:
    number: int
    part: Part
    child: Child
    processes: list[psutil.Process] = field(default_factory=list)

    def megabytes(self) -> float:
        # To list a family is slow, and this one does not grow.
        self.processes = self.processes or self.child.family()
        with suppress(psutil.Error):
            return sum(process.memory_info().rss for process in self.processes) / _MB
        return 0.0


class _Children:
    """Each part has a process of its own, which gives its memory back when it ends."""

    def __init__(self, threads: int, limit_mb: int) -> None:
        self._at_once, self._limit_mb = threads, limit_mb
        self._running: dict[Future[float], _Running] = {}
        self._waiting: deque[tuple[int, Part]] = deque()

    def check(self, parts: Iterator[tuple[int, Part]], count: int) -> News:
        with ThreadPoolExecutor(self._at_once) as listeners:
            try:
                while self._fetch(parts) or self._running:
                    if self._waiting and self._has_room_for(self._waiting[0][1]):
                        number, part = self._waiting.popleft()
                        if (
                            part.memory * count
                            <= min(_MOST_MB_IN_THIS_PROCESS, self._limit_mb) * _MB
                        ):
                            part.check()
                            yield number, 0.0
                        else:
                            child = _start(part)
                            answer = listeners.submit(_seconds_to_pass, part.name, child)
                            self._running[answer] = _Running(number, part, child)
                        continue
                    for answer in wait(self._running, _TICK_SECONDS, FIRST_COMPLETED).done:
                        yield self._running.pop(answer).number, answer.result()
                    self._keep_to_the_limit()
                    yield None, 0.0
            finally:
                for each in self._running.values():
                    each.child.signal(psutil.Process.kill)

    def _fetch(self, parts: Iterator[tuple[int, Part]]) -> bool:
        """Parts are made one ahead of their turn, as all of them may not fit into memory."""
        if not self._waiting:
            self._waiting.extend(islice(parts, 1))
        return bool(self._waiting)

    def _has_room_for(self, part: Part) -> bool:
        needed = part.memory + sum(each.part.memory for each in self._running.values())
        fits = len(self._running) < self._at_once and needed <= self._limit_mb * _MB
        return fits or not self._running

    def _keep_to_the_limit(self) -> None:
        """The youngest part gives way, and waits for a turn among fewer."""
        if sum(each.megabytes() for each in self._running.values()) <= self._limit_mb:
            return
        if len(self._running) == 1:
            raise InputError(
                f"checking this certificate needs more than the memory limit of {self._limit_mb} MB"
            )
        _, youngest = self._running.popitem()
        youngest.child.signal(psutil.Process.kill)
        self._waiting.appendleft((youngest.number, youngest.part))
        self._at_once = len(self._running)


def _on_dask(scheduler: str, parts: Iterator[tuple[int, Part]]) -> News:
    """A part travels with its files' contents, so the workers need no shared disk."""
    running: dict[int, Any] = {}
    with connect(scheduler) as client:
        while True:
            # With no worker yet, one part waits for the first to join.
            room = max(1, _PARTS_FOR_A_DASK_THREAD * sum(client.nthreads().values()))
            for number, part in islice(parts, max(0, room - len(running))):
                running[number] = client.submit(_check_in_a_child, part, pure=False)
            if not running:
                return
            done = [number for number, future in running.items() if future.done()]
            for number in done:
                yield number, _result_of(running.pop(number))
            if not done:
                time.sleep(_TICK_SECONDS)
                yield None, 0.0


def _result_of(future: Any) -> float:
    try:
        return float(future.result())
    except CabpError:
        raise
    except Exception as error:  # Its workers died, or the scheduler went away.
        raise VerificationError(f"the cluster lost a part of its proof: {error!r}") from None


def _check_in_a_child(part: Part) -> float:
    """dratify holds the GIL, which would cost a Dask worker its heartbeat."""
    return _seconds_to_pass(part.name, _start(part))


def _start(part: Part) -> Child:
    return start_call(partial(_outcome_of, part), _PRELOADS)


def _outcome_of(part: Part) -> float | VerificationError:
    try:
        part.check()
    except VerificationError as error:
        return error
    return time.process_time()


def _seconds_to_pass(name: str, child: Child) -> float:
    """Only the child's answer is a pass. To die, or to fail in any other way, is not."""
    try:
        return float(answer_of(child, f"checking {name}"))
    except InputError:
        raise
    except CabpError as error:
        raise VerificationError(str(error)) from None

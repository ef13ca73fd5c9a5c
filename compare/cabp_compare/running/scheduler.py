"""Carry out tasks side by side, and hand each answer over as it comes."""

import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any

from cabp_compare.running.display import Display
from cabp_compare.running.ledger import Ledger
from cabp_compare.running.place import Place
from cabp_compare.running.seats import Seats
from cabp_compare.store.task import Task
from cabp_core.result import Cause

# How soon Ctrl-C, a new worker or another runner's progress is noticed.
_TICK_SECONDS = 0.2
# A run that has lost its worker this often probably kills it, and would go on to kill them all.
_MOST_LOSSES = 3


def carry_out(
    tasks: Sequence[Task[Any]],
    ledger: Ledger,
    place: Place,
    display: Display,
    cancel: Event,
    seat_wait: float = 0.0,
    on_step: Callable[[], object] = lambda: None,
) -> None:
    """Setting `cancel` starts nothing more, and hands over what the tasks under way have found."""
    scheduler = _Scheduler(tasks, ledger, place, display, Seats(seat_wait))
    with ThreadPoolExecutor(max(1, len(tasks))) as threads:
        try:
            while scheduler.has_work() and not cancel.is_set():
                scheduler.start_what_fits(threads)
                on_step()
                scheduler.collect(cancel)
        finally:
            scheduler.stop.set()
            while scheduler.active:
                scheduler.collect(cancel)


@dataclass
class _Active:
    task: Task[Any]
    claim: ExitStack
    company: int = 0
    """The most other tasks of its solver that have run beside it."""


class _Scheduler:
    def __init__(
        self,
        tasks: Sequence[Task[Any]],
        ledger: Ledger,
        place: Place,
        display: Display,
        seats: Seats,
    ) -> None:
        self._ledger, self._place, self._display, self._seats = ledger, place, display, seats
        self._position = {task: position for position, task in enumerate(tasks)}
        self._waiting: dict[str, deque[Task[Any]]] = {}
        """A queue for each solver, so that one without a free seat holds no other up."""
        for task in tasks:
            self._waiting.setdefault(_licence_of(task), deque()).append(task)
        self.active: dict[Future[Any], _Active] = {}
        self.stop = Event()
        self._losses: Counter[Task[Any]] = Counter()
        self._most_at_once = 0
        self._most_threads = max((task.settings.threads for task in tasks), default=1)

    def has_work(self) -> bool:
        return bool(self.active) or any(self._waiting.values())

    def start_what_fits(self, threads: ThreadPoolExecutor) -> None:
        if not (queues := [queue for queue in self._waiting.values() if queue]):
            return
        capacity = self._place.capacity()
        at_once = min(capacity, sum(map(len, queues)) + len(self.active))
        if at_once > self._most_at_once:  # a cluster may grow
            self._most_at_once = at_once
            for warning in self._place.warnings(at_once, self._most_threads):
                self._display.say_once(warning)
        claimed_by_others = []
        while len(self.active) < capacity and (task := self._take_next()):
            if not (claim := self._ledger.claim(task)):
                claimed_by_others.append(task)
            elif self._ledger.is_done(task):
                claim.close()
                self._display.count_one()
            else:
                self._start(task, claim, threads)
        for task in reversed(claimed_by_others):
            self._put_back(task)
        if claimed_by_others and not self.active:
            self._display.say_once("waiting for another cabp-compare that uses this folder")

    def collect(self, cancel: Event) -> None:
        """Wait a moment, and hand over the answers that have come."""
        if not self.active and self.has_work():
            cancel.wait(_TICK_SECONDS)
        for future in wait(self.active, _TICK_SECONDS, FIRST_COMPLETED).done:
            ended = self.active.pop(future)
            with ended.claim:
                answer = future.result() or self._after_loss(ended.task)
                if answer and self._waits_for_a_seat(ended, answer):
                    self._put_back(ended.task)
                    self._display.postponed(ended.task)
                    continue
                if answer:
                    self._ledger.add(ended.task, answer)
                self._display.ended(ended.task, answer)

    def _take_next(self) -> Task[Any] | None:
        now = time.monotonic()
        ready = (
            queue
            for licence, queue in self._waiting.items()
            if queue and self._seats.may_ask(licence, len(self._using(licence)), now)
        )
        first = min(ready, key=lambda queue: self._position[queue[0]], default=None)
        return first.popleft() if first else None

    def _put_back(self, task: Task[Any]) -> None:
        self._waiting[_licence_of(task)].appendleft(task)

    def _using(self, licence: str) -> list[_Active]:
        return [each for each in self.active.values() if _licence_of(each.task) == licence]

    def _start(self, task: Task[Any], claim: ExitStack, threads: ThreadPoolExecutor) -> None:
        self._display.started(task)
        show = partial(self._display.update, task)
        self.active[threads.submit(self._place.solve, task, self.stop, show)] = _Active(task, claim)
        together = self._using(_licence_of(task))
        for each in together:
            each.company = max(each.company, len(together) - 1)

    def _waits_for_a_seat(self, ended: _Active, answer: Any) -> bool:
        licence = _licence_of(ended.task)
        if Cause.SEAT_REFUSED not in answer.causes:
            self._seats.granted(licence)
            return False
        waits = self._seats.refused(licence, ended.company, time.monotonic())
        return waits and not self.stop.is_set()

    def _after_loss(self, task: Task[Any]) -> Any:
        self._losses[task] += 1
        if self._losses[task] == _MOST_LOSSES:
            return task.failure(f"the run lost its worker {_MOST_LOSSES} times")
        self._put_back(task)
        return None


def _licence_of(task: Task[Any]) -> str:
    return task.backend.partition(":")[0]

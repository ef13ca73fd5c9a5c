"""A sweep's progress on standard error: a line for each run that ends, and what is under way."""

import heapq
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from cabp_backends.supervisor.run import Progress
from cabp_compare.store.task import A, Task
from cabp_compare.wording import counted, duration
from cabp_core.terminal import printable
from cabp_instances.formats.source import Routine

# A log file gets a line about a long run this often; a terminal is redrawn instead.
_SECONDS_BETWEEN_LOG_LINES = 30.0
_MOST_RUNS_SHOWN, _BAR_WIDTH = 12, 40
# A longer sweep gets a line a second at most, and not one for each run.
_MOST_RUNS_ALL_LISTED = 2000

OnCount = Callable[[int, int], object]
"""It is told how many tasks are done, and how many there are."""


class Display:
    """Lines that tell only of progress are `Routine`. With `live`, a terminal gets a bar too."""

    def __init__(
        self,
        notify: Callable[[str], object],
        noun: str = "run",
        total: int = 0,
        *,
        live: bool = True,
        on_count: OnCount | None = None,
    ) -> None:
        self._notify, self._noun, self._on_count = notify, noun, on_count
        self._may_draw = live
        self._next_line_at = 0.0
        self._total, self._done = total, 0
        self._many_seeds = False
        self._under_way: dict[Task[Any], Progress | None] = {}
        self._logged_at: dict[Task[Any], float] = {}
        self._said: set[str] = set()
        self._live = Live(
            console=Console(stderr=True, force_jupyter=False),
            get_renderable=self._status,
            transient=True,
            redirect_stdout=False,
        )

    def __enter__(self) -> Self:
        self._tell_count()
        if self._may_draw and sys.stderr.isatty():
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def announce(
        self,
        plan: Sequence[Task[Any]],
        stored: int,
        to_do: Sequence[Task[Any]],
        at_once: int,
        folder: Path,
    ) -> None:
        copies = len(plan) - stored - len(to_do)
        self._total, self._done = len(plan) - copies, stored
        self._many_seeds = len({run.settings.seed for run in plan}) > 1
        text = counted(len(plan), self._noun)
        text += f", {stored} already in {folder}" if stored else ""
        text += f", {copies} shared with an equal graph" if copies else ""
        pace = f"{at_once} at a time" if at_once else "on one worker"
        longest = duration(worst_case_seconds(to_do, max(at_once, 1)))
        self.say(f"{text}; at most about {longest}, {pace}" if to_do else text)

    def say(self, text: str) -> None:
        self._notify(Routine(text))

    def say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._notify(text)

    def started(self, run: Task[Any]) -> None:
        self._under_way[run], self._logged_at[run] = None, time.monotonic()

    def update(self, run: Task[Any], progress: Progress) -> None:
        """The run's own thread calls this."""
        self._under_way[run] = progress
        due = time.monotonic() - self._logged_at[run] >= _SECONDS_BETWEEN_LOG_LINES
        if due and not self._live.is_started:
            self._logged_at[run] = time.monotonic()
            self.say(self._standing(run, progress))

    def postponed(self, run: Task[Any]) -> None:
        del self._under_way[run], self._logged_at[run]
        self.say_once(f"{run.backend}: no licence seat is free, so its {self._noun}s wait for one")

    def ended(self, run: Task[A], answer: A | None) -> None:
        del self._under_way[run], self._logged_at[run]
        if answer is None:
            self.say(f"{self._name(run)}: lost with its worker")
            return
        self.count_one()
        now = time.monotonic()
        if self._total <= _MOST_RUNS_ALL_LISTED or now >= self._next_line_at:
            self._next_line_at = now + 1
            outcome = f"{run.summary(answer)} ({answer.seconds:.1f} s)"
            self.say(f"[{self._count()}] {self._name(run)}: {outcome}")

    def count_one(self) -> None:
        self._done += 1
        self._tell_count()

    def _tell_count(self) -> None:
        if self._on_count:
            self._on_count(self._done, self._total)

    def _count(self) -> str:
        return f"{self._done:{len(str(self._total))}}/{self._total}"

    def _name(self, run: Task[Any]) -> str:
        seed = f" seed {run.settings.seed}" if self._many_seeds else ""
        return f"{run.instance.name} {run.label}{seed}"

    def _standing(self, run: Task[Any], progress: Progress | None) -> str:
        if progress is None:
            return f"  {self._name(run)}: under way"
        value = "-" if progress.value is None else progress.value
        return (
            f"  {self._name(run)}: value {value}, bound {progress.upper_bound},"
            f" {duration(round(progress.seconds_left))} left"
        )

    def _status(self) -> Group:
        under_way = list(self._under_way.copy().items())
        lines = [f"{self._done} of {self._total} done, {len(under_way)} under way"]
        lines += [self._standing(*entry) for entry in under_way[:_MOST_RUNS_SHOWN]]
        texts = (Text(printable(line), "dim", no_wrap=True) for line in lines)
        return Group(ProgressBar(self._total, self._done, _BAR_WIDTH), Text(), *texts)


def worst_case_seconds(runs: Sequence[Task[Any]], at_once: int) -> float:
    """How long the runs take, in this order, if each one reaches its time limit."""
    free_at = [0.0] * at_once
    for run in runs:
        heapq.heapreplace(free_at, free_at[0] + run.settings.time_limit)
    return max(free_at)

"""Where runs happen, and the simplest such place: this machine."""

from dataclasses import replace
from threading import Event
from typing import Protocol

from cabp_backends.supervisor.run import default_memory_cap_mb
from cabp_compare.running.pinning import own_cores
from cabp_compare.store.machine import Machine
from cabp_compare.store.task import A, OnProgress, Task
from cabp_core.errors import CabpError


class Place(Protocol):
    def capacity(self) -> int:
        """How many runs can go at once just now."""

    def machines(self) -> tuple[Machine, ...]:
        """Every machine that has been available so far."""

    def warnings(self, runs: int, threads: int) -> list[str]:
        """What would be unfair about so many runs at once."""

    def for_one_thread_each(self, threads: int) -> "Place":
        """The place for single-threaded work, given that each run here had so many threads."""

    def solve(self, run: Task[A], cancel: Event, on_progress: OnProgress) -> A | None:
        """This blocks its thread. None means that the run was lost and may be sent again."""


class ThisMachine:
    def __init__(self, jobs: int = 1) -> None:
        self._jobs, self._machine = jobs, Machine.here()
        self._memory_mb = memory_share_mb(jobs)

    def capacity(self) -> int:
        return self._jobs

    def machines(self) -> tuple[Machine, ...]:
        return (self._machine,)

    def warnings(self, runs: int, threads: int) -> list[str]:
        return list(filter(None, [self._machine.oversubscription(runs, threads)]))

    def for_one_thread_each(self, threads: int) -> "ThisMachine":
        return ThisMachine(max(self._jobs, min(self._jobs * threads, self._machine.cores)))

    def solve(self, run: Task[A], cancel: Event, on_progress: OnProgress) -> A:
        return solve_here(run, cancel, on_progress, self._memory_mb, self._jobs)


def memory_share_mb(runs: int) -> int | None:
    """The memory for each of so many runs. A single one is left to the supervisor's default."""
    return max(1, default_memory_cap_mb() // runs) if runs > 1 else None


def solve_here(
    task: Task[A], cancel: Event, on_progress: OnProgress, memory_mb: int | None, neighbours: int
) -> A:
    """`neighbours` is how many runs share these cores. Whatever goes wrong costs this one cell."""
    settings = replace(task.settings, memory_limit_mb=task.settings.memory_limit_mb or memory_mb)
    try:
        with own_cores(settings.threads, neighbours):
            return task.perform(settings, cancel, on_progress)
    except CabpError as error:
        return task.failure(str(error))
    except Exception as error:
        return task.failure(f"unexpected {type(error).__name__}: {error}")

"""Where runs happen, and the simplest such place: this machine."""

from collections.abc import Callable
from dataclasses import replace
from threading import Event
from typing import Protocol

from cabp_backends.solve import solve
from cabp_backends.supervisor.run import Progress, default_memory_cap_mb
from cabp_compare.machine import Machine
from cabp_compare.plan import PlannedRun
from cabp_core.errors import CabpError
from cabp_core.result import Result, StopReason
from cabp_proofs.bound import half_cycle_bound

OnProgress = Callable[[Progress], object]


class Place(Protocol):
    def capacity(self) -> int:
        """How many runs can go at once just now."""

    def machines(self) -> tuple[Machine, ...]:
        """Every machine that has been available so far."""

    def warnings(self, runs: int, threads: int) -> list[str]:
        """What would be unfair about so many runs at once."""

    def solve(self, run: PlannedRun, cancel: Event, on_progress: OnProgress) -> Result | None:
        """Blocks a thread of its own. None means that the run was lost and may be sent again."""


class ThisMachine:
    def __init__(self, jobs: int = 1) -> None:
        self._jobs, self._machine = jobs, Machine.here()
        self._memory_mb = memory_share_mb(jobs)

    def capacity(self) -> int:
        return self._jobs

    def machines(self) -> tuple[Machine, ...]:
        return (self._machine,)

    def warnings(self, runs: int, threads: int) -> list[str]:
        warning = self._machine.oversubscription(runs, threads)
        return [warning] if warning else []

    def solve(self, run: PlannedRun, cancel: Event, on_progress: OnProgress) -> Result:
        return solve_here(run, cancel, on_progress, self._memory_mb)


def memory_share_mb(runs: int) -> int | None:
    """The memory for each of so many runs. A single one is left to the supervisor's default."""
    return max(1, default_memory_cap_mb() // runs) if runs > 1 else None


def solve_here(
    run: PlannedRun, cancel: Event, on_progress: OnProgress, memory_mb: int | None
) -> Result:
    """Whatever goes wrong costs this one cell."""
    settings = replace(run.settings, memory_limit_mb=run.settings.memory_limit_mb or memory_mb)
    try:
        result = solve(run.instance, run.backend, settings, cancel=cancel, on_progress=on_progress)
    except CabpError as error:
        return failure(run, str(error))
    except Exception as error:
        return failure(run, f"unexpected {type(error).__name__}: {error}")
    # The share depends on the moment, so it is no part of what identifies the run.
    return replace(result, settings=run.settings)


def failure(run: PlannedRun, message: str) -> Result:
    """The result of a run that ended with no word from its supervisor."""
    graph = run.instance.graph
    bound = half_cycle_bound(graph)
    return Result(
        instance=run.instance.name,
        vertices=graph.n,
        edges=graph.m,
        graph_sha256=run.instance.sha256,
        backend=run.backend,
        settings=run.settings,
        versions={},
        stop_reason=StopReason.ERROR,
        value=None,
        labeling=None,
        upper_bound=bound.value,
        bound_source=bound.source,
        seconds=0.0,
        peak_memory_mb=0.0,
        trace=(),
        message=message,
    )

"""Lanes within one process, for a solver that can be given a time limit or works in steps."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event

from cabp_backends.job import Job, OutOfMemory, OutOfTime, Standing
from cabp_backends.search.driver import Policy, Probe, State, search_over_k
from cabp_backends.search.policies import POLICIES

Decide = Callable[[Job, Event], object]
"""Works on the job's k, and changes the standing if it gets the answer. It may raise `OutOfTime`.

The event is set once the answer is no longer needed.
"""


def search_by_calls(
    job: Job,
    standing: Callable[[], Standing],
    decide: Decide,
    *,
    lanes: int = 1,
    policy: Policy | None = None,
    fits: Callable[[int], bool] = lambda k: True,
) -> None:
    """Several lanes are threads, so they need a solver that releases the GIL."""
    with ThreadPoolExecutor(lanes) as pool:
        calls = _Calls(job, standing, decide, pool if lanes > 1 else None, lanes, fits)
        search_over_k(State.of(job.model), policy or POLICIES[job.settings.search], calls)
    if standing().undecided(job.model):
        raise OutOfMemory(f"the model for k = {calls.too_large} does not fit in the memory limit")


class _Calls:
    def __init__(
        self,
        job: Job,
        standing: Callable[[], Standing],
        decide: Decide,
        pool: ThreadPoolExecutor | None,
        lanes: int,
        fits: Callable[[int], bool],
    ) -> None:
        self._job, self._standing, self._decide = job, standing, decide
        self._pool, self._lanes, self._fits = pool, lanes, fits
        self._calls: dict[Probe, tuple[Future[None], Event]] = {}
        self.too_large = job.model.highest_k + 1

    def observe(self, state: State) -> None:
        ended = [future for future, _ in self._calls.values() if future.done()]
        standing = self._standing()
        still_open = standing.undecided(self._job.model)
        state.undecided = range(still_open.start, min(still_open.stop, self.too_large))
        state.lanes, state.has_labeling = self._lanes, standing.labels is not None
        for probe, (future, _) in self._calls.items():
            probe.ended = future in ended
            if probe.ended and state.undecided:
                future.result()

    def start(self, probe: Probe) -> bool:
        if not self._fits(probe.k):
            self.too_large = probe.k
            return False
        needless = Event()
        future = self._pool.submit(self._call, probe, needless) if self._pool else Future()
        if not self._pool:
            self._call(probe, needless)
            future.set_result(None)
        self._calls[probe] = future, needless
        return True

    def stop(self, probe: Probe) -> None:
        future, needless = self._calls.pop(probe)
        needless.set()
        wait([future])

    def wait(self) -> None:
        wait([future for future, _ in self._calls.values()], return_when=FIRST_COMPLETED)

    def _call(self, probe: Probe, needless: Event) -> None:
        job, started, best = self._job, time.monotonic(), self._standing().labels
        deadline = min(job.deadline, started + probe.limit + Job.HANDOVER_SECONDS)
        hint = job.hint if best is None else job.model.orient(best)
        try:
            self._decide(probe.posed(replace(job, deadline=deadline, hint=hint)), needless)
        except OutOfTime:
            # Long before the probe's own limit, it is one that an option has set.
            if deadline == job.deadline or time.monotonic() < started + probe.limit / 2:
                raise
        probe.seconds = time.monotonic() - started
        probe.answered = not needless.is_set() and probe.k not in self._standing().undecided(
            job.model
        )

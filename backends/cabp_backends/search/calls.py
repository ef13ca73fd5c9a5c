"""Probes as calls within one process, for a solver that takes a time limit or works in steps."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event

from cabp_backends import tally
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
    if policy is None:  # Under a policy of the caller's own, a call is only a step.
        decide = partial(_accounted_for, decide, lanes > 1)
    with ThreadPoolExecutor(lanes) as pool:
        calls = _Calls(job, standing, decide, pool, lanes, fits)
        search_over_k(State.of(job.model), policy or POLICIES[job.settings.search], calls)
    if standing().undecided(job.model):
        raise OutOfMemory(f"the model for k = {calls.too_large} does not fit in the memory limit")


def _accounted_for(decide: Decide, has_company: bool, job: Job, needless: Event) -> None:
    """Count the probe, and put its start and its end in the log."""
    name = f"k = {job.model.k}" + (f", try {job.attempt + 1}" if job.attempt else "")
    job = replace(job, probe_name=name) if has_company else job
    started = time.monotonic()
    tally.add(probes=1)
    job.log(f"{started - job.started:8.2f} s  {name} starts")
    try:
        decide(job, needless)
    finally:
        now = time.monotonic()
        job.log(f"{now - job.started:8.2f} s  {name} ends after {now - started:.2f} s")
        job.end_log()


@dataclass
class _Calls:
    job: Job
    standing: Callable[[], Standing]
    decide: Decide
    pool: ThreadPoolExecutor
    lanes: int
    fits: Callable[[int], bool]
    too_large: int = sys.maxsize
    """This is the lowest k whose model does not fit."""
    _calls: dict[Probe, tuple[Future[None], Event]] = field(default_factory=dict)

    def observe(self, state: State) -> None:
        ended = [future for future, _ in self._calls.values() if future.done()]
        standing = self.standing()
        still_open = standing.undecided(self.job.model)
        state.undecided = range(still_open.start, min(still_open.stop, self.too_large))
        state.lanes, state.has_labeling = self.lanes, standing.labels is not None
        for probe, (future, _) in self._calls.items():
            probe.ended = future in ended
            if probe.ended and state.undecided:
                future.result()

    def start(self, probe: Probe) -> bool:
        if not self.fits(probe.k):
            self.too_large = probe.k
            return False
        needless = Event()
        if self.lanes > 1:
            future = self.pool.submit(self._call, probe, needless)
        else:
            self._call(probe, needless)
            future = Future()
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
        job, started, best = self.job, time.monotonic(), self.standing().labels
        deadline = min(job.deadline, started + probe.limit + Job.HANDOVER_SECONDS)
        hint = job.hint if best is None else job.model.orient(best)
        try:
            self.decide(probe.posed(replace(job, deadline=deadline, hint=hint)), needless)
        except OutOfTime:
            # Long before the probe's own limit, it is one that an option has set.
            if deadline == job.deadline or time.monotonic() < started + probe.limit / 2:
                raise
        probe.seconds = time.monotonic() - started
        is_decided = probe.k not in self.standing().undecided(job.model)
        probe.answered = is_decided and not needless.is_set()

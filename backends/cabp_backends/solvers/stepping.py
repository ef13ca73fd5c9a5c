"""Closing the gap from both ends by fixed-k questions, for a solver that releases the GIL.

One lane climbs, each time from the last labeling. Another descends from the bound, and helps to
climb when it is stuck. A single thread does the second's work.
"""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Lock

from cabp_backends.job import Job, Reporter
from cabp_core.labeling import Labels
from cabp_core.settings import LARGEST_SEED

# Conflicts for a stride of more than one k. More takes longer strides, and wastes more on each.
_FIRST_EFFORT = 1500
# Finding is what a wide gap needs, so the lane that descends gives it this much more effort.
_CLIMBING_PER_DESCENDING = 2
_SECONDS_BETWEEN_LOOKS = 0.02


@dataclass
class Step:
    job: Job
    """For one k."""
    conflicts: float
    stop: Callable[[], object] = lambda: None
    """Set by the solver, once it can be stopped."""
    stopped: bool = False


Decide = Callable[[Step], Labels | bool | None]
"""Labels, False for a refutation, or None if the step was stopped or used up its conflicts."""


def close_gap(job: Job, report: Reporter, decide: Decide) -> None:
    gap, threads = _Gap(job, report, decide), job.settings.threads
    with ThreadPoolExecutor(2) as pool:
        lanes = [pool.submit(gap.alternate)]
        lanes += [pool.submit(gap.climb, threads - 1)] if threads > 1 else []
        try:
            while not wait(lanes, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                gap.stop_needless()
        finally:
            gap.over = True
            while wait(lanes, _SECONDS_BETWEEN_LOOKS).not_done:
                gap.stop_needless()
    if gap.open:
        for lane in lanes:
            lane.result()


class _Gap:
    def __init__(self, job: Job, report: Reporter, decide: Decide) -> None:
        self._job, self._report, self._decide = job, report, decide
        self.open = range(job.model.lowest_k, job.model.highest_k + 1)
        self.over = False
        self._hint, self._lock = job.hint, Lock()
        self._steps: dict[int, Step] = {}
        self._asked = 0
        self._strides = {True: 1, False: max(1, len(self.open) // 8)}

    def climb(self, threads: int) -> None:
        while self.open and not self.over:
            self._advance(upwards=True, effort=math.inf, threads=threads)

    def alternate(self) -> None:
        effort, climbs = _FIRST_EFFORT, self._job.settings.threads == 1
        while self.open and not self.over:
            while climbs and self._advance(True, _CLIMBING_PER_DESCENDING * effort):
                continue
            while self._advance(False, effort):
                continue
            effort, climbs = 2 * effort, True

    def stop_needless(self) -> None:
        for step in list(self._steps.values()):
            if self.over or step.job.model.k not in self.open:
                step.stopped = True
                step.stop()

    def _advance(self, upwards: bool, effort: float, threads: int = 1) -> bool:
        """Ask one question. False if this end is stuck, or nothing is left."""
        with self._lock:
            if self.over or not self.open:
                return False
            stride = min(self._strides[upwards], (len(self.open) + 3) // 4)
            k = self.open[stride - 1] if upwards else self.open[-stride]
            self._asked = number = self._asked + 1
            settings = self._job.settings
            seed = (settings.seed + number) % (LARGEST_SEED + 1)
            job = replace(
                self._job,
                model=self._job.model.at(k),
                settings=replace(settings, threads=threads, seed=seed),
                hint=self._hint if upwards else None,
            )
            step = self._steps[number] = Step(job, effort if stride == 1 else _FIRST_EFFORT)
        try:
            answer = self._decide(step)
        finally:
            del self._steps[number]
        with self._lock:
            if answer is False:
                self.open = range(self.open.start, min(self.open.stop, k))
                self._report.objective_bound(k - 1)
            elif answer is not None:
                self._found(job.model.completed(answer))
            moved = answer is not None and (answer is False) != upwards
            self._strides[upwards] = 2 * stride if moved else max(1, stride // 4)
        return answer is not None or step.stopped or stride > 1

    def _found(self, labels: Labels) -> None:
        self._report.labeling(labels)
        if (value := self._job.model.value_of(labels)) >= self.open.start:
            self.open, self._hint = range(value + 1, self.open.stop), labels

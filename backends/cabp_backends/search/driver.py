"""How a search over k drives a solver that decides one k. No process and no clock is in here.

A *probe* is one try at one k. Whenever a lane is free, the policy names the next probe. A probe
ends when it has its answer, when another's answer has decided its k, or when its time is up.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

from cabp_backends.job import Job
from cabp_core.resources import usable_cores
from cabp_core.settings import LARGEST_SEED, Host
from cabp_models.model import Model

# With more, starting the probes can take the whole time limit.
_MOST_LANES_PER_CORE = 4


def lanes_for(threads: int) -> int:
    return min(threads, _MOST_LANES_PER_CORE * usable_cores())


@dataclass(eq=False)
class Probe:
    k: int
    limit: float = math.inf
    """The seconds that it may take."""
    descends: bool = False
    """Whether a refutation is what the policy hopes for."""
    earlier: int = 0
    """How many probes its k has had before. With the same seed it would only repeat them."""
    seconds: float = 0.0
    """Kept up to date by the lanes, as are the next two."""
    ended: bool = False
    answered: bool = False

    def posed(self, job: Job) -> Job:
        """The job for this probe. Every other one at a k, and any that descends, has no hint."""
        seed = (job.settings.seed + self.earlier) % (LARGEST_SEED + 1)
        hint = None if self.descends or self.earlier % 2 else job.hint
        settings = replace(job.settings, seed=seed)
        return replace(
            job, model=job.model.at(self.k), settings=settings, hint=hint, attempt=self.earlier
        )


@dataclass
class State:
    """All that a policy knows."""

    whole: range
    """Every k of the model."""
    undecided: range
    """Those above the best value and up to the bound."""
    guess: float = 0.0
    """Where labelings are likely to get hard to find. It only orders the probes."""
    lanes: int = 1
    has_labeling: bool = True
    seconds_to_build: float = 0.0
    """About how long a probe takes before it begins to search."""
    running: list[Probe] = field(default_factory=list)
    starts: Counter[int] = field(default_factory=Counter)
    stalls: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))
    """The seconds of each probe that has ended without deciding its k."""
    slowest_answer: float = 0.0
    seconds: float = 0.0
    """Of all the probes that have ended."""
    seconds_descending: float = 0.0

    @classmethod
    def of(cls, model: Model) -> Self:
        """A random graph of mean degree d is easily coloured with 2 + d/2 colours."""
        colours = (1 if model.host is Host.LINE else 2) + model.graph.m / model.placed
        return cls(model.range_of_k, model.range_of_k, model.n / colours)

    def is_running(self, k: int) -> bool:
        return any(probe.k == k for probe in self.running)


Policy = Callable[[State], Probe | None]
"""The next probe, of an undecided k. None leaves a lane idle, and needs another to be running."""


class Lanes(Protocol):
    """Where probes run."""

    def observe(self, state: State) -> None:
        """Bring what is undecided, and the running probes, up to date."""

    def start(self, probe: Probe) -> bool:
        """False if it cannot start now. Then another must end first, or less is undecided."""

    def stop(self, probe: Probe) -> None: ...

    def wait(self) -> None:
        """Return once there may be news."""


def search_over_k(state: State, policy: Policy, lanes: Lanes) -> None:
    """Returns once no k is undecided. The lanes raise for any other end."""
    try:
        while True:
            lanes.observe(state)
            for probe in list(state.running):
                if probe.ended or probe.k not in state.undecided or probe.seconds >= probe.limit:
                    lanes.stop(probe)
                    _record(state, probe)
            if not state.undecided:
                return
            while len(state.running) < state.lanes and (next_probe := policy(state)):
                next_probe.earlier = state.starts[next_probe.k]
                if not lanes.start(next_probe):
                    break
                state.starts[next_probe.k] += 1
                state.running.append(next_probe)
            if state.running:
                lanes.wait()
    finally:
        for probe in state.running:
            lanes.stop(probe)


def _record(state: State, probe: Probe) -> None:
    state.running.remove(probe)
    state.seconds += probe.seconds
    state.seconds_descending += probe.seconds * probe.descends
    if probe.answered:
        state.slowest_answer = max(state.slowest_answer, probe.seconds)
    elif probe.k in state.undecided:
        state.stalls[probe.k].append(probe.seconds)

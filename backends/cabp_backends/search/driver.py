"""How a search over k drives a solver that decides one k. No process and no clock is in here.

A *probe* is one try at one k. A *lane* is room for one probe, and whenever one is free, the policy
names the next. A probe ends when it has its answer, when another's answer has decided its k, or
when its time is up.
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
    """It may take so many seconds."""
    descends: bool = False
    """Whether a refutation is what the policy hopes for."""
    earlier: int = 0
    """Its k has had so many probes before. With the same seed it would only repeat them."""
    seconds: float = 0.0
    """The prober keeps this up to date, and `ended` and `answered` too."""
    ended: bool = False
    answered: bool = False

    def posed(self, job: Job) -> Job:
        """Make its job. Every other probe at a k, and any that descends, has no hint."""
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
    """This has every k of the model."""
    undecided: range
    """These k are above the best value, and no higher than the bound."""
    guess: float = 0.0
    """Labelings are likely to get hard to find near this k. It only orders the probes."""
    lanes: int = 1
    has_labeling: bool = True
    seconds_to_build: float = 0.0
    """A probe takes about this long before it begins to search."""
    running: list[Probe] = field(default_factory=list)
    starts: Counter[int] = field(default_factory=Counter)
    stalls: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))
    """For each k, these are the seconds of the probes that ended without deciding it."""
    slowest_answer: float = 0.0
    seconds: float = 0.0
    """The probes that have ended took so long together."""
    seconds_descending: float = 0.0

    @classmethod
    def of(cls, model: Model) -> Self:
        """A random graph of mean degree d is easily coloured with 2 + d/2 colours."""
        colours = (1 if model.host is Host.LINE else 2) + model.graph.m / model.placed
        return cls(
            model.range_of_k, model.range_of_k, model.n / (colours * float(model.weights.mean()))
        )

    def is_running(self, k: int) -> bool:
        return any(probe.k == k for probe in self.running)


Policy = Callable[[State], Probe | None]
"""It names a probe of an undecided k. While another is running, None may leave a lane idle."""


class Prober(Protocol):
    """It runs probes, as calls or as processes."""

    def observe(self, state: State) -> None:
        """Bring what is undecided, and the running probes, up to date."""

    def start(self, probe: Probe) -> bool:
        """Return False if it cannot start now: another must end first, or less is undecided."""

    def stop(self, probe: Probe) -> None: ...

    def wait(self) -> None:
        """Return once there may be news."""


def search_over_k(state: State, policy: Policy, prober: Prober) -> None:
    """Returns once no k is undecided. The prober raises for any other end."""
    try:
        while True:
            prober.observe(state)
            for probe in list(state.running):
                if probe.ended or probe.k not in state.undecided or probe.seconds >= probe.limit:
                    prober.stop(probe)
                    _record(state, probe)
            if not state.undecided:
                return
            while len(state.running) < state.lanes and (next_probe := policy(state)):
                next_probe.earlier = state.starts[next_probe.k]
                if not prober.start(next_probe):
                    break
                state.starts[next_probe.k] += 1
                state.running.append(next_probe)
            if state.running:
                prober.wait()
    finally:
        for probe in state.running:
            prober.stop(probe)


def _record(state: State, probe: Probe) -> None:
    state.running.remove(probe)
    state.seconds += probe.seconds
    if probe.descends:
        state.seconds_descending += probe.seconds
    if probe.answered:
        state.slowest_answer = max(state.slowest_answer, probe.seconds)
    elif probe.k in state.undecided:
        state.stalls[probe.k].append(probe.seconds)

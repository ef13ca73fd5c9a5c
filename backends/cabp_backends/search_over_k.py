"""The search over k, for every decision back end: the paper's Algorithms 1 and 2.

A probe is one single-threaded child process that decides one k. `choice_of_k` says which probes
should be running; this module starts, pauses and ends them, within the run's memory.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from cabp_backends.choice_of_k import SearchState, choose_k
from cabp_backends.job import Job
from cabp_backends.supervisor.run import Ending, Run
from cabp_backends.supervisor.worker import Task, Worker
from cabp_core.result import StopReason
from cabp_core.settings import LARGEST_SEED
from cabp_models.model import Model

# A time slice is this multiple of the slowest answer so far, so it follows the solver, the graph
# and the machine. Longer slices waste more on a hopeless k; shorter ones give up on good ones.
_SLICE_PER_SLOWEST_ANSWER = 2.0
_SHORTEST_SLICE_SECONDS = 1.0
_SHORTEST_SLICE_PER_BUILD = 2.5  # a larger model is slower at every k
# A k that stalled early goes on once another has had this much longer. More slows that other one.
_SHARE_OF_LONGEST_PROBE = 1 / 8
# Building a model says nothing about how hard its k is, so that time is left out of a slice, at
# this pace. A faster one stalls probes before they search; a slower one lengthens every slice.
_MEGABYTES_BUILT_PER_SECOND = 150


def search_over_k(run: Run, answer: Task, megabytes_needed: Callable[[Model], float]) -> Ending:
    """Probe until `Run.wait` raises `RunOver`, or until the search cannot go on."""
    search = _Search(run, answer, megabytes_needed)
    run.check()
    while (ending := search.step()) is None:
        run.wait()
    return ending


class _Search:
    def __init__(self, run: Run, answer: Task, megabytes_needed: Callable[[Model], float]) -> None:
        self._run, self._answer, self._megabytes_needed = run, answer, megabytes_needed
        self._estimates: dict[int, float] = {}
        self._lanes = run.settings.threads
        self._probes: dict[int, Worker] = {}
        self._running: list[int] = []
        self._seconds: dict[int, float] = {}
        self._starts: Counter[int] = Counter()
        self._slowest_answer = 0.0
        self._highest_that_fits = run.model.highest_k
        self._out_of_memory = Ending(StopReason.MEMORY_LIMIT)
        self._out_of_time: Ending | None = None

    def step(self) -> Ending | None:
        """Bring the probes in line with what is known now. An ending is that of the search."""
        if failure := self._collect_endings():
            return failure
        self._cancel_decided()
        if self._out_of_time:
            # The other solvers are at their limits too, and may yet hand over an answer.
            return None if self._probes.keys() & self._running else self._out_of_time
        if not (wanted := self._choose()):
            return self._out_of_memory
        self._switch_to(wanted)
        return None

    def _undecided(self) -> range:
        model, best = self._run.model, self._run.best
        highest = min(self._highest_that_fits, best.bound.value)
        return range(max(model.lowest_k, best.value + 1), highest + 1)

    def _collect_endings(self) -> Ending | None:
        for k, probe in list(self._probes.items()):
            searching = probe.seconds - self._estimate(k) / _MEGABYTES_BUILT_PER_SECOND
            self._seconds[k] = max(0.0, searching)
            match probe.ending:
                case None:
                    continue
                case Ending(reason=None) if k not in self._undecided():
                    continue
                case Ending(reason=StopReason.TIME_LIMIT):
                    self._out_of_time = Ending(StopReason.TIME_LIMIT)
                case Ending(reason=StopReason.MEMORY_LIMIT):
                    self._use_less_memory(k, probe.ending.message)
                case failure:
                    return failure
            del self._probes[k]
        return None

    def _use_less_memory(self, k: int, complaint: str) -> None:
        if self._running == [k]:
            self._give_up_from(k, f"at k = {k}, {complaint}")
        elif k in self._running:
            self._lanes = max(1, len(self._running) - 1)

    def _give_up_from(self, k: int, why: str) -> None:
        """Models grow with k, so what is too large at k is taken to be too large above it."""
        self._highest_that_fits = min(self._highest_that_fits, k - 1)
        self._out_of_memory = Ending(StopReason.MEMORY_LIMIT, why)

    def _cancel_decided(self) -> None:
        decided = [k for k in self._probes if k not in self._undecided()]
        # One of those that were running gave the answer, and it took at least this long.
        took = min((self._seconds[k] for k in decided if k in self._running), default=0.0)
        self._slowest_answer = max(self._slowest_answer, took)
        for k in decided:
            self._run.stop(self._probes.pop(k))

    def _choose(self) -> list[int]:
        """The most useful k that fit in memory together. None, if no undecided k fits alone."""
        budget = self._run.free_memory_mb() + sum(p.megabytes for p in self._probes.values())
        while True:
            wanted = choose_k(self._run.settings.search, self._state(), self._lanes)
            upwards = [*self._undecided()[:1], *sorted(wanted)]
            too_large = next((k for k in upwards if self._estimate(k) > budget), None)
            if too_large is None:
                break
            self._give_up_from(
                too_large,
                f"the model for k = {too_large} needs about {self._estimate(too_large):,.0f} MB,"
                f" and the memory limit is {self._run.memory_cap_mb:,} MB",
            )
        while len(wanted) > 1 and sum(self._in_use(k) + self._to_come(k) for k in wanted) > budget:
            wanted.pop()
        return wanted

    def _state(self) -> SearchState:
        model = self._run.model
        return SearchState(
            whole=range(model.lowest_k, model.highest_k + 1),
            undecided=self._undecided(),
            has_labeling=self._run.best.labels is not None,
            running=self._running,
            seconds=self._seconds,
            starts=self._starts,
            time_slice=self._time_slice(),
        )

    def _time_slice(self) -> float:
        undecided = self._undecided()
        longest = max((s for k, s in self._seconds.items() if k in undecided), default=0)
        # In whole doublings, or the stalled probes would wake at every step.
        second_chance = 2 ** (int(longest).bit_length() - 1) * _SHARE_OF_LONGEST_PROBE
        after_answers = _SLICE_PER_SLOWEST_ANSWER * self._slowest_answer
        building = sum(map(self._estimate, undecided[:1])) / _MEGABYTES_BUILT_PER_SECOND
        shortest = max(_SHORTEST_SLICE_SECONDS, _SHORTEST_SLICE_PER_BUILD * building)
        return float(max(shortest, after_answers, second_chance))

    def _switch_to(self, wanted: list[int]) -> None:
        to_come = sum(map(self._to_come, wanted))
        for k in self._probes.keys() - wanted:
            # Only the lowest k is sure to be needed again, so only that is worth its memory.
            if k == self._undecided()[0] and to_come <= self._run.free_memory_mb():
                self._probes[k].pause()
            else:
                self._run.stop(self._probes.pop(k))
        for k in wanted:
            if k in self._probes:
                self._probes[k].resume()
            else:
                self._probes[k] = self._run.start(self._answer, self._fresh_job(k))
        self._running = wanted

    def _fresh_job(self, k: int) -> Job:
        """With the same seed, a second probe would only repeat the first."""
        job = self._run.job(k, threads=1)
        seed = (job.settings.seed + self._starts[k]) % (LARGEST_SEED + 1)
        self._starts[k] += 1
        return replace(job, settings=replace(job.settings, seed=seed))

    def _estimate(self, k: int) -> float:
        if k not in self._estimates:
            self._run.check()  # this runs in the supervisor, and many estimates add up
            self._estimates[k] = self._megabytes_needed(self._run.model.at(k))
        return self._estimates[k]

    def _in_use(self, k: int) -> float:
        return self._probes[k].megabytes if k in self._probes else 0.0

    def _to_come(self, k: int) -> float:
        """The memory that a probe is expected to take beyond what it has."""
        return max(0.0, self._estimate(k) - self._in_use(k))

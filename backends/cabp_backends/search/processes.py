"""Probes as single-threaded child processes, for a solver that cannot be interrupted."""

from collections.abc import Callable

from cabp_backends.search.driver import Probe, State, lanes_for, search_over_k
from cabp_backends.search.policies import POLICIES
from cabp_backends.supervisor.run import Ending, Run
from cabp_backends.supervisor.worker import Task, Worker
from cabp_core.result import StopReason
from cabp_models.model import Model

# Turns a model's memory into the time to build it. Faster ends probes before they have searched.
_MEGABYTES_BUILT_PER_SECOND = 200


def search_in_processes(
    run: Run, answer: Task, megabytes_needed: Callable[[Model], float]
) -> Ending:
    """Probe until `Run.wait` raises `RunOver`, or until the search cannot go on."""
    run.check()
    prober = _Processes(run, answer, megabytes_needed)
    search_over_k(State.of(run.model), POLICIES[run.settings.search], prober)
    return prober.failure or prober.out_of_time or prober.out_of_memory


class _Processes:
    def __init__(self, run: Run, answer: Task, megabytes_needed: Callable[[Model], float]) -> None:
        self._run, self._answer, self._megabytes_needed = run, answer, megabytes_needed
        self._workers: dict[Probe, Worker] = {}
        self._estimates: dict[int, float] = {}
        self._lanes, self._highest_that_fits = lanes_for(run.settings.threads), run.model.highest_k
        self.failure: Ending | None = None
        self.out_of_time: Ending | None = None
        self.out_of_memory = Ending(StopReason.MEMORY_LIMIT)

    def observe(self, state: State) -> None:
        for probe, worker in self._workers.items():
            probe.seconds, probe.ended = worker.seconds, worker.ending is not None
            probe.answered = worker.improvements > 0
            match worker.ending:
                case None:
                    pass
                case Ending(reason=None) if probe.k not in self._undecided():
                    pass
                case Ending(reason=StopReason.TIME_LIMIT):
                    self.out_of_time = Ending(StopReason.TIME_LIMIT)
                case Ending(reason=StopReason.MEMORY_LIMIT) if len(self._workers) > 1:
                    self._lanes = len(self._workers) - 1
                case Ending(reason=StopReason.MEMORY_LIMIT, message=complaint):
                    self._give_up_from(probe.k, f"at k = {probe.k}, {complaint}")
                case failure:
                    self.failure = failure
        # When one is out of time, the others are at their limits too, and may yet hand over.
        at_work = any(not probe.ended for probe in self._workers)
        over = self.failure or (self.out_of_time and not at_work)
        state.undecided = range(0) if over else self._undecided()
        state.lanes = 0 if self.out_of_time else self._lanes
        state.has_labeling = self._run.best.labels is not None
        typical = min(max(round(state.guess), state.undecided.start), state.undecided.stop - 1)
        size = self._estimate(typical) if state.undecided else 0
        state.seconds_to_build = size / _MEGABYTES_BUILT_PER_SECOND

    def start(self, probe: Probe) -> bool:
        needed, cap = self._estimate(probe.k), self._run.memory_cap_mb
        if needed > cap:
            self._give_up_from(
                probe.k,
                f"the model for k = {probe.k} needs about {needed:,.0f} MB,"
                f" and the memory limit is {cap:,} MB",
            )
        running = self._workers.items()
        taken = sum(max(worker.megabytes, self._estimate(other.k)) for other, worker in running)
        if taken + needed > cap:
            return False
        job = probe.posed(self._run.job(probe.k, threads=1))
        self._workers[probe] = self._run.start(self._answer, job)
        return True

    def stop(self, probe: Probe) -> None:
        self._run.stop(self._workers.pop(probe))

    def wait(self) -> None:
        self._run.wait()

    def _undecided(self) -> range:
        still_open = self._run.best.standing.undecided(self._run.model)
        return range(still_open.start, min(still_open.stop, self._highest_that_fits + 1))

    def _give_up_from(self, k: int, why: str) -> None:
        """Models grow with k, so what is too large at k is taken to be too large above it."""
        self._highest_that_fits = min(self._highest_that_fits, k - 1)
        self.out_of_memory = Ending(StopReason.MEMORY_LIMIT, why)

    def _estimate(self, k: int) -> float:
        if k not in self._estimates:
            self._run.check()  # This runs in the supervisor, and many estimates add up.
            self._estimates[k] = self._megabytes_needed(self._run.model.at(k))
        return self._estimates[k]

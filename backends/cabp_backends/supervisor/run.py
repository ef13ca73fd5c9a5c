"""One supervised run: its child processes, its deadline and its memory cap."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue

from cabp_backends import tally
from cabp_backends.job import Job
from cabp_backends.supervisor import messages
from cabp_backends.supervisor.incumbent import Contradiction, Incumbent
from cabp_backends.supervisor.log import Transcript
from cabp_backends.supervisor.messages import Ending, Message
from cabp_backends.supervisor.processes.janitor import Janitor
from cabp_backends.supervisor.request import Progress, RunRequest
from cabp_backends.supervisor.worker import Task, Worker
from cabp_core.errors import InputError, VerificationError
from cabp_core.resources import free_memory
from cabp_core.result import StopReason
from cabp_core.settings import OptionValue
from cabp_proofs.bound import Bound

__all__ = ["Ending", "Progress", "Run", "RunOver", "Worker"]

_log = logging.getLogger("cabp")

# How often memory is measured and progress shown. Shorter catches a runaway sooner and costs CPU.
_TICK_SECONDS = 0.1
_DEFAULT_SHARE_OF_FREE_MEMORY = 0.8
# With `polish`, the search leaves this share of the time limit to it.
_SHARE_FOR_POLISHING = 0.2


class RunOver(Exception):
    """`Run.wait` raises this, through the back end that is driving, when no work is left to do."""

    def __init__(self, reason: StopReason, message: str = "") -> None:
        super().__init__(message)
        self.ending = Ending(reason, message)


class Run(AbstractContextManager["Run"]):
    """A back end calls `start` and `wait`. Leaving the context ends every process and file."""

    def __init__(
        self,
        request: RunRequest,
        preloads: tuple[str, ...] = (),
        seeks_evidence: bool = False,
        on_kernels: Callable[[], object] | None = None,
    ) -> None:
        self.request, self.model, self.settings = request, request.model, request.settings
        self.certify = request.certify
        self.best = Incumbent(self.model, request.started, seeks_evidence and self.certify)
        self.memory_cap_mb = self.settings.memory_limit_mb or default_memory_cap_mb()
        self.peak_memory_mb = 0.0
        self.remarks: list[str] = []
        self.preloaded: set[str] = set()
        """This has every module that a worker has had to load."""
        self.variant = ""
        self.solver_parameters: dict[str, OptionValue] = {}
        self.versions: dict[str, str] = {}
        self.statistics: dict[str, float] = {}
        self._transcripts: dict[Worker, Transcript] = {}
        self._probes: set[Worker] = set()
        """These run the back end's own solver, so each is a probe unless it counts its own."""
        self._seconds_by_name: dict[str, float] = defaultdict(float)
        self._cpu_seconds = -time.thread_time()
        self._workers: list[Worker] = []
        self._inbox: SimpleQueue[tuple[Worker, Message]] = SimpleQueue()
        self._next_tick = 0.0
        self._cases_refuted: float | None = None
        self._preloads, self._on_kernels = preloads, on_kernels
        self._janitor: Janitor | None = None
        self._solving_since: float | None = None

    def __exit__(self, *_: object) -> None:
        if self._janitor is not None:
            with closing(self._janitor):
                self.stop_all()
        for name, seconds in sorted(self._seconds_by_name.items(), key=lambda each: -each[1]):
            _log.debug("%8.2f s in all: %s", seconds, name)

    @property
    def started(self) -> float:
        return self.best.started

    @property
    def deadline(self) -> float:
        polishes_later = self.settings.polish and not self.best.polishing
        share = 1 - _SHARE_FOR_POLISHING if polishes_later else 1
        return self.started + share * self.settings.time_limit

    def setup(
        self,
        variant: str = "",
        parameters: Mapping[str, OptionValue] | None = None,
        versions: Mapping[str, str] | None = None,
    ) -> None:
        """This is `Reporter.setup`, for a back end that knows before any child starts."""
        self.variant = variant or self.variant
        self.solver_parameters |= parameters or {}
        self.versions |= versions or {}

    def count(self, **statistics: float) -> None:
        self.statistics = tally.merged(self.statistics, statistics)

    def begin_polishing(self) -> None:
        """From now on, a labeling of the same value is better if it is less crowded."""
        self.best.polishing = True

    def now(self) -> float:
        return time.monotonic()

    def expect_kernels(self) -> None:
        """Call before starting compiled code. If it is compiled first, the clock stands still."""
        if on_kernels := self._on_kernels:
            self._on_kernels, before = None, time.monotonic()
            on_kernels()
            pause = time.monotonic() - before
            self.best.started += pause
            self._solving_since = self._solving_since and self._solving_since + pause

    @contextmanager
    def working(self, name: str) -> Iterator[None]:
        """Wrap brief work in the supervisor itself with this. It ends with `check`."""
        self._end_start_up()
        since, known = time.monotonic(), len(self.best.trace)
        self._tell(name, "starts")
        try:
            yield
        except Contradiction as error:
            raise RunOver(StopReason.ERROR, str(error)) from None
        self._tell_findings(name, known)
        self._tell_end(name, time.monotonic() - since, "")
        self.check()

    def solver_seconds(self) -> float:
        return time.monotonic() - self._solving_since if self._solving_since else 0.0

    def cpu_seconds(self) -> float:
        """This counts the calling thread, which supervises, and the workers that have ended."""
        return self._cpu_seconds + time.thread_time()

    def job(self, k: int | None = None, *, threads: int | None = None) -> Job:
        """The job for one k, or for what is left of the range, hinted with the best labeling."""
        if k is None:
            highest = min(self.model.highest_k, self.best.standing.upper_bound)
            lowest = min(max(self.model.lowest_k, self.best.value), highest)
            model = replace(self.model, lowest_k=lowest, highest_k=highest)
        else:
            model = self.model.at(k)
        start = self.best.labels if self.best.value else self.request.start_labels
        hint = None if start is None else model.orient(start)
        settings = replace(self.settings, threads=threads or self.settings.threads)
        logs = self.request.log is not None
        return Job(model, settings, self.deadline, hint, logs=logs, started=self.started)

    def start(
        self, task: Task, job: Job, preloads: tuple[str, ...] | None = None, name: str = ""
    ) -> Worker:
        """`preloads` replaces the back end's own. The name is for the log."""
        has_one_k = job.model.lowest_k == job.model.highest_k
        name = name or (f"k = {job.model.k}" if has_one_k else "solver")
        self._janitor = self._janitor or Janitor()
        modules = self._preloads if preloads is None else preloads
        standing, scratch = self.best.standing, self._janitor.scratch
        worker = Worker(name, task, job, standing, modules, scratch, self._inbox)
        self._workers.append(worker)
        self.preloaded.update(modules)
        if preloads is None:
            self._probes.add(worker)
        if log := self.request.log:
            self._transcripts[worker] = Transcript(log, worker.output, name)
        self._tell(name, "starts")
        return worker

    def stop(self, worker: Worker) -> None:
        """Cancel a job whose answer is no longer needed."""
        self._end(worker, Ending(StopReason.INTERRUPTED))

    def stop_all(self) -> None:
        for worker in self._alive():
            self.stop(worker)

    def free_memory_mb(self) -> float:
        return self.memory_cap_mb - sum(worker.megabytes for worker in self._workers)

    def wait(self, timeout: float = _TICK_SECONDS) -> None:
        """Return once a worker has reported or ended, or after `timeout` seconds."""
        self.check()
        with suppress(Empty):
            patience = min(timeout, _TICK_SECONDS, self.deadline - time.monotonic())
            self._receive(*self._inbox.get(timeout=max(patience, 0)))
            enough = time.monotonic() + _TICK_SECONDS  # A flood must not hide the deadline.
            while time.monotonic() < enough:
                self._receive(*self._inbox.get_nowait())
        if time.monotonic() >= self._next_tick:
            self._tick()
        self.check()

    def wait_for(self, worker: Worker) -> Ending:
        while worker.ending is None:
            self.wait()
        return worker.ending

    def check(self) -> None:
        """Raise `RunOver` if the run has its answer or must stop."""
        standing = self.best.standing
        if not self.best.polishing:
            if self.best.meets(standing.upper_bound):
                raise RunOver(StopReason.PROVED)
            if not standing.undecided(self.model):
                raise RunOver(StopReason.RANGE_EXHAUSTED)
        if self.request.cancel and self.request.cancel.is_set():
            raise RunOver(StopReason.INTERRUPTED)
        if time.monotonic() >= self.deadline:
            raise RunOver(StopReason.TIME_LIMIT)

    def _receive(self, worker: Worker, message: Message) -> None:
        if worker.ending is not None:
            return
        before = len(self.best.trace), self.best.checked_bound
        try:
            match message:
                case messages.Found(labels, source):
                    self.best.offer_labeling(labels, worker.job.model.lowest_k, source or "solver")
                case Bound():
                    self.best.offer_bound(message)
                case Ending():
                    self._end(worker, message)
                case messages.Setup(variant, parameters, versions):
                    self.setup(variant, parameters, versions)
                case messages.CasesRefuted(share):
                    self._cases_refuted = share
                case InputError():
                    raise message
                case messages.Ready():
                    worker.begin()
                    self._end_start_up()
                case messages.Hangup():
                    self._end(worker, Ending(StopReason.ERROR, worker.cause_of_death()))
        except VerificationError as error:
            self._end(worker, Ending(StopReason.ERROR, f"the solver's answer is wrong: {error}"))
        except Contradiction as error:
            raise RunOver(StopReason.ERROR, str(error)) from None
        if (len(self.best.trace), self.best.checked_bound) != before:
            worker.improvements += 1
            self._tell_findings(worker.name, before[0])
            for other in self._alive():
                other.tell(self.best.standing)

    def _end_start_up(self) -> None:
        self._solving_since = self._solving_since or time.monotonic()

    def _end(self, worker: Worker, ending: Ending) -> None:
        if worker.ending is not None:
            return
        worker.measure()  # A short job may not have lived to see a tick.
        self._note_peak()
        self._cpu_seconds += worker.cpu_seconds
        worker.end(ending)
        self._workers = self._alive()
        told = worker.statistics()
        if worker in self._probes:
            self._probes.remove(worker)
            told = {"probes": 1} | told
        self.count(**told)
        if transcript := self._transcripts.pop(worker, None):
            transcript.follow(to_the_end=True)
        self._tell_end(worker.name, worker.seconds, ending.message)
        if self.request.log and told:
            self.request.log.say(f"{'':12}{tally.in_words(told)}")

    def _tell(self, name: str, event: str) -> None:
        line = f"{time.monotonic() - self.started:8.2f} s  {name} {event}"
        _log.debug("%s", line)
        if self.request.log:
            self.request.log.say(line)

    def _tell_findings(self, name: str, known: int) -> None:
        for _, value, bound, source in self.best.trace[known:]:
            shown = "none" if value is None else value
            self._tell(name, f"finds: value {shown}, bound {bound} ({source})")

    def _tell_end(self, name: str, seconds: float, why: str) -> None:
        self._seconds_by_name[name] += seconds
        self._tell(name, f"ends after {seconds:.2f} s{f': {why}' if why else ''}")

    def _alive(self) -> list[Worker]:
        return [worker for worker in self._workers if worker.ending is None]

    def _note_peak(self) -> None:
        in_use = sum(worker.megabytes for worker in self._workers)
        self.peak_memory_mb = max(self.peak_memory_mb, in_use)

    def _tick(self) -> None:
        now = time.monotonic()
        self._next_tick = now + _TICK_SECONDS
        for worker in self._alive():
            worker.measure()
        self._note_peak()
        while self.free_memory_mb() < 0:
            # Paused work is the cheapest to lose.
            victim = max(self._workers, key=lambda worker: (not worker.running, worker.megabytes))
            message = f"the solver passed the memory limit of {self.memory_cap_mb} MB"
            self._end(victim, Ending(StopReason.MEMORY_LIMIT, message))
        if self.request.log:
            for transcript in self._transcripts.values():
                transcript.follow()
            self.request.log.save()
        if on_progress := self.request.on_progress:
            value, bound = self.best.reached, self.best.bound.value
            seconds_left = max(0.0, self.deadline - now)
            on_progress(
                Progress(value, bound, now - self.started, seconds_left, self._cases_refuted)
            )


def default_memory_cap_mb() -> int:
    return max(1, int(_DEFAULT_SHARE_OF_FREE_MEMORY * free_memory() / 2**20))

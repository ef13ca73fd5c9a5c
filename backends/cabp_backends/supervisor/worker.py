"""The supervisor's handle on one child process."""

import pickle
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from uuid import uuid4

import cloudpickle
import psutil

from cabp_backends import tally
from cabp_backends.job import Job, Reporter, Standing
from cabp_backends.supervisor import child
from cabp_backends.supervisor.messages import Ending, Hangup, Message
from cabp_backends.supervisor.processes.janitor import MARK
from cabp_backends.supervisor.processes.launch import Child
from cabp_backends.supervisor.processes.posix import survive_closed_pipes

Task = Callable[[Job, Reporter], None]
"""A task runs in the child, so it must be picklable and importable there."""

_SECONDS_TO_DIE = 2.0  # Longer would let a process stuck in the kernel hold up the result.


class Worker:
    def __init__(
        self,
        name: str,
        task: Task,
        job: Job,
        standing: Standing,
        preloads: tuple[str, ...],
        scratch: Path,
        inbox: "SimpleQueue[tuple[Worker, Message]]",
    ) -> None:
        self.job, self.name = job, name
        self.ending: Ending | None = None
        """It is None while the job is running or paused."""
        self.megabytes = self.cpu_seconds = 0.0
        """They are as `measure` last found them."""
        self.ready = False
        """Whether its process has started, and has begun the task."""
        self.improvements = 0
        """It has moved the value or the bound so often."""
        self._seconds = 0.0
        self._resumed_at: float | None = time.monotonic()
        self._stopped_at = 0.0
        self._paused_builds = 0.0
        """Its models were being built for so many seconds while it was paused."""
        self.output = scratch / f"{uuid4().hex}.log"
        self._tally = self.output.with_suffix(".tally")
        request = cloudpickle.dumps(
            (task, job, standing, self._tally)
        )  # A notebook's classes travel whole.
        temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP", MARK), str(scratch))
        self._child = Child((child.__name__, *preloads), str(self.output), **temporary)
        # A thread for each pipe: a child that is paused or busy must never block the supervisor.
        self._news: SimpleQueue[Standing | None] = SimpleQueue()
        threading.Thread(target=self._write, args=(request,), daemon=True).start()
        threading.Thread(target=self._read, args=(inbox,), daemon=True).start()

    @property
    def running(self) -> bool:
        return self._resumed_at is not None

    @property
    def seconds(self) -> float:
        """It has worked for so long, without its start-up and its pauses."""
        if self._resumed_at is None or not self.ready:
            return self._seconds
        return self._seconds + time.monotonic() - self._resumed_at

    def begin(self) -> None:
        self.ready = True
        self._resumed_at = self._resumed_at and time.monotonic()

    def tell(self, standing: Standing) -> None:
        self._news.put(standing)

    def pause(self) -> None:
        """Free its core and keep what it has learnt."""
        if self.running:
            self._stop_clock()
            self._child.signal(psutil.Process.suspend)

    def resume(self) -> None:
        if not self.running and self.ending is None:
            self._resumed_at = time.monotonic()
            builds = tally.read(self._tally).get(tally.BUILDING, 0)
            self._paused_builds += builds * (self._resumed_at - self._stopped_at)
            self._child.signal(psutil.Process.resume)

    def end(self, ending: Ending) -> None:
        """Kill it and all that it started. What it has not yet delivered is ignored."""
        if self.ending is None:
            self.ending, self.megabytes = ending, 0.0
            if self.running:
                self._stop_clock()
            self._child.signal(psutil.Process.kill)
            self._news.put(None)
            self._child.wait(_SECONDS_TO_DIE)

    def statistics(self) -> dict[str, float]:
        """Call it once the worker has ended."""
        told = tally.read(self._tally)
        if (unfinished := told.pop(tally.BUILDING, None)) is not None:
            seconds = told["build_seconds"] + unfinished * self._stopped_at - self._paused_builds
            told["build_seconds"] = max(0.0, seconds)
        return told

    def measure(self) -> float:
        size, used = 0, self._child.seconds_of_loading()
        for process in self._child.family():
            with suppress(psutil.Error):
                size += process.memory_info().rss
                used += sum(process.cpu_times()[:4])  # This includes its ended children.
        self.cpu_seconds = max(self.cpu_seconds, used)
        self.megabytes = size / 2**20
        return self.megabytes

    def cause_of_death(self) -> str:
        """Say how a child that hung up without an ending exited, and give its last words."""
        how = "cause unknown"
        if (code := self._child.wait(timeout=1)) is not None:
            with suppress(ValueError):
                how = f"exit code {code}" if code >= 0 else signal.Signals(-code).name
        last_lines = self.output.read_text(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"the solver crashed ({how})", *last_lines])

    def _stop_clock(self) -> None:
        self._seconds, self._resumed_at, self._stopped_at = self.seconds, None, time.monotonic()

    def _write(self, request: bytes) -> None:
        survive_closed_pipes()
        with suppress(OSError), self._child.inbox as pipe:
            self._child.greet(child.work)
            pipe.write(request)
            pipe.flush()
            while (standing := self._news.get()) is not None:
                if self._news.empty():  # Only the latest matters.
                    pickle.dump(standing, pipe)
                    pipe.flush()

    def _read(self, inbox: "SimpleQueue[tuple[Worker, Message]]") -> None:
        with self._child.outbox as pipe, suppress(Exception):  # A kill can cut a message anywhere.
            while True:
                inbox.put((self, pickle.load(pipe)))
        inbox.put((self, Hangup()))

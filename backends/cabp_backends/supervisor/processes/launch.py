"""A child process with two pipes: forked from a warm nursery where that works, or else new.

Neither way is multiprocessing, which needs a __main__ guard and fails in a Dask worker.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

import psutil

from cabp_backends.supervisor.processes import posix
from cabp_backends.supervisor.processes.entry import Program

_BOOTSTRAP = (
    "import sys; modules, *sys.path[:] = sys.argv[1:]; "
    "from cabp_backends.supervisor.processes.{0} import {1}; {1}(modules.split())"
)
# A child uses the threads it is given, and idle pools only slow its start.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# People switch numba off to debug their own code. Our kernels cannot run as plain Python.
_OF_EVERY_CHILD = {**_ONE_THREAD, "NUMBA_DISABLE_JIT": "0"}


class Child:
    """Starting one never blocks. Call `greet`, which may, before anything else is written."""

    def __init__(
        self, preloads: tuple[str, ...], errors: str = os.devnull, **variables: str
    ) -> None:
        """Children with the same `preloads`, which are module names, share a nursery.

        What it prints goes to the file `errors`, and `variables` join its environment.
        """
        self._circumstances = (
            {**os.environ, **_OF_EVERY_CHILD, **variables},
            _folder(),
            list(sys.path),
        )
        self._process: psutil.Process | None = None
        self._early: Callable[[psutil.Process], object] | None = None
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._exit_code: int | None = None
        self._new_nursery: int | None = None
        (stdin, to_child), (from_child, stdout) = os.pipe(), os.pipe()
        self.inbox, self.outbox = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")
        start = self._fork if posix.CAN_FORK else self._spawn
        try:
            with open(errors, "ab") as stderr:  # noqa: PTH123
                follow = start(preloads, stdin, stdout, stderr.fileno())
        finally:
            os.close(stdin)
            os.close(stdout)
        threading.Thread(target=self._follow, args=(follow,), daemon=True).start()

    @property
    def has_ended(self) -> bool:
        return self._ended.is_set()

    def greet(self, program: Program) -> None:
        pickle.dump(self._circumstances, self.inbox)
        pickle.dump(program, self.inbox)

    def family(self) -> list[psutil.Process]:
        """List it and all that it started. The list is empty while its nursery is loading."""
        if self._process is None:
            return []
        with suppress(psutil.Error):
            return [self._process, *self._process.children(recursive=True)]
        return [self._process]

    def seconds_of_loading(self) -> float:
        """Return the processor time of the nursery, if one was started for this child."""
        with suppress(psutil.Error):
            if self._new_nursery:
                return float(sum(psutil.Process(self._new_nursery).cpu_times()[:2]))
        return 0.0

    def signal(self, act: Callable[[psutil.Process], object]) -> None:
        """Suspend, resume or kill the family. A child yet to be born gets the latest of these."""
        with self._lock:
            self._early = act
            for process in self.family():
                with suppress(psutil.Error):
                    act(process)

    def close(self) -> None:
        self.signal(psutil.Process.kill)
        self.outbox.close()

    def wait(self, timeout: float) -> int | None:
        """Return its exit code, or minus the signal that ended it, if that is known in time."""
        if self._process:
            self._ended.wait(timeout)
        return self._exit_code

    def _follow(self, follow: Callable[[], int | None]) -> None:
        self._exit_code = follow()
        self._ended.set()

    def _born(self, pid: int) -> None:
        with self._lock, suppress(psutil.Error):
            self._process = psutil.Process(pid)
            if self._early:
                self._early(self._process)

    def _spawn(
        self, preloads: tuple[str, ...], stdin: int, stdout: int, stderr: int
    ) -> Callable[[], int | None]:
        process = subprocess.Popen(
            _command("entry", "enter", preloads),
            stdin=stdin,
            stdout=stdout,
            stderr=stderr,
            env=self._circumstances[0],
            **posix.detached(),
        )
        self._born(process.pid)
        return process.wait

    def _fork(
        self, preloads: tuple[str, ...], stdin: int, stdout: int, stderr: int
    ) -> Callable[[], int | None]:
        news, status = os.pipe()
        try:
            self._new_nursery = _nurseries.order(preloads, status, stdin, stdout, stderr)
        except BaseException:
            os.close(news)
            raise
        finally:
            os.close(status)

        def follow() -> int | None:
            with os.fdopen(news, "rb") as pipe:
                if pid := pipe.read(posix.NUMBER.size):
                    self._born(*posix.NUMBER.unpack(pid))
                code = pipe.read(posix.NUMBER.size)
            return posix.NUMBER.unpack(code)[0] if code else None

        return follow


class _Nurseries:
    """These are this process's own nurseries. Each starts when it is first needed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._open: dict[object, posix.Nursery] = {}

    def order(self, preloads: tuple[str, ...], *files: int) -> int | None:
        """Returns the process id of the nursery, if it is a new one."""
        key = preloads, posix.inherited_traits()
        with self._lock:
            if nursery := self._open.get(key):
                try:
                    nursery.order(*files)
                    return None
                except OSError:  # It was idle for long, or killed.
                    self._open.pop(key).close()
            command = _command("posix", "serve", preloads)
            self._open[key] = posix.Nursery(command, os.environ | _OF_EVERY_CHILD)
            self._open[key].order(*files)
            return self._open[key].pid

    def close(self) -> None:
        with self._lock:
            while self._open:
                self._open.popitem()[1].close()

    def forget(self) -> None:
        self._lock = threading.Lock()
        while self._open:
            self._open.popitem()[1].abandon()


_nurseries = _Nurseries()
close_nurseries = _nurseries.close
atexit.register(close_nurseries)
posix.after_fork(_nurseries.forget)


def _command(module: str, function: str, preloads: tuple[str, ...]) -> list[str]:
    bootstrap = _BOOTSTRAP.format(module, function)
    return [sys.executable, "-c", bootstrap, " ".join(preloads), *map(str, sys.path)]


def _folder() -> str:
    try:
        return os.getcwd()  # noqa: PTH109
    except OSError:  # It was removed.
        return os.curdir

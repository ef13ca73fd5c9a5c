"""Every call that only POSIX has: sessions, and the nursery that forks warm children.

A nursery is a process that has imported some modules and does nothing else, so each fork of it
starts at once and in the same state. It ends, with its children, when its parent does.
"""

import os
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
from array import array
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

from cabp_backends.supervisor.processes.entry import enter, preload

# On macOS, system libraries do not survive a fork.
CAN_FORK = sys.platform == "linux"
NUMBER = struct.Struct("i")
"""A nursery writes two numbers to a child's status pipe: its id, and later its exit code."""
# Longer keeps calls quick across a pause; shorter gives the memory back sooner.
_IDLE_SECONDS = 300.0


def detached() -> dict[str, Any]:
    """These arguments of Popen keep the terminal's Ctrl-C for the supervisor alone."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def inherited_traits() -> tuple[object, ...]:
    """A fork has these from its nursery, and cannot be told afterwards."""
    loading = sorted(item for item in os.environ.items() if item[0].startswith(("NUMBA_", "LD_")))
    return frozenset(os.sched_getaffinity(0)), os.getuid(), *loading


def survive_closed_pipes() -> None:
    """Call it in a thread of our own: the caller's program may have restored SIGPIPE's default."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])


def after_fork(forget: Any) -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=forget)


class Nursery:
    """The parent's handle. Its process has a socket for standard input."""

    def __init__(self, command: Sequence[str], environment: dict[str, str]) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                command,
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=environment,
                **detached(),
            )
        self.pid = self._process.pid

    def order(self, status: int, stdin: int, stdout: int, stderr: int) -> None:
        """Ask for a child with these files. It raises `OSError` if the nursery has gone."""
        files = socket.SOL_SOCKET, socket.SCM_RIGHTS, array("i", [status, stdin, stdout, stderr])
        self._socket.sendmsg([b"."], [files], socket.MSG_NOSIGNAL)  # `send_fds` drops the flag

    def abandon(self) -> None:
        """A fork of the parent calls this, as it must not keep the nursery alive."""
        self._socket.close()
        self._process.returncode = 0

    def close(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()
        try:
            self._process.wait(timeout=0.2)
        except subprocess.TimeoutExpired:  # It is deep in an import, so it has no children yet.
            self._process.kill()
            self._process.wait()


def serve(modules: Sequence[str]) -> NoReturn:
    """The nursery's own program."""
    orders = socket.socket(fileno=os.dup(0))
    _preload_while_wanted(modules, orders)
    woken, wake = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    signal.set_wakeup_fd(wake)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    status_pipes: dict[int, int] = {}
    while True:
        ready, _, _ = select.select([orders.fileno(), woken], [], [], _IDLE_SECONDS)
        if not (ready or status_pipes):
            orders.shutdown(socket.SHUT_RD)  # Orders fail from now on; one on its way is served.
        if woken in ready:
            os.read(woken, 4096)
            _reap(status_pipes, os.WNOHANG)
        if orders.fileno() in ready:
            order, files, _, _ = socket.recv_fds(orders, 1, 4)
            if not order:
                break
            status, *streams = files
            if (pid := os.fork()) == 0:
                foreign = [orders.detach(), woken, wake, status, *status_pipes.values()]
                _become_child(streams, foreign)
            status_pipes[pid] = status
            _tell(status, pid)
            for stream in streams:
                os.close(stream)
    for pid in status_pipes:
        os.kill(pid, signal.SIGKILL)
    _reap(status_pipes, 0)
    os._exit(0)


def _preload_while_wanted(modules: Sequence[str], orders: socket.socket) -> None:
    """An import may compile for many seconds, and must not outlive the parent."""
    done, say_done = os.pipe()

    def watch() -> None:
        events = select.poll()
        events.register(orders, select.POLLHUP)
        events.register(done, select.POLLIN)
        if orders.fileno() in dict(events.poll()):
            os._exit(0)

    watcher = threading.Thread(target=watch)
    watcher.start()
    preload(modules)
    os.close(say_done)
    watcher.join()  # A fork is safe only without threads.
    os.close(done)


def _become_child(streams: Sequence[int], foreign: Sequence[int]) -> NoReturn:
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setsid()
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
    for file in (*streams, *foreign):
        os.close(file)
    enter()


def _reap(status_pipes: dict[int, int], flags: int) -> None:
    while status_pipes and (ended := os.waitpid(-1, flags))[0]:
        if (status := status_pipes.pop(ended[0], None)) is not None:
            _tell(status, os.waitstatus_to_exitcode(ended[1]))
            os.close(status)


def _tell(status: int, number: int) -> None:
    with suppress(OSError):
        os.write(status, NUMBER.pack(number))

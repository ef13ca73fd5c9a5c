"""Many graphs, one on each thread, with their results in order and a bounded read-ahead.

A server is a child process that supervises one run after another, so that graphs which are
settled in the supervisor still use every core.
"""

import pickle
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import BinaryIO

from cabp_backends.registry import get_backend
from cabp_backends.solve import solve
from cabp_backends.supervisor.processes.launch import Child, close_nurseries
from cabp_backends.supervisor.run import default_memory_cap_mb
from cabp_core.errors import CabpError
from cabp_core.graph import Instance
from cabp_core.labeling import by_vertex
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Result
from cabp_core.settings import Settings

# More keeps the other servers busy behind a slow graph; fewer reads less of the input too early.
_AHEAD_A_SERVER = 16
_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_TO_TIDY = 2.0


@dataclass(frozen=True)
class Order:
    instance: Instance
    problem: Problem = PLAIN
    certificate: Path | None = None
    compiles_first: bool = False


@dataclass(frozen=True)
class Failure:
    """A graph that has no result. The stream goes on."""

    name: str
    error: CabpError


def solve_in_order(
    orders: Iterable[Order | Failure],
    backend: str,
    settings: Settings,
    cancel: threading.Event | None = None,
) -> Generator[Result | Failure, None, None]:
    """`orders` is read from other threads. After `cancel`, the runs under way are still yielded."""
    get_backend(backend).check_settings(settings)
    memory = (settings.memory_limit_mb or default_memory_cap_mb()) // settings.threads
    own = replace(settings, threads=1, memory_limit_mb=max(1, memory))
    stream = _Stream(orders, settings.threads)
    servers = [_Server(backend, own) for _ in range(settings.threads)]
    try:
        for server in servers:
            threading.Thread(target=stream.feed, args=(server,), daemon=True).start()
        stated = replace(own, memory_limit_mb=settings.memory_limit_mb and own.memory_limit_mb)
        for answer in stream.answers(servers, cancel or threading.Event()):
            yield replace(answer, settings=stated) if isinstance(answer, Result) else answer
    finally:
        stream.stop()
        for server in servers:
            server.finish()
        for server in servers:
            server.wait()


class _Stream:
    def __init__(self, orders: Iterable[Order | Failure], servers: int) -> None:
        self._orders, self._servers, self._stopped = iter(orders), servers, False
        self._reading, self._room = threading.Lock(), threading.Semaphore(_AHEAD_A_SERVER * servers)
        self._pending: SimpleQueue[Future[Result | Failure] | None] = SimpleQueue()

    def feed(self, server: "_Server") -> None:
        while self._room.acquire():
            answer: Future[Result | Failure] = Future()
            try:
                with self._reading:
                    try:
                        order = None if self._stopped else next(self._orders, None)
                    except BaseException:
                        self._stopped = True
                        self._pending.put(answer)
                        raise
                    if order is None or self._stopped:
                        self._pending.put(None)
                        return
                    self._pending.put(answer)
                answer.set_result(order if isinstance(order, Failure) else server.solve(order))
            except BaseException as error:
                answer.set_exception(error)
                return

    def answers(
        self, servers: list["_Server"], cancel: threading.Event
    ) -> Generator[Result | Failure, None, None]:
        answer = None
        while True:
            if cancel.is_set() and not self._stopped:
                self.stop()
                for server in servers:
                    server.finish()
            try:
                answer = answer or self._pending.get(timeout=_SECONDS_BETWEEN_LOOKS)
                if answer is None:
                    return
                error = answer.exception(_SECONDS_BETWEEN_LOOKS)
            except (Empty, TimeoutError):
                continue
            if error and cancel.is_set():
                return  # Its server had closed.
            self._room.release()
            yield answer.result()
            answer = None

    def stop(self) -> None:
        self._stopped = True
        self._pending.put(None)
        self._room.release(self._servers)


class _Server:
    def __init__(self, backend: str, settings: Settings) -> None:
        self._request, self._writing = (backend, settings), threading.Lock()
        self._child = Child((__name__, "cabp_backends.auto.portfolio"))
        self._greeted = False

    def solve(self, order: Order) -> Result | Failure:
        # The user's own vertices may not survive pickling, so only their names travel.
        instance = order.instance
        named = Instance(instance.name, instance.graph, tuple(instance.vertex_names))
        try:
            with self._writing:
                if not self._greeted:
                    self._child.greet(_serve)
                    pickle.dump(self._request, self._child.inbox)
                    self._greeted = True
                pickle.dump(replace(order, instance=named), self._child.inbox)
                self._child.inbox.flush()
            answer: Result | Failure = pickle.load(self._child.outbox)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise CabpError(f"the process that was solving {instance.name} died") from None
        if isinstance(answer, Failure) or answer.labeling is None:
            return answer
        labels = answer.problem.labels_in(named, answer.labeling)
        return replace(answer, labeling=by_vertex(instance, labels))

    def finish(self) -> None:
        """Its run, if any, is interrupted and still answered."""
        with self._writing, suppress(OSError):
            self._child.inbox.close()

    def wait(self) -> None:
        self._child.wait(_SECONDS_TO_TIDY)
        self._child.close()


def _serve(inbox: BinaryIO, outbox: BinaryIO) -> None:
    backend, settings = pickle.load(inbox)
    orders: SimpleQueue[Order | None] = SimpleQueue()
    cancel = threading.Event()

    def listen() -> None:
        with suppress(Exception):
            while True:
                orders.put(pickle.load(inbox))
        cancel.set()
        orders.put(None)

    threading.Thread(target=listen, daemon=True).start()
    while order := orders.get():
        answer: Result | Failure
        try:
            answer = solve(
                order.instance,
                backend,
                settings,
                problem=order.problem,
                certificate=order.certificate,
                cancel=cancel,
                on_compiling=(lambda *_: None) if order.compiles_first else None,
            )
        except CabpError as error:
            answer = Failure(order.instance.name, error)
        pickle.dump(answer, outbox)
        outbox.flush()
    close_nurseries()

"""Ctrl-C, SIGTERM and a hangup end a command, wherever they find it."""

import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import Event

# `timeout` and `make` deliver one signal twice, so only a later one means "stop without saving".
_SECONDS_BEFORE_A_FORCED_STOP = 1.0
_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_raised: list[int] = []
"""The signals that have become a `KeyboardInterrupt` during this command."""


@contextmanager
def stoppable() -> Iterator[None]:
    """After a signal, the block ends with `KeyboardInterrupt`, so that drafts are removed.

    To raise it once is not enough. Python drops an exception in `__del__`, and a library's bare
    `except` drops it or makes another of it. So it is raised again each second.
    """
    with ExitStack() as handlers:

        def interrupt(number: int, _: object) -> None:
            if not _raised and sys.platform != "win32":
                handlers.enter_context(_each_second(interrupt))
            _raised.append(number)
            raise KeyboardInterrupt

        handlers.enter_context(_handling(_STOP_SIGNALS, interrupt))
        try:
            yield
        finally:
            handlers.close()
            if _raised:
                _raised.clear()
                raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[Event]:
    """An event that a signal sets, so that work can end in good order."""
    cancel = Event()
    first_signal_at: float | None = None

    def on_signal(*_: object) -> None:
        nonlocal first_signal_at
        if first_signal_at is None:
            first_signal_at = time.monotonic()
            cancel.set()
        elif time.monotonic() - first_signal_at > _SECONDS_BEFORE_A_FORCED_STOP:
            raise KeyboardInterrupt

    with _handling(_STOP_SIGNALS, on_signal):
        if _raised:  # It was dropped on the way here.
            raise KeyboardInterrupt
        yield cancel


@contextmanager
def _each_second(handler: Callable[..., object]) -> Iterator[None]:
    with _handling([signal.SIGALRM], handler):
        signal.setitimer(signal.ITIMER_REAL, 1, 1)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[..., object]) -> Iterator[None]:
    previous = {}
    with suppress(ValueError):  # Only the main thread has signals.
        for number in numbers:
            if signal.getsignal(number) != signal.SIG_IGN:  # Under nohup, it stays ignored.
                previous[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)

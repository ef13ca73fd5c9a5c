"""The progress of one run, on standard error."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING

from cabp.cli.common import notice

if TYPE_CHECKING:
    from cabp_backends.supervisor.run import Progress
    from cabp_core.span import SpanResult

# A log gets a line for news, but not too often, and now and then a sign of life.
_SECONDS_BETWEEN_NEWS = 2.0
_SECONDS_BETWEEN_REMINDERS = 60.0


@contextmanager
def showing_progress(
    quiet: bool, verbose: bool = False
) -> Iterator[Callable[["Progress"], object] | None]:
    """A terminal gets one line that rewrites itself and vanishes; a file gets a few lines."""
    if verbose:
        with _showing_the_log():
            yield None
    elif quiet:
        yield None
    elif not sys.stderr.isatty():
        yield _Log()
    else:
        line = _LiveLine()
        try:
            yield lambda progress: line.show(_describe(progress))
        finally:
            line.show("")


@contextmanager
def showing_steps(quiet: bool, verbose: bool) -> Iterator[Callable[["SpanResult"], object] | None]:
    """For a span. Only a terminal is told, in one line that rewrites itself."""
    line = _LiveLine()

    def show(found: "SpanResult") -> None:
        line.show(f"span {found.span or 'not found yet'}, lower bound {found.lower_bound}")

    with _showing_the_log() if verbose else nullcontext():
        try:
            yield show if sys.stderr.isatty() and not (quiet or verbose) else None
        finally:
            line.show("")


@contextmanager
def showing_checks(quiet: bool) -> Iterator[Callable[[int, int], object] | None]:
    """For the parts of a proof. A check that ends at once shows nothing."""
    line, started = _LiveLine(), time.monotonic()
    logged, logged_at = -1, 0.0

    def show(passed: int, count: int) -> None:
        nonlocal logged, logged_at
        seconds = time.monotonic() - started
        text = f"checked {passed:,} of {count:,} parts of the proof, {seconds:.0f} s"
        wait = _SECONDS_BETWEEN_REMINDERS if passed == logged else _SECONDS_BETWEEN_NEWS
        if sys.stderr.isatty():
            line.show(text)
        elif seconds - logged_at >= wait:
            logged, logged_at = passed, seconds
            notice(text)

    try:
        yield None if quiet else show
    finally:
        line.show("")


@contextmanager
def _showing_the_log() -> Iterator[None]:
    logger, handler = logging.getLogger("cabp"), _Notices()
    level = logger.level
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        notice(record.getMessage())


class _Log:
    def __init__(self) -> None:
        self._shown: tuple[int | None, int] | None = None
        self._shown_at = 0.0

    def __call__(self, progress: "Progress") -> None:
        state = progress.value, progress.upper_bound
        wait = _SECONDS_BETWEEN_REMINDERS if state == self._shown else _SECONDS_BETWEEN_NEWS
        if progress.seconds - self._shown_at >= wait:
            self._shown, self._shown_at = state, progress.seconds
            notice(_describe(progress))


class _LiveLine:
    def __init__(self) -> None:
        self._shown = ""

    def show(self, text: str) -> None:
        with suppress(OSError):  # a terminal that was closed must not cost the result
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            text = text[: width - 1]
            if text != self._shown:
                print(f"\r{text:{len(self._shown)}}\r", end="", file=sys.stderr, flush=True)
                self._shown = text


def _describe(progress: "Progress") -> str:
    value = "no labeling yet" if progress.value is None else f"value {progress.value}"
    share = progress.cases_refuted
    cases = "" if share is None else f", {share:.1%} of the cases refuted"
    return f"{value}, upper bound {progress.upper_bound}{cases}, {progress.seconds_left:.0f} s left"

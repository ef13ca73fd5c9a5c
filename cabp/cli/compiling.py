"""Showing the progress of compiling, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from cabp.cli.common import notice


@contextmanager
def showing_compilation() -> Iterator[Callable[[int, int], object]]:
    """Says nothing unless there is something to compile. A terminal also gets a bar."""
    from cabp_backends.prepare import NOTICE

    with ExitStack() as bars:
        advance: Callable[[int], object] | None = None

        def show(done: int, total: int) -> None:
            nonlocal advance
            if advance is None:
                notice(NOTICE)
                advance = _bar(bars, total) if sys.stderr.isatty() else lambda _: None
            advance(done)
            if done == total:
                bars.close()

        yield show


def _bar(stack: ExitStack, total: int) -> Callable[[int], object]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True))
    task = bar.add_task("", total=total)
    return lambda done: bar.update(task, completed=done)

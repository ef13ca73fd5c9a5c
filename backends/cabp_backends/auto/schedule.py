"""Sharing the threads among methods, each a child process that is paused between its turns."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cabp_backends.supervisor.run import Ending, Run, Worker
from cabp_backends.supervisor.worker import Task
from cabp_core.result import StopReason

# Shorter turns start every method sooner; longer ones keep the processor's caches warm.
_TURN_SECONDS = 0.4
# A method has up to this many times its share while it is making progress.
_BOOST = 3.0
_GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Method:
    source: str
    """What the trace calls its improvements."""
    task: Task
    share: Callable[[int], float]
    """Its claim on the time, given the gap between value and bound. At 0 it waits."""
    first_turn: float = _TURN_SECONDS
    """Long enough to load, and to finish an easy graph."""


@dataclass(eq=False)
class _Account:
    method: Method
    worker: Worker | None = None
    charged: float = 0.0
    """Seconds used, each divided by the share at the time."""
    seconds: float = 0.0
    seconds_at_progress: float = 0.0

    def priority(self) -> float:
        """The lowest go next. First turns come first, in the order of the methods."""
        preparing = self.worker is not None and self.worker.preparing
        return -1.0 if preparing or self.seconds < self.method.first_turn else self.charged

    def settle(self, gap: int) -> None:
        if self.worker is not None and (share := self.method.share(gap)):
            fresh = (self.seconds_at_progress + _GRACE_SECONDS) / (self.seconds + _GRACE_SECONDS)
            used, self.seconds = self.worker.seconds - self.seconds, self.worker.seconds
            self.charged += used / (share * max(1.0, _BOOST * fresh))


def share_time(run: Run, methods: Sequence[Method], until: float = float("inf")) -> list[Ending]:
    """Run the methods until all have ended, or `until`. Returns the endings of those that failed.

    They start in the order given. One that crashes or runs out of memory costs only itself.
    """
    accounts = [_Account(method) for method in methods]
    failures: list[Ending] = []
    seen, next_turn = len(run.best.trace), 0.0
    while accounts and (now := time.monotonic()) < until:
        improvers = {point.source for point in run.best.trace[seen:]}
        seen, gap = len(run.best.trace), run.best.bound.value - run.best.value
        for account in list(accounts):
            account.settle(gap)
            if account.method.source in improvers:
                account.seconds_at_progress = account.seconds
            if account.worker is not None and (ending := account.worker.ending):
                accounts.remove(account)
                next_turn = now
                if ending.reason not in (None, StopReason.TIME_LIMIT):
                    failures.append(ending)
                    run.remarks.append(f"{account.method.source} ended early: {ending.message}")
        if now >= next_turn:
            next_turn = now + _TURN_SECONDS
            _give_turns(run, accounts, gap)
        run.wait()
    return failures


def _give_turns(run: Run, accounts: Sequence[_Account], gap: int) -> None:
    wanted = [account for account in accounts if account.method.share(gap) > 0]
    chosen = sorted(wanted, key=_Account.priority)[: run.settings.threads]
    for account in accounts:
        if account not in wanted and chosen:  # waiting earns no credit
            account.charged = max(account.charged, chosen[-1].charged)
        if account not in chosen and account.worker is not None:
            account.worker.pause()
    for account in chosen:
        if account.worker is None:
            account.worker = run.start(account.method.task, run.job(threads=1))
        else:
            account.worker.resume()

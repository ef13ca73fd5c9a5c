"""Sharing the threads among methods, each a child process that is paused between its turns.

The method with the least time charged goes next. Time is cheap for one that has lately moved the
value or the bound, and for a prover it is dearer the wider the gap.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cabp_backends.job import Standing
from cabp_backends.solvers.sat.backend import megabytes_for
from cabp_backends.supervisor.run import Ending, Run, Worker
from cabp_backends.supervisor.worker import Task
from cabp_core.features import Scope
from cabp_core.result import StopReason
from cabp_models.model import Model

# Shorter turns start every method sooner; longer ones keep the processor's caches warm.
_TURN_SECONDS = 0.2
# A method has up to this many times its share while it is making progress.
_BOOST = 4.0
_GRACE_SECONDS = 0.5
# A prover's share falls with this power of the gap, but not below so much of itself.
_DOUBT = 1.5
_LEAST_HOPE = 0.1
# Loading that outlasts this is compiling, which may take the whole run.
_SECONDS_OF_LOADING = 1.5
# A formula is left out if loading it would take much of the time, or of the memory.
_CLAUSES_A_SECOND_OF_LIMIT = 250_000
_SHARE_OF_MEMORY = 0.25


@dataclass(frozen=True)
class Method:
    name: str
    task: Task
    """It returns at once if it does not suit the graph."""
    scope: Scope
    """The problems that it is right for. On any other it is left out."""
    share: float = 1.0
    """Its claim on the time."""
    proves: bool = True
    """Whether it moves the bound, and so has nothing to do once that is met and checked."""
    preloads: tuple[str, ...] = ("pysat.solvers",)
    """Slow imports, which methods that name the same ones pay for only once."""
    clauses: Callable[[Model], int] = lambda model: 0
    """About how large its formula is."""
    widest_gap: float = 1.0
    """It waits while the gap is above this share of n, plus 2."""
    waits: float = 0.0
    """Seconds for which the other methods go first."""
    brief: bool = False
    """It ends soon, so it may have a thread more than the run's while those are all compiling."""


@dataclass(eq=False)
class _Account:
    method: Method
    worker: Worker | None = None
    charged: float = 0.0
    """Seconds used, each divided by the share at the time."""
    seconds: float = 0.0
    seconds_at_progress: float = 0.0
    improvements: int = 0

    @property
    def loading(self) -> bool:
        return self.worker is not None and not self.worker.ready

    def settle(self, gap: int) -> None:
        if self.worker is None:
            return
        used, self.seconds = self.worker.seconds - self.seconds, self.worker.seconds
        if self.worker.improvements > self.improvements:
            self.improvements, self.seconds_at_progress = self.worker.improvements, self.seconds
        fresh = (self.seconds_at_progress + _GRACE_SECONDS) / (self.seconds + _GRACE_SECONDS)
        hope = max(_LEAST_HOPE, max(1, gap) ** -_DOUBT) if self.method.proves else 1.0
        self.charged += used / (self.method.share * hope * max(1.0, _BOOST * fresh))


def share_time(run: Run, methods: Sequence[Method], seconds: float = math.inf) -> list[Ending]:
    """Run the methods until all have ended, or so many seconds. Returns those that failed.

    They start in the order given. One that crashes or runs out of memory costs only itself.
    """
    suitable = (method for method in methods if method.scope.covers(run.model.features))
    accounts = [_Account(method) for method in suitable if _affordable(run, method)]
    failures: list[Ending] = []
    next_turn, loading = 0.0, 0
    run.expect_kernels()
    until = run.now() + seconds
    while accounts and (now := run.now()) < until:
        standing = Standing(run.best.value, run.best.labels, run.best.bound.value)
        gap = len(standing.undecided(run.model))
        for account in list(accounts):
            account.settle(gap)
            if account.worker and gap == 0 and not account.method.proves:
                run.stop(account.worker)  # only evidence is still wanted
            if ending := account.worker and account.worker.ending:
                accounts.remove(account)
                next_turn = now
                if ending.reason not in (None, StopReason.TIME_LIMIT, StopReason.INTERRUPTED):
                    failures.append(ending)
                    run.remarks.append(f"{account.method.name} ended early: {ending.message}")
        if now >= next_turn or loading > sum(account.loading for account in accounts):
            next_turn = now + _TURN_SECONDS
            _give_turns(run, accounts, gap)
        loading = sum(account.loading for account in accounts)
        run.wait()
    return failures


def _give_turns(run: Run, accounts: Sequence[_Account], gap: int) -> None:
    # Loading cannot be paused. It takes a thread, and the methods that wait for it take none.
    chosen = [account for account in accounts if account.loading]
    awaited = {account.method.preloads for account in chosen}
    others = [
        account
        for account in accounts
        if not account.loading
        and (account.worker or account.method.preloads not in awaited)
        and gap <= 2 + account.method.widest_gap * run.model.n
    ]
    due = [a for a in others if a.worker or run.now() >= run.started + a.method.waits]
    others = due if due or chosen else others
    others.sort(key=lambda account: account.charged)
    if (free := run.settings.threads - len(chosen)) > 0:
        chosen += others[:free]
    elif run.now() > run.started + _SECONDS_OF_LOADING:
        chosen += [account for account in others if account.method.brief][:1]
    for account in accounts:
        if account not in chosen and account.worker is not None:
            account.worker.pause()
    for account in chosen:
        if account.worker is None:
            method = account.method
            account.worker = run.start(
                method.task, run.job(threads=1), method.preloads, method.name
            )
        else:
            account.worker.resume()


def _affordable(run: Run, method: Method) -> bool:
    clauses = method.clauses(run.model)
    return not clauses or (
        clauses <= _CLAUSES_A_SECOND_OF_LIMIT * max(run.settings.time_limit, 4)
        and megabytes_for(clauses // 4, clauses) <= _SHARE_OF_MEMORY * run.memory_cap_mb
    )

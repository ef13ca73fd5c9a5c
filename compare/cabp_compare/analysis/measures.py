"""What solver competitions measure of one column: on one graph, and over many."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Self

from cabp_compare.analysis.approach import Approach
from cabp_compare.analysis.comparison import solving_seconds
from cabp_compare.analysis.scores import final_gap, gap
from cabp_compare.store.stored_run import StoredRun
from cabp_core.result import Status, StopReason

_SHIFT_SECONDS = 1.0
_PENALTY = 2


@dataclass(frozen=True)
class Showing:
    """One column on one graph. Times and gaps are means over its seeds."""

    runs: tuple[StoredRun, ...]
    best_known: int | None
    proven: bool
    """Whether any seed proves it, as in the tables."""
    best: bool
    par2: float
    log_seconds: float
    gap: float
    primal_integral: float

    @classmethod
    def of(cls, runs: Sequence[StoredRun], best_here: int | None, best_known: int | None) -> Self:
        return cls(
            runs=tuple(runs),
            best_known=best_known,
            proven=any(run.is_settled for run in runs),
            best=any(
                run.is_settled or (best_here is not None and run.value == best_here) for run in runs
            ),
            par2=fmean(_seconds(run, _PENALTY) for run in runs),
            log_seconds=fmean(math.log(_seconds(run, 1) + _SHIFT_SECONDS) for run in runs),
            gap=fmean(final_gap(run, best_known) for run in runs),
            primal_integral=fmean(_primal_integral(run, best_known) for run in runs),
        )

    @property
    def seconds_to_proof(self) -> float:
        """The median over the seeds that prove it. Infinite if none does."""
        times = [solving_seconds(run) for run in self.runs if run.is_settled]
        return median(times) if times else math.inf


@dataclass(frozen=True)
class Standing:
    """One line of a ranking. A mean over no graphs is None."""

    name: str
    showings: tuple[Showing, ...]
    approach: Approach | None = None
    rank: int | None = None
    kept_out_by: StopReason | None = None
    """The licence or missing solver that cost it a rank. Otherwise it lacks runs, or has one."""

    @property
    def optimal(self) -> int:
        return sum(each.proven for each in self.showings)

    @property
    def proven_words(self) -> str:
        """What its proofs are of."""
        runs = (run for showing in self.showings for run in showing.runs)
        has_infeasible = any(run.status is Status.INFEASIBLE for run in runs)
        return "optimal or infeasible" if has_infeasible else "optimal"

    @property
    def best(self) -> int:
        return sum(each.best for each in self.showings)

    @property
    def par2(self) -> float | None:
        return _mean(each.par2 for each in self.showings)

    @property
    def shifted_mean(self) -> float | None:
        mean = _mean(each.log_seconds for each in self.showings)
        return None if mean is None else math.exp(mean) - _SHIFT_SECONDS

    @property
    def mean_gap(self) -> float | None:
        return _mean(each.gap for each in self.showings)

    @property
    def primal_integral(self) -> float | None:
        return _mean(each.primal_integral for each in self.showings)

    @property
    def cpu_seconds(self) -> float | None:
        """The total, or None unless every run measured it."""
        used = [run.cpu_seconds for each in self.showings for run in each.runs]
        return None if None in used or not used else sum(filter(None, used))


def gap_steps(run: StoredRun, best_known: int | None) -> list[tuple[float, float]]:
    """Each time, from 0 on, at which the run's gap changed, and the gap from then on."""
    points = [(0.0, None), *((each.seconds, each.value) for each in run.trace)]
    ended = max(run.seconds, points[-1][0])
    steps = [(seconds, gap(value, best_known)) for seconds, value in points]
    return [*steps, (ended, final_gap(run, best_known))]


def _seconds(run: StoredRun, penalty: int) -> float:
    proven = run.is_settled
    return solving_seconds(run) if proven else penalty * run.settings.time_limit


def _primal_integral(run: StoredRun, best_known: int | None) -> float:
    limit, steps = run.settings.time_limit, gap_steps(run, best_known)
    ends = [*(min(seconds, limit) for seconds, _ in steps[1:]), limit]
    areas = (
        size * (end - min(start, limit)) for (start, size), end in zip(steps, ends, strict=True)
    )
    return sum(areas) / limit


def _mean(numbers: Iterable[float]) -> float | None:
    return fmean(every) if (every := list(numbers)) else None

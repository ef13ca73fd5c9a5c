"""The counts under the paper's tables (its Section 5.3), and three that it has no need of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from cabp_compare.analysis.approach import Approach
from cabp_compare.analysis.comparison import Outcome, Row
from cabp_core.result import Result, Status


@dataclass(frozen=True)
class Score:
    name: str
    meaning: str
    earned: Callable[[Outcome, Row], bool]
    """It is asked only about an outcome that has a labeling or a proof."""
    applies: Callable[[Approach, Row], bool] = lambda *_: True

    def count(self, approach: Approach, rows: Sequence[Row]) -> int | None:
        """None if the score says nothing about this approach on these graphs."""
        judged = [row for row in rows if approach in row.outcomes and self.applies(approach, row)]
        if not judged:
            return None
        outcomes = ((row.outcomes[approach], row) for row in judged)
        return sum(
            (each.value is not None or each.proven) and self.earned(each, row)
            for each, row in outcomes
        )


def gap(value: int | None, goal: int | None) -> float:
    """How far the value is below the goal, as a share of it. No labeling is 1."""
    if value is None:
        return 1.0
    return 1 - value / goal if goal else 0.0


def final_gap(run: Result, goal: int | None) -> float:
    """A proof that there is no labeling leaves no gap."""
    return 0.0 if run.status is Status.INFEASIBLE else gap(run.value, goal)


def gap_to_best(outcome: Outcome, row: Row) -> float:
    return fmean(final_gap(run, row.best_known) for run in outcome.runs)


def gap_to_bound(outcome: Outcome, _: Row) -> float:
    """The gap to the bound that the same run proved."""
    return fmean(final_gap(run, run.upper_bound) for run in outcome.runs)


def _beats(outcome: Outcome, rival: Outcome | None) -> bool:
    return rival is not None and outcome.height > rival.height


def _best_metaheuristic(row: Row) -> Outcome | None:
    return row.best_of(approach for approach in row.outcomes if approach.metaheuristic)


SOLVED = Score("#Solved", "graphs with a labeling", lambda own, _: own.value is not None)
BEST = Score("#Best", "best in its row, a proof breaking ties", lambda own, row: own.ties(row.best))
OPTIMAL = Score("#Optimal", "proven optimal, or infeasible", lambda outcome, _: outcome.proven)
NEW = Score(
    "#New",
    "above every published metaheuristic",
    lambda outcome, row: _beats(outcome, _best_metaheuristic(row)),
    lambda approach, row: not approach.metaheuristic and _best_metaheuristic(row) is not None,
)
BEST_HERE = Score(
    "#Best here",
    "#Best without the published values",
    lambda outcome, row: outcome.ties(row.best_here),
    lambda approach, _: not approach.published,
)
RECORD = Score(
    "#Record",
    "above every published value",
    lambda outcome, row: _beats(outcome, row.best_published),
    lambda approach, row: not approach.published and row.published is not None,
)
THEOREM = Score(
    "#Theorem",
    "at least the theorem's value",
    lambda outcome, row: outcome.height >= (row.theorem or 0),
    lambda _, row: row.theorem is not None,
)


def scores_for(rows: Sequence[Row]) -> list[Score]:
    """Those that say something about these graphs."""
    scores = [SOLVED, BEST, OPTIMAL]
    if any(map(_best_metaheuristic, rows)):
        scores.append(NEW)
    if any(row.published for row in rows):
        scores += [BEST_HERE, RECORD]
    if any(row.theorem for row in rows):
        scores.append(THEOREM)
    return scores

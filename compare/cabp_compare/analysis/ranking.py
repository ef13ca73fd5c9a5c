"""The columns of a comparison in order of merit: by optima, mean gap and PAR-2."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cabp_compare.analysis.approach import Approach
from cabp_compare.analysis.comparison import NOT_RUN, Comparison
from cabp_compare.analysis.measures import Showing, Standing
from cabp_compare.known import Subject
from cabp_compare.store.stored_run import StoredRun
from cabp_core.result import StopReason

VIRTUAL_BEST = "virtual best"
# Means that are equal but for rounding must tie.
DIGITS = 10


@dataclass(frozen=True)
class Ranking:
    """The ranking for one question. Its ranked columns show the same graphs, in one order."""

    where: str
    """Words such as " on a line", if the comparison has several questions."""
    ranked: tuple[Standing, ...]
    apart: tuple[Standing, ...]
    """The columns without a rank. Each is measured on the graphs that it did run on."""

    @property
    def graphs(self) -> int:
        return len(self.ranked[0].showings) if self.ranked else 0

    @property
    def virtual_best(self) -> Standing:
        """An oracle that takes, for each graph and measure, the best of the ranked columns."""
        by_graph = zip(*(standing.showings for standing in self.ranked), strict=True)
        return Standing(VIRTUAL_BEST + self.where, tuple(map(_best_of, by_graph)))


def rankings(comparison: Comparison) -> list[Ranking]:
    by_question = defaultdict(list)
    for row in comparison.rows:
        by_question[row.question].append(row)
    return [
        _ranking(
            replace(comparison, rows=tuple(rows)), f" on {question}" if len(by_question) > 1 else ""
        )
        for question, rows in by_question.items()
    ]


def _ranking(comparison: Comparison, where: str) -> Ranking:
    shown, refused = _showings(comparison)
    subjects = dict.fromkeys(row.subject for row in comparison.rows)
    ran_on = {graph for own in shown.values() for graph in own}
    kept_out = {
        approach: reason
        for approach, reasons in refused.items()
        for graph, reason in reasons.items()
        if graph not in shown[approach] and (graph in ran_on or not ran_on)
    }
    free = {approach: own for approach, own in shown.items() if approach not in kept_out}
    field = _widest_field([set(own) for own in free.values()])
    in_order = [subject for subject in subjects if subject in field]
    entered = [
        Standing(approach.name, tuple(own[graph] for graph in in_order), approach)
        for approach, own in free.items()
        if field and field <= own.keys()
    ]
    ranked = [
        replace(each, rank=1 + sum(_merit(other) < _merit(each) for other in entered))
        for each in sorted(entered, key=_merit)
    ]
    apart = [
        Standing(approach.name, tuple(own.values()), approach, None, kept_out.get(approach))
        for approach, own in shown.items()
        if all(each.approach != approach for each in ranked)
    ]
    return Ranking(where, tuple(ranked), tuple(apart))


def _showings(
    comparison: Comparison,
) -> tuple[dict[Approach, dict[Subject, Showing]], dict[Approach, dict[Subject, StopReason]]]:
    """What ran, and why the rest could not. The keys are subjects, so equal graphs count once."""
    by_graph: dict[Subject, dict[Approach, dict[int, StoredRun]]] = defaultdict(dict)
    known: dict[Subject, list[int | None]] = defaultdict(list)
    for row in comparison.rows:
        known[row.subject].append(row.best_known)
        for approach, outcome in row.outcomes.items():
            for run in outcome.runs:
                by_graph[row.subject].setdefault(approach, {}).setdefault(run.settings.seed, run)
    present = {approach for columns in by_graph.values() for approach in columns}
    shown: dict[Approach, dict[Subject, Showing]] = {
        approach: {} for approach in comparison.approaches if approach in present
    }
    refused: dict[Approach, dict[Subject, StopReason]] = defaultdict(dict)
    for graph, columns in by_graph.items():
        best_here = _highest(run.value for seeds in columns.values() for run in seeds.values())
        for approach, seeds in columns.items():
            runs = []
            for run in seeds.values():
                if run.stop_reason in NOT_RUN and run.value is None:
                    refused[approach][graph] = run.stop_reason
                elif run.stop_reason is not StopReason.INTERRUPTED:  # it has not had its time yet
                    runs.append(run)
            if runs:
                shown[approach][graph] = Showing.of(runs, best_here, _highest(known[graph]))
    return shown, refused


def _widest_field(graphs: Sequence[set[Subject]]) -> set[Subject]:
    """The graphs of one column, chosen so that the most cells can be compared.

    So a sweep that was cut short is ranked on its whole rows, and a column that was tried on a
    few graphs does not shrink the field for the others.
    """
    return max(
        graphs,
        key=lambda own: (len(own) * sum(own <= other for other in graphs), len(own)),
        default=set(),
    )


def _merit(standing: Standing) -> tuple[float, ...]:
    means = standing.mean_gap, standing.par2
    return -standing.optimal, *(round(mean or 0, DIGITS) for mean in means)


def _best_of(showings: Sequence[Showing]) -> Showing:
    return replace(
        min(showings, key=lambda each: (not each.proven, each.gap, each.par2)),
        best=any(each.best for each in showings),
        par2=min(each.par2 for each in showings),
        log_seconds=min(each.log_seconds for each in showings),
        gap=min(each.gap for each in showings),
        primal_integral=min(each.primal_integral for each in showings),
    )


def _highest(values: Iterable[int | None]) -> int | None:
    return max((value for value in values if value is not None), default=None)

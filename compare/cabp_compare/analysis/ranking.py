"""The columns of a comparison in order of merit: by optima, mean gap and PAR-2."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cabp_compare.analysis.approach import Approach, problem_names
from cabp_compare.analysis.comparison import NOT_RUN, Comparison
from cabp_compare.analysis.measures import Showing, Standing
from cabp_compare.store.stored_run import StoredRun
from cabp_core.result import StopReason

VIRTUAL_BEST = "virtual best"
# Means that are equal but for rounding must tie.
DIGITS = 10


@dataclass(frozen=True)
class Ranking:
    """The ranking for one problem. Its ranked columns show the same graphs, in one order."""

    where: str
    """Words such as " on a line", if the comparison has several problems."""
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
    names = problem_names(row.problem for row in comparison.rows)
    found = []
    for problem, name in names.items():
        rows = tuple(row for row in comparison.rows if row.problem == problem)
        own = Comparison(rows, comparison.approaches)
        found.append(_ranking(own, f" on {name}" if len(names) > 1 else ""))
    return found


def _ranking(comparison: Comparison, where: str) -> Ranking:
    shown, refused = _showings(comparison)
    ran_on = {graph for own in shown.values() for graph in own}
    kept_out = {
        approach: reason
        for approach, reasons in refused.items()
        for graph, reason in reasons.items()
        if graph not in shown[approach] and (graph in ran_on or not ran_on)
    }
    free = {approach: own for approach, own in shown.items() if approach not in kept_out}
    field = _widest_field([set(own) for own in free.values()])
    entered = [
        Standing(approach.name, tuple(own[graph] for graph in sorted(field)), approach)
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
) -> tuple[dict[Approach, dict[str, Showing]], dict[Approach, dict[str, StopReason]]]:
    """What ran, and why the rest could not. The keys are digests, so equal graphs count once."""
    by_graph: dict[str, dict[Approach, dict[int, StoredRun]]] = defaultdict(dict)
    known: dict[str, list[int | None]] = defaultdict(list)
    for row in comparison.rows:
        known[row.sha256].append(row.best_known)
        for approach, outcome in row.outcomes.items():
            for run in outcome.runs:
                by_graph[row.sha256].setdefault(approach, {}).setdefault(run.settings.seed, run)
    present = {approach for columns in by_graph.values() for approach in columns}
    shown: dict[Approach, dict[str, Showing]] = {
        approach: {} for approach in comparison.approaches if approach in present
    }
    refused: dict[Approach, dict[str, StopReason]] = defaultdict(dict)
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


def _widest_field(graphs: Sequence[set[str]]) -> set[str]:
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

"""What a comparison comes to: its verdict, and the table of its ranking."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from cabp_compare.analysis.agreement import Agreement, agreements
from cabp_compare.analysis.comparison import Comparison
from cabp_compare.analysis.measures import Standing
from cabp_compare.analysis.ranking import VIRTUAL_BEST, Ranking, rankings
from cabp_compare.analysis.verdict import verdict
from cabp_compare.tables.reproduction import agreement_lines
from cabp_compare.tables.table import Cell, Column, Table
from cabp_core.result import StopReason

_MEASURES = {
    "optimal": "graphs that it proves; equal graphs count once",
    "best": "graphs on which no column has a higher value",
    "mean gap": "distance below the best known value, which may be our record; no labeling is 100%",
    "PAR-2": "mean time to a proof, a miss counting twice the time limit",
    "shifted mean": "geometric mean of the times, shifted by 1 s; a miss counts the time limit",
    "primal integral": "the gap, averaged over the time limit",
    "CPU": "processor time in all",
}
KEY = [
    ("rank", "by optima, then mean gap, then PAR-2"),
    *_MEASURES.items(),
    (VIRTUAL_BEST, "the best ranked column on each graph"),
    ("p", "Wilcoxon's signed-rank test on the gaps, with Holm's correction over all pairs"),
]
_NO_VERDICT = "There is no verdict, as the cross-check failed."
_REASONS = {
    StopReason.LICENSE_LIMIT: "its licence is too small for {} graphs",
    StopReason.UNAVAILABLE: "its solver was not available for {} graphs",
    None: "it has not been run to the end on {} graphs",
}


@dataclass(frozen=True)
class Conclusion:
    """Each problem has a ranking, a table and a verdict of its own."""

    rankings: Sequence[Ranking]
    tables: Sequence[Table]
    remarks: Sequence[str]
    verdicts: Sequence[str]
    agreements: Sequence[Agreement]
    reproduction: Sequence[str]
    """The agreements in words."""

    @classmethod
    def of(
        cls,
        comparison: Comparison,
        *,
        contradicted: bool,
        cores: int | None = None,
        most_named: int | None = None,
    ) -> Self:
        found = rankings(comparison)
        remarks = [remark for ranking in found for remark in _unranked(ranking)]
        verdicts = [_NO_VERDICT] if contradicted else list(map(verdict, found))
        twins = agreements(comparison)
        reproduction = [] if contradicted else agreement_lines(twins, cores, most_named)
        return cls(found, list(map(_table, found)), remarks, verdicts, twins, reproduction)


def _table(ranking: Ranking) -> Table:
    """The oracle and the columns without a rank stand under the rule."""
    below = [ranking.virtual_best] * (len(ranking.ranked) > 1) + list(ranking.apart)
    columns = [Column(title) for title in ("back end", "rank", "graphs", *_MEASURES)]
    rows, totals = ([_line(each) for each in part] for part in (ranking.ranked, below))
    return Table(f"ranking{ranking.where}", columns, rows, totals)


def _unranked(ranking: Ranking) -> list[str]:
    """Why each column that has no rank has none."""
    return [
        f"{each.name} is not ranked: "
        + _REASONS[each.kept_out_by].format("some of the" if each.showings else "these")
        for each in ranking.apart
    ]


def _line(standing: Standing) -> list[Cell]:
    ran = bool(standing.showings)
    return [
        Cell(standing.name, hint=standing.approach.settings if standing.approach else ""),
        _figure(standing.rank),
        _figure(len(standing.showings)),
        _figure(standing.optimal if ran else None),
        _figure(standing.best if ran else None),
        _figure(standing.mean_gap, "{:.1%}".format),
        _figure(standing.par2, "{:,.2f} s".format),
        _figure(standing.shifted_mean, "{:,.2f} s".format),
        _figure(standing.primal_integral, "{:.1%}".format),
        _figure(standing.cpu_seconds, "{:,.1f} s".format),
    ]


def _figure(number: float | None, write: Callable[[float], str] = str) -> Cell:
    return Cell("–") if number is None else Cell(write(number), number)

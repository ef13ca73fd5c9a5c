"""The table of a ranking, and why a column has no rank."""

from cabp_compare.analysis.measures import Standing
from cabp_compare.analysis.ranking import VIRTUAL_BEST, Ranking
from cabp_compare.tables.table import Cell, Column, Table
from cabp_core.result import StopReason

_MEASURES = {
    "optimal": "graphs that it proves optimal or infeasible; equal graphs count once",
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
_REASONS = {
    StopReason.LICENSE_LIMIT: "its licence is too small for {} graphs",
    StopReason.UNAVAILABLE: "its solver was not available for {} graphs",
    None: "it has not been run to the end on {} graphs",
}


def ranking_table(ranking: Ranking) -> Table:
    """The oracle and the columns without a rank stand under the rule."""
    below = (ranking.virtual_best, *ranking.apart) if len(ranking.ranked) > 1 else ranking.apart
    columns = [Column(title) for title in ("back end", "rank", "graphs", *_MEASURES)]
    rows, totals = ([_line(each) for each in part] for part in (ranking.ranked, below))
    return Table(f"ranking{ranking.where}", columns, rows, totals)


def unranked(ranking: Ranking) -> list[str]:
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
        Cell.of(standing.rank),
        Cell.of(len(standing.showings)),
        Cell.of(standing.optimal if ran else None),
        Cell.of(standing.best if ran else None),
        Cell.of(standing.mean_gap, "{:.1%}".format),
        Cell.of(standing.par2, "{:,.2f} s".format),
        Cell.of(standing.shifted_mean, "{:,.2f} s".format),
        Cell.of(standing.primal_integral, "{:.1%}".format),
        Cell.of(standing.cpu_seconds, "{:,.1f} s".format),
    ]

"""What each column built, and how hard its solver worked: the statistics of its runs."""

from collections.abc import Sequence
from statistics import median

from cabp_compare.analysis.measures import Standing
from cabp_compare.analysis.ranking import Ranking
from cabp_compare.tables.table import Cell, Column, Table
from cabp_core.result import STATISTICS


def effort_tables(rankings: Sequence[Ranking]) -> list[Table]:
    """For each problem, the medians over the runs of its ranking. Old results have none."""
    tables = []
    for ranking in rankings:
        standings = [each for each in (*ranking.ranked, *ranking.apart) if each.showings]
        told = [name for name in STATISTICS if any(_told(each, name) for each in standings)]
        columns = [Column("back end"), *(Column(name.replace("_", " ")) for name in told)]
        rows = [[Cell(each.name), *(_median(each, name) for name in told)] for each in standings]
        if told:
            tables.append(Table(f"size and effort of the median run{ranking.where}", columns, rows))
    return tables


def _told(standing: Standing, name: str) -> list[float]:
    runs = (run for showing in standing.showings for run in showing.runs)
    return [run.statistics[name] for run in runs if name in run.statistics]


def _median(standing: Standing, name: str) -> Cell:
    numbers = _told(standing, name)
    form = "{:,.3f}" if name.endswith("seconds") else "{:,.0f}"
    return Cell.of(median(numbers) if numbers else None, form.format)

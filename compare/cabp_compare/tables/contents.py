"""What the tables say."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from cabp_compare.analysis.approach import Approach
from cabp_compare.analysis.comparison import Comparison, Outcome, Row, solving_seconds
from cabp_compare.analysis.scores import scores_for
from cabp_compare.running.task import TRIED_AGAIN
from cabp_compare.tables.table import Cell, Column, Table
from cabp_compare.wording import span
from cabp_core.result import Status, StopReason

HERE, PUBLISHED, CONFIRMATION = "run here", "published", "confirmation"
# A few graphs from each of several families read better as one table than as many small ones.
_FEWEST_ROWS_A_TABLE = 4
_BLANK = Cell("")

_WITHOUT_LABELING = {
    StopReason.TIME_LIMIT: ("TO", "no labeling within the time limit"),
    StopReason.MEMORY_LIMIT: ("MO", "no labeling within the memory limit"),
    StopReason.ITERATION_LIMIT: ("none", "no labeling within the iteration limit"),
    StopReason.RANGE_EXHAUSTED: ("range", "no labeling in the range of k"),
    StopReason.INTERRUPTED: ("stopped", "interrupted before any labeling"),
    StopReason.LICENSE_LIMIT: ("licence", "too large for the solver's licence"),
    StopReason.UNAVAILABLE: ("missing", "the solver is not available"),
    StopReason.ERROR: ("error", "the solver failed"),
}
_PROVEN, _CUT_SHORT = ("*", "proven optimal"), ("!", "the run failed or was interrupted")
_THEOREM = ("theorem", "the optimum by the literature's theorems, never used as a bound")
_OPTIMUM = ("optimum", "as a run, the literature or our records claim it")
_CONFIRMED = ("confirmed by", "the solvers that each proved it here, in a run or a confirmation")
_CHECKED = ("(checked)", "the refutation was checked; any other is the solver's word")
_BOUND = ("bound", "the lowest upper bound proven here; in the published columns, theirs")
_RECORD = ("our record", "the best value that cabp holds; gaps are measured against it too")
_SECOND_HAND = ("?", "a second-hand published value")


def value_tables(comparison: Comparison, *, every_published_column: bool) -> list[Table]:
    families = comparison.families()
    if len(families) > 1 and len(comparison.rows) < _FEWEST_ROWS_A_TABLE * len(families):
        families = comparison.families(merged=True)
    return [
        _value_table(title, rows, comparison.approaches, every_published_column)
        for title, rows in families.items()
    ]


def summary_table(comparison: Comparison) -> Table:
    scores = scores_for(comparison.rows)
    body = []
    for approach in comparison.approaches:
        rows = [row for row in comparison.rows if approach in row.outcomes]
        tried = _number(sum(row.outcomes[approach].attempted for row in rows))
        earned = (_number(score.count(approach, rows)) for score in scores)
        body.append([Cell(approach.name, hint=approach.settings), tried, *earned])
    counts = [_highest_marked([line[2 + i] for line in body]) for i in range(len(scores))]
    body = [[*line[:2], *own] for line, *own in zip(body, *counts, strict=True)]
    titles = ["back end", "tried", *(score.name for score in scores)]
    by_name = ", by name" if len(comparison.distinct().rows) < len(comparison.rows) else ""
    return Table(f"summary{by_name}", [Column(title) for title in titles], body)


def legend(tables: Sequence[Table]) -> list[tuple[str, str]]:
    """Each mark that these tables use, and its meaning."""
    cells = [cell for table in tables for row in table.rows for cell in row[1:]]
    signs = {cell.mark or cell.text for cell in cells}
    entries = [_PROVEN, _CUT_SHORT, _SECOND_HAND, *_WITHOUT_LABELING.values()]
    entries = [entry for entry in entries if entry[0] in signs]
    if any(cell.spread for cell in cells):
        entries.append(("a (b, c–d)", "best (median, range) over the seeds, a failure counting 0"))
    return entries + [_CHECKED] * any(_CHECKED[0] in cell.text for cell in cells)


def definitions(comparison: Comparison, tables: Sequence[Table]) -> list[tuple[str, str]]:
    """What the headings of these tables, and of the summary, mean."""
    titles = {column.title for table in tables for column in table.columns}
    return [
        *(
            entry
            for entry in (_BOUND, _THEOREM, _RECORD, _OPTIMUM, _CONFIRMED)
            if entry[0] in titles
        ),
        *((score.name, score.meaning) for score in scores_for(comparison.rows)),
        ("tried", "graphs that neither a licence nor a missing solver ruled out"),
    ]


def _value_table(
    title: str, rows: Sequence[Row], approaches: Sequence[Approach], every_published_column: bool
) -> Table:
    ours = [approach for approach in approaches if any(approach in row.outcomes for row in rows)]
    published = _published_approaches(rows)
    columns = [Column("graph"), Column("n"), Column("m")]
    columns += [Column(approach.name, _conditions(approach, rows), HERE) for approach in ours]
    columns.append(Column(_BOUND[0], group=HERE))
    if with_bounds := every_published_column and any(row.published_bound for row in rows):
        columns.append(Column(_BOUND[0], group=PUBLISHED))
    if every_published_column:
        columns += [Column(a.name, _published_limit(a), PUBLISHED) for a in published]
    elif published:
        columns.append(Column("published", "best", PUBLISHED))
    if with_theorems := any(row.theorem for row in rows):
        columns.append(Column(_THEOREM[0], group=PUBLISHED))
    if with_records := any(
        row.record and row.record > (row.best.height if row.best else 0) for row in rows
    ):
        columns.append(Column(_RECORD[0]))
    if with_optima := any(row.optimum for row in rows):
        columns += [Column(title, group=CONFIRMATION) for title, _ in (_OPTIMUM, _CONFIRMED)]
    shown = published if every_published_column else []

    body = []
    for row in rows:
        line = [Cell(row.name), _number(row.vertices), _number(row.edges)]
        line += [_outcome_cell(row.outcomes.get(approach), row) for approach in ours]
        line.append(_number(row.upper_bound))
        if with_bounds:
            line.append(_number(row.published_bound))
        line += [_outcome_cell(row.outcomes.get(approach), row) for approach in shown]
        if published and not shown:
            line.append(_outcome_cell(row.best_published, row))
        if with_theorems:
            line.append(_number(row.theorem) if row.theorem else _BLANK)
        if with_records:
            line.append(_number(row.record))
        if with_optima:
            line += _optimum_cells(row)
        body.append(line)

    totals = []
    for score in scores_for(rows):
        counts = _highest_marked([_number(score.count(a, rows)) for a in [*ours, *shown]])
        line = [Cell(score.name, hint=score.meaning), _BLANK, _BLANK, *counts]
        line[3 + len(ours) : 3 + len(ours)] = [_BLANK] * (1 + with_bounds)
        totals.append(line + [_BLANK] * (len(columns) - len(line)))
    return Table(title, columns, body, totals)


def _published_approaches(rows: Sequence[Row]) -> list[Approach]:
    found = dict.fromkeys(approach for row in rows for approach in row.outcomes)
    return sorted(
        (approach for approach in found if approach.published),
        key=lambda approach: (approach.published_limit or 0, not approach.metaheuristic),
    )


def _published_limit(approach: Approach) -> str:
    return f"{approach.published_limit} s" if approach.published_limit else ""


def _conditions(approach: Approach, rows: Sequence[Row]) -> str:
    outcomes = (row.outcomes[approach] for row in rows if approach in row.outcomes)
    limits = f"{span(outcome.runs[0].settings.time_limit for outcome in outcomes)} s"
    variants = Comparison(tuple(rows), (approach,)).variants_of(approach)
    return f"{limits}, {len(variants)} variants" if len(variants) > 1 else limits


def _outcome_cell(outcome: Outcome | None, row: Row) -> Cell:
    if outcome is None:
        return _BLANK
    hint = outcome.runs[0].message if outcome.runs else ""
    hint += f" ({outcome.runs[0].variant})" if outcome.runs and outcome.runs[0].variant else ""
    if outcome.value is None:
        text, _ = _WITHOUT_LABELING.get(outcome.stop_reason, _WITHOUT_LABELING[StopReason.ERROR])
        return Cell(text, -1, hint=hint)
    cut_short = any(run.stop_reason in TRIED_AGAIN for run in outcome.runs)
    values = [run.value or 0 for run in outcome.runs]
    proofs = [solving_seconds(run) for run in outcome.runs if run.status is Status.OPTIMAL]
    second_hand = not outcome.runs and row.published and row.published.second_hand
    marks = {_PROVEN: outcome.proven, _CUT_SHORT: cut_short, _SECOND_HAND: second_hand}
    return Cell(
        str(outcome.value),
        outcome.value,
        mark=next((sign for (sign, _), applies in marks.items() if applies), ""),
        best=row.best is not None and outcome.rank == row.best.rank,
        spread=f"{median(values):g}, {span(values)}" if len(values) > 1 else "",
        time=f"{median(proofs):.{2 if median(proofs) < 1 else 1}f} s" if proofs else "",
        hint=hint,
    )


def _optimum_cells(row: Row) -> list[Cell]:
    if row.optimum is None:
        return [_BLANK, _BLANK]
    solvers = ", ".join(map(str, row.optimum.confirmers))
    return [_number(row.optimum.value), Cell(solvers or "–", len(row.optimum.paradigms))]


def _number(number: int | None) -> Cell:
    return Cell("–") if number is None else Cell(str(number), number)


def _highest_marked(cells: Sequence[Cell]) -> list[Cell]:
    highest = max((cell.number or 0 for cell in cells), default=0)
    return [replace(cell, best=cell.number == highest > 0) for cell in cells]

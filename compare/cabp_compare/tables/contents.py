"""What the tables say."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

from cabp_compare.analysis.approach import Approach
from cabp_compare.analysis.comparison import Comparison, Outcome, Row, solving_seconds
from cabp_compare.analysis.scores import scores_for
from cabp_compare.confirming.optima import Optimum
from cabp_compare.store.task import TRIED_AGAIN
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
_INFEASIBLE = ("infeasible", "proven to have no labeling")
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
        tried = Cell.of(sum(row.outcomes[approach].attempted for row in rows))
        earned = (Cell.of(score.count(approach, rows)) for score in scores)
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
    entries = [_PROVEN, _CUT_SHORT, _SECOND_HAND, _INFEASIBLE, *_WITHOUT_LABELING.values()]
    entries = [entry for entry in entries if entry[0] in signs]
    if any(cell.spread for cell in cells):
        entries.append(("a (b, c–d)", "best (median, range) over the seeds, a failure counting 0"))
    return [*entries, _CHECKED] if any(_CHECKED[0] in cell.text for cell in cells) else entries


def definitions(comparison: Comparison, tables: Sequence[Table]) -> list[tuple[str, str]]:
    """What the headings of these tables, and of the summary, mean."""
    titles = {column.title for table in tables for column in table.columns}
    headings = _BOUND, _THEOREM, _RECORD, _OPTIMUM, _CONFIRMED
    return [
        *(entry for entry in headings if entry[0] in titles),
        *((score.name, score.meaning) for score in scores_for(comparison.rows)),
        ("tried", "graphs that neither a licence nor a missing solver ruled out"),
    ]


def _value_table(
    title: str, rows: Sequence[Row], approaches: Sequence[Approach], every_published_column: bool
) -> Table:
    scores = scores_for(rows)
    columns = [Column("graph")]
    body = [[Cell(row.name)] for row in rows]
    counts: list[list[Cell]] = [[] for _ in scores]

    def add(column: Column, cells: Iterable[Cell], scored: Approach | None = None) -> None:
        columns.append(column)
        for line, cell in zip(body, cells, strict=True):
            line.append(cell)
        for line, score in zip(counts, scores, strict=True):
            line.append(Cell.of(score.count(scored, rows)) if scored else _BLANK)

    def add_approach(approach: Approach, subtitle: str, group: str) -> None:
        cells = (_outcome_cell(row.outcomes.get(approach), row) for row in rows)
        add(Column(approach.name, subtitle, group), cells, approach)

    add(Column("n"), (Cell.of(row.vertices) for row in rows))
    add(Column("m"), (Cell.of(row.edges) for row in rows))
    for approach in approaches:
        if any(approach in row.outcomes for row in rows):
            add_approach(approach, _conditions(approach, rows), HERE)
    add(Column(_BOUND[0], group=HERE), (_value(row.upper_bound) for row in rows))
    if every_published_column:
        if any(row.published_bound for row in rows):
            add(Column(_BOUND[0], group=PUBLISHED), (Cell.of(row.published_bound) for row in rows))
        for approach in _published_approaches(rows):
            limit = approach.published_limit
            add_approach(approach, f"{limit} s" if limit else "", PUBLISHED)
    elif any(row.published for row in rows):
        cells = (_outcome_cell(row.best_published, row) for row in rows)
        add(Column("published", "best", PUBLISHED), cells)
    if any(row.theorem for row in rows):
        cells = (Cell.of(row.theorem) if row.theorem else _BLANK for row in rows)
        add(Column(_THEOREM[0], group=PUBLISHED), cells)
    if any(row.record and row.record > (row.best.height if row.best else 0) for row in rows):
        add(Column(_RECORD[0]), (Cell.of(row.record) for row in rows))
    if any(optima := [row.optimum for row in rows]):
        cells = (_value(optimum.value) if optimum else _BLANK for optimum in optima)
        add(Column(_OPTIMUM[0], group=CONFIRMATION), cells)
        add(Column(_CONFIRMED[0], group=CONFIRMATION), map(_confirmers, optima))
    names = [Cell(score.name, hint=score.meaning) for score in scores]
    totals = [[name, *_highest_marked(line)] for name, line in zip(names, counts, strict=True)]
    return Table(title, columns, body, totals)


def _published_approaches(rows: Sequence[Row]) -> list[Approach]:
    found = dict.fromkeys(approach for row in rows for approach in row.outcomes)
    return sorted(
        (approach for approach in found if approach.published),
        key=lambda approach: (approach.published_limit or 0, not approach.metaheuristic),
    )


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
    log = outcome.runs[0].log if outcome.runs else None
    if outcome.value is None:
        if outcome.proven:
            return Cell(_INFEASIBLE[0], -1, best=outcome.ties(row.best), hint=hint, log=log)
        text, _ = _WITHOUT_LABELING.get(outcome.stop_reason, _WITHOUT_LABELING[StopReason.ERROR])
        return Cell(text, -1, hint=hint, log=log)
    cut_short = any(run.stop_reason in TRIED_AGAIN for run in outcome.runs)
    values = [run.value or 0 for run in outcome.runs]
    proofs = [solving_seconds(run) for run in outcome.runs if run.status is Status.OPTIMAL]
    second_hand = not outcome.runs and row.published and row.published.second_hand
    marks = {_PROVEN: outcome.proven, _CUT_SHORT: cut_short, _SECOND_HAND: second_hand}
    return Cell(
        str(outcome.value),
        outcome.value,
        mark=next((sign for (sign, _), applies in marks.items() if applies), ""),
        best=outcome.ties(row.best),
        spread=f"{median(values):g}, {span(values)}" if len(values) > 1 else "",
        time=f"{median(proofs):.{2 if median(proofs) < 1 else 1}f} s" if proofs else "",
        hint=hint,
        log=log,
    )


def _value(number: int) -> Cell:
    return Cell(_INFEASIBLE[0] if number < 0 else str(number), number)


def _confirmers(optimum: Optimum | None) -> Cell:
    if optimum is None:
        return _BLANK
    return Cell(", ".join(map(str, optimum.confirmers)) or "–", len(optimum.paradigms))


def _highest_marked(cells: Sequence[Cell]) -> list[Cell]:
    highest = max((cell.number or 0 for cell in cells), default=0)
    return [replace(cell, best=cell.number == highest > 0) for cell in cells]

"""results.csv, a line for each run, and ranking.csv and agreement.csv, a line for each column."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cabp_compare.analysis.agreement import Agreement
from cabp_compare.analysis.comparison import Comparison, Row
from cabp_compare.analysis.measures import Standing
from cabp_compare.analysis.ranking import Ranking
from cabp_compare.store.stored_run import StoredRun
from cabp_core.json_form import json_form
from cabp_core.result import STATISTICS
from cabp_core.terminal import printable

_DECIMALS = 6
_MEASURES = "optimal", "best", "par2", "shifted_mean", "mean_gap", "primal_integral", "cpu_seconds"
_RUN_HEADINGS = """instance family vertices edges backend column seed status stop_reason value
    upper_bound bound_source best_published seconds peak_memory_mb time_limit threads symmetry
    search lowest_k highest_k message graph_sha256 theorem solver_seconds problem confirmed_by
    confirming_solvers variant cpu_seconds shuffle certificate published_upper_bound best_known
    memory_limit_mb warm_start iterations polish log"""
# A spreadsheet would run the first kind as a formula, and turn the second into a number or a date.
_NOT_READ_AS_TEXT = re.compile(r"\s*[=+\-@].*|[\d\s.,:/%-]+([eE][+-]?\d+)?")


Record = dict[str, Any]


def run_records(comparison: Comparison) -> list[Record]:
    """All have the same keys: an option that any run has is a key of each."""
    options = sorted({name for run in comparison.runs for name in run.settings.options})
    return [
        _record(row, approach.name, run, options)
        for row in comparison.rows
        for approach in comparison.approaches
        if approach in row.outcomes
        for run in sorted(row.outcomes[approach].runs, key=lambda run: run.settings.seed)
    ]


def ranking_records(rankings: Sequence[Ranking]) -> list[Record]:
    lines = (line for each in rankings for line in (*each.ranked, *each.apart, each.virtual_best))
    return [_measures(line) for line in lines]


def agreement_records(agreements: Sequence[Agreement]) -> list[Record]:
    return [_counts(each) for each in agreements]


def agreement_csv(agreements: Sequence[Agreement]) -> str:
    """The headings stand even if no column has a twin."""
    return as_csv(agreement_records(agreements), _counts(Agreement("", "", ())))


def as_csv(records: Sequence[Mapping[str, object]], headings: Iterable[str] = ()) -> str:
    output = io.StringIO()
    writer = csv.writer(output, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_as_text, headings or records[0]))
    writer.writerows(map(_as_text, record.values()) for record in records)
    text = output.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel guesses wrongly


def _counts(agreement: Agreement) -> dict[str, object]:
    return {
        "backend": agreement.column,
        "published": agreement.twin,
        "cells": len(agreement.pairs),
        "equal": len(agreement.equal),
        "above": len(agreement.above),
        "below": len(agreement.below),
        "proven_here": agreement.proven_here,
        "proven_there": agreement.proven_there,
        "same_limit": not agreement.under_other_limits if agreement.pairs else None,
    }


def _measures(standing: Standing) -> dict[str, object]:
    counts = {"backend": standing.name, "rank": standing.rank, "graphs": len(standing.showings)}
    measures = {name: getattr(standing, name) for name in _MEASURES}
    return counts | {name: value and round(value, _DECIMALS) for name, value in measures.items()}


def _record(row: Row, column: str, run: StoredRun, options: Sequence[str]) -> Record:
    """What is not stated here is the run's attribute, or its setting, of that name."""
    lowest_k, highest_k = run.settings.k_range or (None, None)
    stated = {
        **run.settings.to_json(),
        "polish": run.settings.polish,
        "family": row.family,
        "column": column,
        "best_published": row.published.best_value if row.published else None,
        "lowest_k": lowest_k,
        "highest_k": highest_k,
        "theorem": row.theorem,
        "problem": str(run.problem),
        "confirmed_by": ", ".join(row.optimum.paradigms) if row.optimum else None,
        "confirming_solvers": ", ".join(map(str, row.optimum.confirmers)) if row.optimum else None,
        "published_upper_bound": row.published_bound,
        "best_known": row.best_known,
    }
    record = {
        name: stated[name] if name in stated else json_form(getattr(run, name))
        for name in _RUN_HEADINGS.split()
    }
    record |= {name: run.statistics.get(name) for name in STATISTICS}
    for name in options:
        record[f"option:{name}" if name in record else name] = run.settings.options.get(name)
    return record


def _as_text(field: object) -> object:
    if not isinstance(field, str):
        return field
    text = printable(field)
    return f"'{text}" if _NOT_READ_AS_TEXT.fullmatch(text) else text

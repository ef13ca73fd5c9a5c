"""Cross-check a results folder and write its outputs, from what it holds and nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event

from cabp_backends.registry import backend_names
from cabp_compare.analysis.comparison import Comparison
from cabp_compare.analysis.cross_check import CrossCheck, cross_check
from cabp_compare.analysis.known import subject_of
from cabp_compare.confirming.confirmation import Confirmation
from cabp_compare.confirming.optima import claimed_optima
from cabp_compare.confirming.request import Request, paradigm_of
from cabp_compare.plan import PlannedRun
from cabp_compare.report.gallery import make_gallery
from cabp_compare.report.page import html_page
from cabp_compare.report.provenance import provenance
from cabp_compare.store import Store
from cabp_compare.stored_run import StoredRun
from cabp_compare.tables.conclusion import KEY, Conclusion
from cabp_compare.tables.contents import definitions, legend, summary_table, value_tables
from cabp_compare.tables.latex import latex_document
from cabp_compare.tables.markdown import markdown_document
from cabp_compare.tables.notes import Note, confirmation_tally, notes
from cabp_compare.tables.spreadsheet import agreement_csv, ranking_csv, runs_csv
from cabp_compare.tables.terminal import print_tables
from cabp_core.output import write_text
from cabp_core.result import StopReason

_MOST_CELLS_NAMED_IN_TERMINAL = 6


def present(
    store: Store,
    plan: Sequence[PlannedRun] | None,
    close_ups: Sequence[str],
    notify: Callable[[str], object],
    requests: Sequence[Request] = (),
    cancel: Event | None = None,
) -> bool:
    """Print the plan's runs and write the whole folder's. False on a contradiction or an error."""
    with store.outputs_lock:
        # Runs end in any order, and the columns should not.
        order = {name: place for place, name in enumerate(backend_names())}
        results = sorted(
            store.results(),
            key=lambda run: (order.get(run.backend.partition(":")[0], len(order)), run.backend),
        )
        return not results or _present(
            store, results, plan, requests, close_ups, notify, cancel or Event()
        )


def _present(
    store: Store,
    results: Sequence[StoredRun],
    plan: Sequence[PlannedRun] | None,
    requests: Sequence[Request],
    close_ups: Sequence[str],
    notify: Callable[[str], object],
    cancel: Event,
) -> bool:
    confirmations = store.confirmations()
    check = cross_check(results, store.instance, confirmations)
    can_confirm = confirmations or any(paradigm_of(result.backend) for result in results)
    optima = claimed_optima(results, confirmations) if can_confirm else {}
    # A claim that a better labeling has overtaken is no longer of interest.
    current = [
        line
        for line in confirmations
        if (optimum := optima.get(subject_of(line))) and optimum.value == line.value
    ]
    shown, answers = results, current
    if plan is not None:
        answers = [answer for answer in store.find(requests) if answer]
        found = zip(plan, store.find(plan), strict=True)
        shown = [replace(result, instance=run.instance.name) for run, result in found if result]
    asked_for = Comparison.of(shown, optima)
    try:
        if shown:
            conclusion = _conclusion(asked_for, check, store, _MOST_CELLS_NAMED_IN_TERMINAL)
            print_tables(asked_for, _in_lines(asked_for, notes(asked_for, answers)), conclusion)
    finally:  # also when nobody reads the tables to their end
        for contradiction in check.contradictions:
            notify(f"CONTRADICTION: {contradiction}")
        _write_outputs(
            store, Comparison.of(results, optima), current, check, close_ups, notify, cancel
        )
    if check.unchecked:
        notify(f"not recounted, as the graph is not stored: {', '.join(check.unchecked)}")
    verdict = "FAILED, so do not use these results" if check.contradictions else "passed"
    notify(f"cross-check {verdict}; tables and report: {store.folder / 'report.html'}")
    reasons = [run.stop_reason for run in shown] + [answer.stop_reason for answer in answers]
    failed = plan is not None and StopReason.ERROR in reasons
    return not (check.contradictions or failed)


def _conclusion(
    comparison: Comparison, check: CrossCheck, store: Store, most_named: int | None = None
) -> Conclusion:
    cores = [machine.cores for sweep in store.sweeps() for machine in sweep.machines]
    return Conclusion.of(
        comparison,
        contradicted=bool(check.contradictions),
        cores=max(cores, default=None),
        most_named=most_named,
    )


def _in_lines(comparison: Comparison, remarks: Sequence[Note]) -> list[str]:
    return [*map(str, remarks), *filter(None, [confirmation_tally(comparison)])]


def _write_outputs(
    store: Store,
    comparison: Comparison,
    confirmations: Sequence[Confirmation],
    check: CrossCheck,
    close_ups: Sequence[str],
    notify: Callable[[str], object],
    cancel: Event,
) -> None:
    """The tables come first, so that they are there even if the figures are cut short."""
    summary = summary_table(comparison)
    tables = value_tables(comparison, every_published_column=True)
    conclusion = _conclusion(comparison, check, store)
    key = KEY + legend(tables) + definitions(comparison, tables)
    facts = provenance(comparison, store.sweeps())
    remarks = notes(comparison, confirmations)
    above = [f"CONTRADICTION: {contradiction}" for contradiction in check.contradictions]
    above += [*conclusion.verdicts, *conclusion.remarks, *conclusion.reproduction]
    below = _in_lines(comparison, remarks) + [f"{term}: {words}" for term, words in key + facts]
    every = [*conclusion.tables, summary, *tables]
    write_text(store.folder / "results.csv", runs_csv(comparison))
    write_text(store.folder / "ranking.csv", ranking_csv(conclusion.rankings))
    write_text(store.folder / "agreement.csv", agreement_csv(conclusion.agreements))
    write_text(store.folder / "results.md", markdown_document(above, every, below))
    write_text(store.folder / "results.tex", latex_document(above, every, below))
    gallery = make_gallery(comparison, conclusion.rankings, store, close_ups, cancel)
    page = html_page(comparison, check, conclusion, summary, tables, key, facts, remarks, gallery)
    write_text(store.folder / "report.html", page)
    if gallery.advice:
        notify(f"note: {gallery.advice}")

"""Cross-check a results folder and write its outputs, from what it holds and nothing else."""

from collections.abc import Callable, Sequence
from threading import Event

from cabp_compare.analysis.agreement import agreements
from cabp_compare.confirming.request import Request
from cabp_compare.plan.runs import PlannedRun
from cabp_compare.report.gallery import make_gallery
from cabp_compare.report.page import html_page
from cabp_compare.store.folder import Store
from cabp_compare.store.task import Line
from cabp_compare.tables.contents import definitions, legend, summary_table, value_tables
from cabp_compare.tables.findings import Findings
from cabp_compare.tables.latex import latex_document
from cabp_compare.tables.markdown import markdown_document
from cabp_compare.tables.provenance import provenance
from cabp_compare.tables.ranking_table import KEY
from cabp_compare.tables.spreadsheet import agreement_csv, ranking_csv, runs_csv
from cabp_compare.tables.terminal import print_tables
from cabp_core.output import write_text
from cabp_core.result import StopReason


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
        whole = Findings.of_folder(store)
        if not whole.comparison.rows:
            return True
        check, own = whole.check, whole if plan is None else whole.about(store, plan, requests)
        try:
            if own.comparison.rows:
                print_tables(own)
        finally:  # The files are written also when nobody reads the tables to their end.
            for contradiction in check.contradictions:
                notify(f"CONTRADICTION: {contradiction}")
            if advice := _write_outputs(store, whole, close_ups, cancel or Event()):
                notify(f"note: {advice}")
    if check.unchecked:
        notify(f"not recounted, as the graph is not stored: {', '.join(check.unchecked)}")
    verdict = "FAILED, so do not use these results" if check.contradictions else "passed"
    notify(f"cross-check {verdict}; tables and report: {store.folder / 'report.html'}")
    lines: list[Line] = [*own.comparison.runs, *own.confirmations]
    failed = plan is not None and any(line.stop_reason is StopReason.ERROR for line in lines)
    return not (check.contradictions or failed)


def _write_outputs(
    store: Store, found: Findings, close_ups: Sequence[str], cancel: Event
) -> str | None:
    """Returns any advice on the figures. They come last, as they may be cut short."""
    comparison = found.comparison
    summary = summary_table(comparison)
    tables = value_tables(comparison, every_published_column=True)
    key = KEY + legend(tables) + definitions(comparison, tables)
    facts = provenance(comparison, found.sweeps)
    above = [f"CONTRADICTION: {contradiction}" for contradiction in found.check.contradictions]
    above += [*found.verdicts, *found.unranked, *found.reproduction()]
    below = found.notes_in_lines + [f"{term}: {words}" for term, words in key + facts]
    every = [*found.ranking_tables, summary, *tables]
    write_text(store.folder / "results.csv", runs_csv(comparison))
    write_text(store.folder / "ranking.csv", ranking_csv(found.rankings))
    write_text(store.folder / "agreement.csv", agreement_csv(agreements(comparison)))
    write_text(store.folder / "results.md", markdown_document(above, every, below))
    write_text(store.folder / "results.tex", latex_document(above, every, below))
    gallery = make_gallery(found, store, close_ups, cancel)
    page = html_page(found, summary=summary, tables=tables, key=key, facts=facts, gallery=gallery)
    write_text(store.folder / "report.html", page)
    return gallery.advice

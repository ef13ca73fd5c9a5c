"""Write the tables and the report of a results folder."""

from collections.abc import Sequence
from threading import Event

from cabp_compare.analysis.agreement import agreements
from cabp_compare.report.gallery import make_gallery
from cabp_compare.report.page import html_page
from cabp_compare.store.folder import Store
from cabp_compare.tables.contents import definitions, legend, summary_table, value_tables
from cabp_compare.tables.effort import effort_tables
from cabp_compare.tables.findings import Findings
from cabp_compare.tables.latex import latex_document
from cabp_compare.tables.markdown import markdown_document
from cabp_compare.tables.provenance import provenance
from cabp_compare.tables.ranking_table import KEY
from cabp_compare.tables.spreadsheet import agreement_csv, as_csv, ranking_records, run_records
from cabp_core.output import write_text


def write_outputs(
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
    efforts = effort_tables(found.rankings)
    every = [*found.ranking_tables, *efforts, summary, *tables]
    write_text(store.folder / "results.csv", as_csv(run_records(comparison)))
    write_text(store.folder / "ranking.csv", as_csv(ranking_records(found.rankings)))
    write_text(store.folder / "agreement.csv", agreement_csv(agreements(comparison)))
    write_text(store.folder / "results.md", markdown_document(above, every, below))
    write_text(store.folder / "results.tex", latex_document(above, every, below))
    gallery = make_gallery(found, store, close_ups, cancel)
    page = html_page(
        found,
        summary=summary,
        tables=tables,
        efforts=efforts,
        key=key,
        facts=facts,
        gallery=gallery,
    )
    write_text(store.folder / "report.html", page)
    return gallery.advice

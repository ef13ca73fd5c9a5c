"""report.html: one file that asks nothing of the network."""

import re
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cabp_compare.analysis.comparison import Comparison, Row
from cabp_compare.tables.findings import Findings
from cabp_compare.tables.notes import confirmation_tally, confirmed_optima
from cabp_compare.wording import counted
from cabp_core.terminal import printable


def html_page(found: Findings, **parts: object) -> str:
    """The `parts` are the template's tables, key, facts and gallery."""
    comparison = found.comparison
    return _TEMPLATES.get_template("report.html").render(
        scope=_scope(comparison),
        headlines=_headlines(comparison.distinct().rows),
        has_equal_graphs=len(comparison.distinct().rows) < len(comparison.rows),
        found=found,
        confirmation_tally=confirmation_tally(comparison),
        optima=confirmed_optima(comparison),
        **parts,
    )


def html_summary(found: Findings) -> str:
    """The verdict and the ranking, as a notebook shows them."""
    return _TEMPLATES.get_template("summary.html").render(found=found)


def _scope(comparison: Comparison) -> str:
    names, graphs = len(comparison.rows), len(comparison.distinct().rows)
    scope = f"{counted(len(comparison.runs), 'run')} on {counted(graphs, 'graph')}"
    return scope if names == graphs else f"{scope}, which have {names:,} names"


def _headlines(rows: Sequence[Row]) -> list[tuple[int, int, str]]:
    """A count, what it is out of, and what it counts: all back ends taken together."""
    solved = [(row, best.height) for row in rows if (best := row.best_here) and best.height >= 0]
    proven = [row for row, value in solved if value == row.upper_bound]
    headlines = [
        (len(solved), len(rows), "graphs have a labeling"),
        (len(proven), len(rows), "are proven optimal"),
    ]
    if infeasible := sum(row.upper_bound < 0 for row in rows):
        headlines.append((infeasible, len(rows), "are proven to have no labeling"))
    if in_paper := sum(row.published is not None for row in rows):
        leads = [value - row.published.best_value for row, value in solved if row.published]
        headlines += [
            (sum(lead >= 0 for lead in leads), in_paper, "reach the best published value"),
            (sum(lead > 0 for lead in leads), in_paper, "are above it"),
        ]
    if with_theorem := sum(row.theorem is not None for row in rows):
        reached = sum(value >= row.theorem for row, value in solved if row.theorem)
        headlines.append((reached, with_theorem, "reach their theorem's value"))
    return headlines


def _harmless(value: object) -> object:
    plain = isinstance(value, str) and not isinstance(value, Markup)
    return printable(str(value)) if plain and not str(value).isprintable() else value


_TEMPLATES = Environment(
    loader=PackageLoader("cabp_compare.report"),
    autoescape=True,
    finalize=_harmless,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
# Anyone can have written a stored line, so nothing else becomes a link.
_TEMPLATES.tests["log_file"] = lambda name: bool(re.fullmatch(r"logs/[\w-]+\.log", name or ""))

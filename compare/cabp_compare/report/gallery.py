"""Which figures a report has. Without matplotlib it has none, and everything else is written."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial
from itertools import takewhile
from threading import Event

from cabp_compare.analysis.comparison import Comparison, Row
from cabp_compare.store.folder import Store
from cabp_compare.tables.findings import Findings
from cabp_core.drawing import missing_matplotlib
from cabp_core.errors import VerificationError
from cabp_core.output import replacing

# Each close-up adds about half a second and up to 100 kB to the page.
_MOST_CLOSE_UPS = 14
_CUT_SHORT = "figures are missing, as the command was interrupted; --report draws them"


@dataclass(frozen=True)
class Gallery:
    """Each picture is a data URI."""

    overviews: dict[str, str] = field(default_factory=dict)
    close_ups: dict[str, str] = field(default_factory=dict)
    advice: str | None = None


@contextmanager
def _quietly() -> Iterator[None]:
    """What matplotlib says of fonts, caches and layout is nothing that the reader can act on."""
    log = logging.getLogger("matplotlib")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        log.setLevel(level)


@_quietly()
def make_gallery(found: Findings, store: Store, patterns: Sequence[str], cancel: Event) -> Gallery:
    """Also saves the overviews as PDF files, for a paper. Setting `cancel` ends the drawing."""
    if cancel.is_set():
        return Gallery(advice=_CUT_SHORT)
    if advice := missing_matplotlib():
        return Gallery(advice=f"the report has no figures, as {advice}")
    import matplotlib

    from cabp_compare.report import figures, ranking_figures

    comparison, rankings = found.comparison, found.rankings
    chosen, colours = _chosen(comparison, patterns), figures.colours_of(comparison)
    unmatched = patterns and not chosen
    gallery = Gallery(advice="--draw matches no graph that has a labeling" if unmatched else None)
    with matplotlib.rc_context(figures.STYLE):
        overviews = {
            "gap_over_time": partial(ranking_figures.gap_over_time, rankings),
            "performance_profile": partial(ranking_figures.performance_profile, rankings),
            "cactus": partial(figures.cactus, rankings),
            "gaps": partial(figures.gaps, comparison.distinct()),
        }
        for name, draw in overviews.items():
            path = store.folder / f"{name}.pdf"
            if not cancel.is_set() and (figure := draw(colours)):
                gallery.overviews[name] = figures.as_data_uri(figure)
                figure.set_layout_engine("none")  # the layout is done, and is slow to repeat
                with replacing(path) as draft:
                    figure.savefig(draft)
            else:
                path.unlink(missing_ok=True)
        for row in takewhile(lambda _: not cancel.is_set(), chosen):
            with suppress(VerificationError):  # the cross-check reports a wrong labeling
                figure = figures.close_up(row, store.instance(row.name, row.sha256), colours)
                title = row.name if row.problem.is_plain else f"{row.name} on {row.question}"
                gallery.close_ups[title] = figures.as_data_uri(figure, pixels=True)
    return replace(gallery, advice=_CUT_SHORT) if cancel.is_set() else gallery


def _chosen(comparison: Comparison, patterns: Sequence[str]) -> list[Row]:
    """The graphs that match, or else a few from each family, spread over its sizes."""
    solved = [row for row in comparison.rows if row.best_here and row.best_here.value is not None]
    if patterns:
        return [row for row in solved if any(fnmatchcase(row.name, glob) for glob in patterns)]
    if len(solved) <= _MOST_CLOSE_UPS:
        return solved
    families = Comparison(tuple(solved), comparison.approaches).families()
    chosen = []
    for rows in families.values():
        share = min(len(rows), max(1, _MOST_CLOSE_UPS // len(families)))
        by_size = sorted(rows, key=lambda row: row.vertices)
        chosen += [by_size[(2 * i + 1) * len(rows) // (2 * share)] for i in range(share)]
    return chosen

"""The two plots of a ranking. Importing this needs matplotlib."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from cabp_compare.analysis.measures import Standing, gap_steps
from cabp_compare.analysis.ranking import Ranking
from cabp_compare.report.figures import (
    DASHES,
    SHORTEST_SECONDS,
    Colours,
    add_legend,
    logarithmic,
    proof_times,
)

Floats = NDArray[np.float64]

_MOMENTS = 300


def performance_profile(rankings: Sequence[Ranking], colours: Colours) -> Figure | None:
    """Dolan and Moré's profile of the time to proof. None if nothing was proven."""
    return _panels([each for each in rankings if each.virtual_best.optimal], _profile, colours)


def gap_over_time(rankings: Sequence[Ranking], colours: Colours) -> Figure | None:
    return _panels([each for each in rankings if each.ranked], _gaps, colours)


def time_ratios(ranking: Ranking) -> list[Floats]:
    """For each ranked column, its times over the fastest column's on the graphs that it proves."""
    times = np.array([proof_times(each) for each in ranking.ranked])
    fastest = times.min(axis=0)
    return [np.sort(own[own < np.inf] / fastest[own < np.inf]) for own in times]


def mean_gaps(standing: Standing, moments: Floats) -> Floats:
    """The mean gap at each of these times. A run that has ended keeps its last gap."""
    total = np.zeros(len(moments))
    for showing in standing.showings:
        for run in showing.runs:
            times, gaps = np.transpose(gap_steps(run, showing.best_known))
            total += gaps[np.searchsorted(times, moments, side="right") - 1] / len(showing.runs)
    return total / len(standing.showings)


Curves = list[tuple[Floats, Floats, str]]
"""For each ranked column: where its steps begin, their heights, and its figure in the legend."""


def _panels(
    rankings: Sequence[Ranking], curves: Callable[[Axes, Ranking], Curves], colours: Colours
) -> Figure | None:
    """A figure with one panel for each problem."""
    if not rankings:
        return None
    figure = Figure((7, 3.6 * len(rankings)))
    parts = figure.subfigures(len(rankings), squeeze=False)[:, 0]
    for part, ranking in zip(parts, rankings, strict=True):
        ax = part.add_subplot()
        drawn = zip(ranking.ranked, curves(ax, ranking), strict=True)
        for place, (standing, (x, y, score)) in enumerate(drawn):
            ax.step(
                x,
                y,
                DASHES[place % len(DASHES)],
                where="post",
                color=colours[standing.approach] if standing.approach else None,
                linewidth=1.8,
                clip_on=False,
                label=f"{standing.name}: {score}",
            )
        ax.margins(x=0)
        ax.set_ylim(bottom=0)
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        ax.grid()
        add_legend(figure, ax.get_lines(), part)
    return figure


def _profile(ax: Axes, ranking: Ranking) -> Curves:
    ratios = time_ratios(ranking)
    end = max(2.0, 1.25 * np.concatenate(ratios).max())
    logarithmic(ax, end)
    ax.set_xlabel("time to proof, as a multiple of the fastest column's")
    ax.set_ylabel(f"share of the {ranking.graphs:,} graphs")
    curves = []
    for own in ratios:
        steps = np.unique([1.0, *own, end])
        shares = np.searchsorted(own, steps, side="right") / ranking.graphs
        curves.append((steps, shares, f"{len(own):,} proven"))
    return curves


def _gaps(ax: Axes, ranking: Ranking) -> Curves:
    runs = [run for each in ranking.ranked for showing in each.showings for run in showing.runs]
    end = max(max(run.settings.time_limit, run.seconds) for run in runs)
    first = min((run.trace[0].seconds for run in runs if run.trace), default=end)
    start = min(max(first, SHORTEST_SECONDS), end) / 1.5
    moments = np.geomspace(start, end, _MOMENTS)
    logarithmic(ax, end / start)
    ax.set(xlabel="seconds", ylabel="mean gap to the best value known")
    return [(moments, mean_gaps(each, moments), f"{each.mean_gap:.1%}") for each in ranking.ranked]

"""The plots of the report. Importing this needs matplotlib."""

import math
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from itertools import cycle
from statistics import fmean

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from cabp_compare.analysis.approach import Approach
from cabp_compare.analysis.comparison import Comparison, Outcome, Row
from cabp_compare.analysis.measures import Standing
from cabp_compare.analysis.ranking import Ranking
from cabp_compare.analysis.scores import gap_to_best, gap_to_bound
from cabp_compare.wording import shortened
from cabp_core.drawing import any_script, draw_labeling
from cabp_core.graph import Instance
from cabp_core.result import Result, Status
from cabp_core.terminal import printable

Colours = Mapping[Approach, str]

# Okabe and Ito's colours, which colour-blind readers can tell apart, then more.
_PALETTE = (
    "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9"
    " #5d3a9b #8c6d31 #333333 #94a000 #a50f2d #9aa5b1"
)
# What a legend's font needs, about. Its entry's line is as wide as so many letters.
_LETTERS_AN_INCH, _LETTERS_A_LINE, _INCHES_A_ROW = 13, 9, 0.2
# Curves that coincide stay visible.
DASHES = ("-", "--", "-.", ":")
_GREY = "#6b7280"
SHORTEST_SECONDS = 0.01  # a logarithmic axis has no zero
# The close-ups have these. Higher is sharper, and makes the page larger.
_DPI, _QUALITY = 110, 70
STYLE = matplotlib.RcParams(
    {
        "font.size": 9,
        "text.parse_math": False,
        "text.usetex": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": _GREY,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "grid.color": "#e5e7eb",
        "legend.frameon": False,
        "figure.constrained_layout.use": True,
        "pdf.fonttype": 42,
    }
)


def colours_of(comparison: Comparison) -> dict[Approach, str]:
    return dict(zip(comparison.approaches, cycle(_PALETTE.split())))


def add_legend(figure: Figure, handles: Sequence[Artist], part: FigureBase | None = None) -> None:
    """Under the figure, or one part of it. The figure grows, so that its plots never shrink."""
    room = int(figure.get_figwidth() * _LETTERS_AN_INCH) - _LETTERS_A_LINE
    labels = [shortened(printable(str(handle.get_label())), room) for handle in handles]
    across = max(1, room // (max(map(len, labels)) + _LETTERS_A_LINE))
    figure.set_figheight(figure.get_figheight() + _INCHES_A_ROW * math.ceil(len(labels) / across))
    (part or figure).legend(handles, labels, loc="outside lower center", ncols=across)


def as_data_uri(figure: Figure, *, pixels: bool = False) -> str:
    """In `pixels`, a drawing of thousands of edges is a fraction of the size."""
    image = BytesIO()
    with any_script():
        if pixels:
            figure.savefig(image, format="webp", dpi=_DPI, pil_kwargs={"quality": _QUALITY})
        else:
            figure.savefig(image, format="svg", metadata={"Date": None})
    kind = "webp" if pixels else "svg+xml"
    return f"data:image/{kind};base64,{b64encode(image.getvalue()).decode()}"


def proof_times(standing: Standing) -> list[float]:
    """Its time to proof on each of its graphs, which is infinite where it has none."""
    return [max(showing.seconds_to_proof, SHORTEST_SECONDS) for showing in standing.showings]


def cactus(rankings: Sequence[Ranking], colours: Colours) -> Figure | None:
    """How many graphs each column has proven by each time. None if nothing was proven."""
    standings = [each for r in rankings for each in (*r.ranked, *r.apart) if each.showings]
    if not any(each.optimal for each in standings):
        return None
    figure = Figure((10, 3.6))
    ax = figure.add_subplot()
    first = min(min(proof_times(each)) for each in standings) / 1.5
    handles: list[Line2D] = []
    for standing in standings:
        times = sorted(proof_times(standing))[: standing.optimal]
        limits = (run.settings.time_limit for each in standing.showings for run in each.runs)
        end = max([first, *times, *limits])
        counts = [*range(len(times) + 1), len(times)]
        handles += ax.step(
            [first, *times, end],
            counts,
            where="post",
            linestyle=DASHES[len(handles) % len(DASHES)],
            color=colours[standing.approach] if standing.approach else None,
            marker="o",
            markersize=2.5,
            markevery=slice(1, -1),
            linewidth=1.5 if times else 0,
            label=f"{standing.name}: {len(times)} of {len(standing.showings)}",
        )
    _time_axis(ax)
    ax.set_ylabel("distinct graphs proven")
    add_legend(figure, handles)
    return figure


def gaps(comparison: Comparison, colours: Colours) -> Figure | None:
    """None if no solver could be run at all."""
    tried = {
        approach: colour
        for approach, colour in colours.items()
        if _attempted(approach, comparison.rows)
    }
    if not tried:
        return None
    families = comparison.families()
    figure = Figure((10, 1.3 + len(families) * (0.2 + 0.13 * len(tried))))
    left, right = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.06})
    _gap_panel(left, "value below the best known value", gap_to_best, families, tried)
    _gap_panel(right, "value below the run's own upper bound", gap_to_bound, families, tried)
    names = [f"{name} ({len(rows)})" for name, rows in families.items()]
    left.set_yticks(range(len(families)), names)
    left.set_ylim(len(families) - 0.5, -0.5)
    add_legend(figure, _keys(tried))
    return figure


def close_up(row: Row, instance: Instance | None, colours: Colours) -> Figure:
    """One graph: how each approach's best run went, and the best labeling."""
    figure = Figure((11, 5.4))
    progress, drawing = (half.add_subplot() for half in figure.subfigures(1, 2, squeeze=False)[0])
    traced = {a: colour for a, colour in colours.items() if any(r.trace for r in _runs(row, a)[:1])}
    for approach, colour in traced.items():
        _trace(progress, _runs(row, approach)[0], colour)
    keys = [*_keys(traced), Line2D([], [], color=_GREY, linestyle="--", label="upper bound")]
    if row.published:
        value = row.published.best_value
        label = f"best published: {value}"
        keys.append(progress.axhline(value, color="black", ls=":", linewidth=1, label=label))
    _time_axis(progress)
    progress.set(ylabel="k", title="value and upper bound over time")
    add_legend(figure, keys)
    if instance and row.best_here and (labeling := row.best_here.runs[0].labeling):
        draw_labeling(instance, row.problem.labels_in(instance, labeling), drawing, row.problem)
    else:
        drawing.set_axis_off()
    return figure


def _trace(ax: Axes, run: Result, colour: str) -> None:
    points = [*run.trace, run.trace[-1]._replace(seconds=run.seconds)]
    times = [max(point.seconds, SHORTEST_SECONDS) for point in points]
    values = [np.nan if point.value is None else point.value for point in points]
    ax.step(times, [p.upper_bound for p in points], "--", where="post", color=colour, linewidth=1)
    ax.step(times, values, where="post", color=colour, linewidth=1.6)
    proven = run.status is Status.OPTIMAL
    ax.plot(times[-1], values[-1], "*" if proven else "o", color=colour, ms=12 if proven else 4)


def _gap_panel(
    ax: Axes,
    title: str,
    gap: Callable[[Outcome, Row], float],
    families: Mapping[str, Sequence[Row]],
    colours: Colours,
) -> None:
    """A bar for each mean, and a dot for each graph."""
    height = 0.8 / len(colours)
    for place, rows in enumerate(families.values()):
        if place % 2 == 0:
            ax.axhspan(place - 0.5, place + 0.5, color="#f5f6f8", zorder=0)
        for lane, (approach, colour) in enumerate(colours.items()):
            if found := [gap(row.outcomes[approach], row) for row in _attempted(approach, rows)]:
                y = place - 0.4 + height * (lane + 0.5)
                ax.barh(y, fmean(found), height * 0.85, color=colour, alpha=0.35)
                ax.plot(found, [y] * len(found), "o", color=colour, ms=2.8, mew=0, clip_on=False)
    ax.set_xlim(0, min(1, max(0.01, ax.get_xlim()[1])))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")
    ax.set_title(title)


def logarithmic(ax: Axes, spread: float) -> None:
    """`spread` is the ratio of the axis's two ends."""
    ax.set_xscale("log")
    subs = (1, 1.5, 2, 3, 5, 7) if spread < 10 else (1, 2, 5) if spread < 500 else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=subs))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def _time_axis(ax: Axes) -> None:
    """Logarithmic, unless the times span less than a factor of ten."""
    earliest, latest = ax.dataLim.intervalx
    if latest > 10 * earliest:
        logarithmic(ax, latest / earliest)
    else:
        ax.set_xlim(left=0)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.set_xlabel("seconds")
    ax.set_ylim(bottom=0)
    ax.grid()


def _keys(colours: Colours) -> list[Line2D]:
    return [
        Line2D([], [], color=colour, linewidth=3, label=approach.name)
        for approach, colour in colours.items()
    ]


def _attempted(approach: Approach, rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if approach in row.outcomes and row.outcomes[approach].attempted]


def _runs(row: Row, approach: Approach) -> tuple[Result, ...]:
    return row.outcomes[approach].runs if approach in row.outcomes else ()

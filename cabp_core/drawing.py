"""Draw a labeling: each vertex at its label on the cycle or line, each edge a chord or an arch."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cabp_core.errors import InputError
from cabp_core.graph import Instance, Ints
from cabp_core.output import check_writable, replacing
from cabp_core.problem import PLAIN, Problem
from cabp_core.settings import Host

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FILE_TYPES = ("png", "svg", "pdf", "eps", "jpg", "jpeg")
FIGURE_INCHES = (7.0, 7.4)
_INK, _EDGE, _TIGHT, _FIXED = "#1f2933", "#5b7c99", "#d1401f", "#1b7f4d"
# A user's names are drawn as they are, whatever dollar signs they hold.
_AS_TEXT: dict[str, Any] = {"color": _INK, "parse_math": False, "usetex": False}
# Above this many vertices their names would overlap, so only a scale of labels is written.
_MOST_NAMED_VERTICES = 72
_MOST_NAMED_ON_A_LINE = 40
_LONGEST_NAME = 14
# More chords than this add time and file size, and no more to see.
_MOST_CHORDS = 20_000
_MOST_VECTOR_CHORDS = 1_500


def missing_matplotlib() -> str | None:
    """What to install before anything can be drawn, if anything."""
    if find_spec("matplotlib") is None:
        return "drawing needs matplotlib: pip install matplotlib (or cabp's [plot] extra)"
    return None


def check_drawable(path: Path) -> None:
    """Fail now, not after solving, if no drawing could be saved to `path`."""
    _require_matplotlib()
    if path.suffix[1:].lower() not in FILE_TYPES:
        raise InputError(f"cannot draw {path}: its name must end in .{', .'.join(FILE_TYPES)}")
    check_writable(path)


def save_drawing(
    instance: Instance, labels: ArrayLike, path: Path, problem: Problem = PLAIN
) -> None:
    check_drawable(path)
    from matplotlib.figure import Figure  # not pyplot, which wants a screen and the main thread

    figure = Figure(FIGURE_INCHES, dpi=150, layout="constrained")
    draw_labeling(instance, labels, figure.add_subplot(), problem)
    with replacing(path) as draft, any_script():
        figure.savefig(draft)


@contextmanager
def any_script() -> Iterator[None]:
    """A letter that the font lacks is drawn as a box, without a warning for each."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def draw_labeling(
    instance: Instance, labels: ArrayLike, ax: "Axes | None" = None, problem: Problem = PLAIN
) -> "Axes":
    """On a cycle, labels run clockwise from 1 at the top. The edges that set the value are red."""
    _require_matplotlib()
    graph, host, n = instance.graph, problem.host, problem.size(instance.graph.n)
    values, labels = problem.edge_values(instance, labels), np.asarray(labels, dtype=np.int32)
    value = int(values.min())
    tight = values == value
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=FIGURE_INCHES, layout="constrained")[1]
    ends = labels[graph.edges]
    _draw_chords(ax, host, n, ends[~tight], _EDGE, "other edges", ink=4.5, width=0.9)
    _draw_chords(ax, host, n, ends[tight], _TIGHT, "tightest edges", ink=7.0, width=1.6)
    if host is Host.LINE:
        _draw_line(ax, instance, labels, problem, np.unique(ends[tight]))
    else:
        if n <= _MOST_NAMED_VERTICES:
            reach = _draw_named_vertices(ax, instance, labels, problem)
        else:
            reach = _draw_scale(ax, n, labels, np.unique(ends[tight]))
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    where = "" if problem.is_plain else f" on {problem}"
    reason = "that allow no more" if problem.weighted else f"at distance {value}"
    ax.set_axis_off()
    ax.set_title(
        f"{_legible(instance.name, 40)}: value {value}{where}\n{graph.n:,} vertices;"
        f" red marks the {int(tight.sum()):,} of {graph.m:,} edges {reason}",
        fontsize=10,
        **_AS_TEXT,
    )
    return ax


def _draw_chords(
    ax: "Axes", host: Host, n: int, ends: Ints, colour: str, name: str, *, ink: float, width: float
) -> None:
    """The more chords, the thinner and fainter each, so that the total stays about `ink`."""
    from matplotlib.collections import LineCollection

    if len(ends) > _MOST_CHORDS:
        ends = np.random.default_rng(0).choice(ends, _MOST_CHORDS, replace=False)
    strength = min(1.0, ink / np.sqrt(len(ends) + 1))
    chords = LineCollection(
        list(_position(ends, n) if host is Host.CYCLE else _arches(ends, n)),
        colors=colour,
        alpha=max(strength, 0.04),
        linewidths=width * max(strength**0.5, 0.4),
        label=name,
        rasterized=len(ends) > _MOST_VECTOR_CHORDS,
    )
    ax.add_collection(chords)


def _draw_named_vertices(ax: "Axes", instance: Instance, labels: Ints, problem: Problem) -> float:
    """A disc holds each label, and the vertex's name stands outside it. Returns the radius used."""
    n = problem.size(instance.graph.n)
    disc = min(0.07, 2.8 / n)
    font = min(9.0, 3 + 170 / n)
    _draw_discs(ax, _position(np.arange(1, n + 1), n), disc, font, instance, labels, problem)
    names = _names_by_label(instance, labels)
    longest = max(map(len, names.values()))
    for label, name in names.items():
        x, y = _position(label, n)
        upright = longest <= 3
        radius = 1 + disc + (0.065 if upright else 0.02)
        ax.text(
            radius * x,
            radius * y,
            name,
            rotation=0 if upright else np.degrees(np.arctan2(y, x)) + 180 * (x < 0),
            rotation_mode="anchor",
            ha="center" if upright else "right" if x < 0 else "left",
            va="center",
            size=font + 0.5,
            **_AS_TEXT,
        )
    key = "discs: labels; outside: vertices" + _key(problem)
    ax.text(0.5, 0, key, transform=ax.transAxes, ha="center", va="top", size=8, color=_EDGE)
    return 1.08 + disc + 0.032 * longest


def _draw_line(
    ax: "Axes", instance: Instance, labels: Ints, problem: Problem, tight_labels: Ints
) -> None:
    """Label 1 is on the left. Names stand below their discs, or else a scale of labels does."""
    from matplotlib.ticker import MaxNLocator

    n = problem.size(instance.graph.n)
    ax.set(xlim=(-1.1, 1.1), ylim=(-0.5, 1.05), aspect="equal")
    if n > _MOST_NAMED_ON_A_LINE:
        for shown, colour in ((labels, _INK), (tight_labels, _TIGHT)):
            x, y = _on_line(shown, n).T
            size = max(1.5, min(18.0, (200 / n) ** 2 * 2))
            ax.scatter(x, y, size, colour, lw=0, zorder=3, rasterized=n > _MOST_VECTOR_CHORDS)
        ticks = MaxNLocator(8, steps=[1, 2, 5, 10], integer=True).tick_values(0, n)
        for label in [1, *(int(tick) for tick in ticks if 1 < tick <= n)]:
            ax.text(_on_line(label, n)[0], -0.04, str(label), ha="center", va="top", size=8)
        return
    disc, font = min(0.06, 0.95 / n), min(9.0, 2 + 130 / n)
    _draw_discs(ax, _on_line(np.arange(1, n + 1), n), disc, font, instance, labels, problem)
    names = _names_by_label(instance, labels)
    rotation = 0 if max(map(len, names.values())) <= 2 else 90
    below, size = -disc - 0.02, font + 0.5
    for name, (x, _) in zip(names.values(), _on_line(list(names), n), strict=True):
        ax.text(x, below, name, rotation=rotation, ha="center", va="top", size=size, **_AS_TEXT)
    key = "discs: labels; below: vertices" + _key(problem)
    ax.text(0, -0.5, key, ha="center", size=8, color=_EDGE)


def _draw_discs(
    ax: "Axes",
    spots: NDArray[np.float64],
    radius: float,
    font: float,
    instance: Instance,
    labels: Ints,
    problem: Problem,
) -> None:
    """One for each label: hollow if it is unused, and green if its vertex is fixed there."""
    from matplotlib.patches import Circle

    fixed = {own.lowest for own in problem.allowed_by_index(instance).values() if len(own) == 1}
    used = set(labels.tolist())
    for label, (x, y) in enumerate(spots, 1):
        face, text = (
            (_FIXED if label in fixed else _INK, "white") if label in used else ("white", _EDGE)
        )
        outline = 0 if label in used else 0.6
        ax.add_patch(Circle((x, y), radius, fc=face, ec=_EDGE, linewidth=outline, zorder=3))
        ax.text(x, y, str(label), ha="center", va="center_baseline", size=font, color=text)


def _names_by_label(instance: Instance, labels: Ints) -> dict[int, str]:
    """Vertices that share a label are listed, or if that is too long counted."""
    holders: dict[int, list[str]] = {}
    for name, label in zip(instance.vertex_names, labels.tolist(), strict=True):
        holders.setdefault(label, []).append(name)
    return {
        label: _legible(text, _LONGEST_NAME)
        if len(own) == 1 or len(text) <= _LONGEST_NAME
        else f"{len(own):,} vertices"
        for label, own in holders.items()
        for text in [", ".join(own)]
    }


def _key(problem: Problem) -> str:
    may_have_holes = (problem.labels or problem.shared) and not problem.constraints.uses.at_least
    any_fixed = any(len(labels) == 1 for _, labels in problem.allowed)
    return ("; hollow: unused" if may_have_holes else "") + ("; green: fixed" if any_fixed else "")


def _draw_scale(ax: "Axes", n: int, labels: Ints, tight_labels: Ints) -> float:
    """A dot for each vertex and a mark at round labels. Returns the radius used."""
    from matplotlib.ticker import MaxNLocator

    size = max(1.5, min(18.0, (420 / n) ** 2 * 2))
    for shown, colour in ((np.sort(labels), _INK), (tight_labels, _TIGHT)):
        x, y = _position(shown, n).T
        ax.scatter(x, y, size, colour, linewidths=0, zorder=3, rasterized=n > _MOST_VECTOR_CHORDS)
    round_labels = MaxNLocator(14, steps=[1, 2, 5, 10], integer=True).tick_values(0, n)
    for label in [1, *(int(tick) for tick in round_labels if 1 < tick < 0.97 * n)]:
        spot = _position(label, n)
        ax.plot(*np.outer(spot, [1.02, 1.045]), color=_INK, linewidth=0.8)
        x, y = spot * [1.13, 1.1]
        ax.text(x, y, str(label), ha="center", va="center", size=8, color=_INK)
    return 1.2


def _position(labels: ArrayLike, n: int) -> NDArray[np.float64]:
    angles = 2 * np.pi * (np.asarray(labels) - 1) / n
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1)


def _on_line(labels: ArrayLike, n: int) -> NDArray[np.float64]:
    x = 2 * (np.asarray(labels) - 1) / (n - 1) - 1
    return np.stack([x, np.zeros_like(x)], axis=-1)


def _arches(ends: Ints, n: int) -> NDArray[np.float64]:
    """A half circle over each pair of labels, so that a longer edge stands higher."""
    x = _on_line(ends, n)[..., 0]
    centres, radii = x.mean(axis=1, keepdims=True), np.abs(np.diff(x, axis=1)) / 2
    angles = np.linspace(0, np.pi, 49)
    return np.stack([centres + radii * np.cos(angles), radii * np.sin(angles)], axis=-1)


def _legible(text: str, longest: int) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _require_matplotlib() -> None:
    if advice := missing_matplotlib():
        raise InputError(advice)

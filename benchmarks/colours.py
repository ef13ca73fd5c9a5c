"""How unlike neighbours look, and how long it takes: `python -m benchmarks.colours [PICTURE]`."""

import sys
import time
from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cache
from itertools import cycle
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from coloraide import Color
from matplotlib.colors import to_hex, to_rgb
from numpy.typing import NDArray
from scipy.spatial import KDTree

import cabp
from cabp.colouring.palette import ring_of

if TYPE_CHECKING:
    Regions = nx.Graph[Hashable]
Colours = dict[Hashable, str]


def cells(side: int, count: int, *, crowding: float = 1, radius: float = np.inf) -> NDArray[Any]:
    """Each pixel belongs to the nearest seed within the radius. Seeds may crowd in one corner."""
    seeds = side * np.random.default_rng(0).random((count, 2)) ** crowding
    distance, nearest = KDTree(seeds).query(np.indices((side, side)).reshape(2, -1).T, workers=-1)
    return np.where(distance <= radius, nearest + 1, 0).reshape(side, side)


def clusters(count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Overlapping clouds, with each point in the cluster of the nearest centre."""
    rng = np.random.default_rng(0)
    centres = 20 * rng.random((count, 2))
    xy = np.repeat(centres, 300, axis=0) + rng.normal(0, 0.7, (300 * count, 2))
    return xy, np.asarray(KDTree(centres).query(xy)[1])


def colourings(graph: "Regions", palette: list[str]) -> Iterator[tuple[str, Colours]]:
    yield "cycling", dict(zip(graph, cycle(palette)))
    yield "greedy", {v: palette[c % len(palette)] for v, c in nx.greedy_color(graph).items()}
    yield "greedy, farthest colour", _farthest_first(graph, palette)
    yield "cabp.colors", cabp.colors(graph, palette)


def _farthest_first(graph: "Regions", palette: list[str]) -> Colours:
    """By falling degree, each takes the colour that is least like those beside it."""
    colours: Colours = {}
    for v in sorted(graph, key=lambda v: -len(graph[v])):
        beside = [colours[u] for u in graph[v] if u in colours]
        colours[v] = max(palette, key=lambda c: min((difference(c, b) for b in beside), default=0))
    return colours


@cache
def difference(a: str, b: str) -> float:
    """CIEDE2000, which both `cabp.colors` and the farthest-first choice aim at."""
    return Color(a).delta_e(b, method="2000")


def report_distances() -> None:
    graphs = {
        "cell image": cabp.graph_of_image(cells(600, 400, radius=22)),
        "map": cabp.graph_of_image(cells(600, 100, crowding=1.5)),
        "nuclei": cabp.graph_of_image(cells(600, 300, radius=8)),
        "cluster plot": cabp.graph_of_points(*clusters(30)),
    }
    palettes = {"12 hues": ring_of(12)} | {
        name: [to_hex(plt.get_cmap(name)(i)) for i in range(size)]
        for name, size in (("tab10", 10), ("tab20", 20))
    }
    print("CIEDE2000 between neighbours: smallest / 5th percentile (colours used, how often)")
    for name, graph in graphs.items():
        for palette_name, palette in palettes.items():
            print(f"{name}, {len(graph)} regions, {graph.size()} edges, {palette_name}")
            for method, colours in colourings(graph, palette):
                apart = [difference(colours[u], colours[v]) for u, v in graph.edges]
                figures = f"{min(apart):4.1f} / {np.percentile(apart, 5):4.1f}"
                uses = Counter(colours.values()).values()
                print(f"  {method:24} {figures} ({len(uses)}, {min(uses)} to {max(uses)})")


def report_times() -> None:
    for count in 400, 5000, 100_000:
        image, started = cells(2000, count), time.perf_counter()
        graph, read = cabp.graph_of_image(image), time.perf_counter()
        colours, done = cabp.colors(graph), time.perf_counter()
        smallest = min(difference(colours[u], colours[v]) for u, v in graph.edges)
        times = f"graph {read - started:.2f} s, colours {done - read:.2f} s"
        print(f"2000 × 2000 pixels, {len(graph)} cells: {times}, smallest {smallest:.1f}")


def draw(path: str) -> None:
    """The picture of the manual."""
    figure, rows = plt.subplots(2, 3, figsize=(8.4, 6.1), layout="constrained")
    for axes, radius in zip(rows, (26, 9), strict=True):
        graph = cabp.graph_of_image(image := cells(360, 120, radius=radius))
        panels = {
            "12 hues in turn": dict(zip(graph, cycle(ring_of(12)))),
            "cabp.colors": cabp.colors(graph),
            'cabp.colors, "tab10"': cabp.colors(graph, "tab10"),
        }
        for ax, (title, colours) in zip(axes, panels.items(), strict=True):
            table = np.array([to_rgb(colours.get(v, "white")) for v in range(image.max() + 1)])
            ax.imshow(table[image], interpolation="nearest")
            ax.set(title=title, xticks=[], yticks=[])
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    if sys.argv[1:]:
        draw(sys.argv[1])
    else:
        report_distances()
        report_times()

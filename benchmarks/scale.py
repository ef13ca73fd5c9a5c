"""`auto` on shuffled graphs from outside the benchmarks: large, symmetric, winding, disconnected.

python -m benchmarks.scale [--time-limit S] [GLOB ...]
"""

import argparse
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

import cabp
from benchmarks.spans import shuffled


def delaunay(points: int) -> Any:
    triangles = Delaunay(np.random.default_rng(0).random((points, 2))).simplices
    return nx.Graph([(a, b) for u, v, w in triangles.tolist() for a, b in ((u, v), (v, w), (w, u))])


def triangular(side: int) -> Any:
    return nx.triangular_lattice_graph(side - 1, 2 * side - 2, with_positions=False)


def kings(side: int) -> Any:
    return nx.strong_product(nx.path_graph(side), nx.path_graph(side))


_GRAPHS: dict[str, tuple[float, Callable[[], Any]]] = {
    "cycle-4999": (5, lambda: nx.cycle_graph(4999)),
    "torus-15x40": (10, lambda: nx.grid_2d_graph(15, 40, periodic=True)),
    "50-odd-cycles": (10, lambda: nx.disjoint_union_all([nx.cycle_graph(9)] * 50)),
    "mesh-6x6x1000": (20, lambda: nx.grid_graph([6, 6, 1000])),
    "circulant-1001": (10, lambda: nx.circulant_graph(1001, [1, 17, 150, 333])),
    "kneser-12-4": (10, lambda: nx.kneser_graph(12, 4)),
    "sudoku-5": (10, lambda: nx.sudoku_graph(5)),
    "random-100000": (20, lambda: nx.gnm_random_graph(100_000, 200_000, seed=0)),
    **{f"delaunay-{n}": (20, partial(delaunay, n)) for n in (1000, 5000, 10_000)},
    **{f"triangular-{side}": (20, partial(triangular, side)) for side in (71, 100)},
    **{f"kings-{side}": (20, partial(kings, side)) for side in (71, 100)},
    "delaunay-shared": (10, partial(delaunay, 100_000)),
    "delaunay-100000": (120, partial(delaunay, 100_000)),
    "triangular-316": (120, partial(triangular, 316)),
    "kings-316": (120, partial(kings, 316)),
}
_PROBLEMS: dict[str, dict[str, Any]] = {"delaunay-shared": {"labels": 12, "shared": True}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("globs", nargs="*", metavar="GLOB", default=["*"])
    parser.add_argument("--time-limit", type=float, help="instead of each graph's own")
    args = parser.parse_args()
    cabp.prepare()
    print(f"{'graph':16} {'n':>6} limit  value  bound    gap  found     MB  by")
    for name, (limit, make) in _GRAPHS.items():
        if not any(fnmatchcase(name, glob) for glob in args.globs):
            continue
        instance, limit = cabp.read_graph(make()), args.time_limit or limit
        result = cabp.solve(shuffled(instance, 0), time_limit=limit, **_PROBLEMS.get(name, {}))
        value = result.value or 0
        found = next(point for point in result.trace if point.value == result.value)
        finders = dict.fromkeys(
            point.source for before, point in pairwise(result.trace) if point.value != before.value
        )
        print(
            f"{name:16} {instance.graph.n:6} {limit:5g} {value:6} {result.upper_bound:6}"
            f" {1 - value / result.upper_bound:6.1%} {found.seconds:6.1f}"
            f" {result.peak_memory_mb:6.0f}  {', '.join(finders)}",
            flush=True,
        )


if __name__ == "__main__":
    main()

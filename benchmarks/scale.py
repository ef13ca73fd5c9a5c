"""`auto` on shuffled graphs from outside the benchmark: large, dense, winding and disconnected.

python -m benchmarks.scale [NAME ...]
"""

import argparse
import time
from collections.abc import Callable

import networkx as nx
import numpy as np

from cabp_backends.solve import solve
from cabp_core.graph import Instance
from cabp_core.settings import Settings
from cabp_instances.formats.objects import instance_from

_GRAPHS: dict[str, tuple[float, Callable[[], "nx.Graph[object]"]]] = {
    "path-4999": (5, lambda: nx.path_graph(4999)),
    "path-5000": (5, lambda: nx.path_graph(5000)),
    "cycle-4999": (5, lambda: nx.cycle_graph(4999)),
    "cycle-5000": (5, lambda: nx.cycle_graph(5000)),
    "torus-15x40": (10, lambda: nx.grid_2d_graph(15, 40, periodic=True)),
    "50-odd-cycles": (10, lambda: nx.disjoint_union_all([nx.cycle_graph(9)] * 50)),
    "mesh-6x6x1000": (20, lambda: nx.grid_graph([6, 6, 1000])),
    "sparse-100000": (20, lambda: nx.gnm_random_graph(100_000, 200_000, seed=0)),
    "dense-1000": (20, lambda: nx.gnm_random_graph(1000, 250_000, seed=0)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    print(f"{'graph':14} {'limit':>6} {'value':>6} {'bound':>6} {'seconds':>8} {'MB':>6}")
    for name in parser.parse_args().names or _GRAPHS:
        limit, make = _GRAPHS[name]
        graph = instance_from(make()).graph
        shuffled = graph.renumbered(np.random.default_rng(0).permutation(graph.n))
        started = time.monotonic()
        result = solve(Instance.numbered(name, shuffled), "auto", Settings(time_limit=limit))
        print(
            f"{name:14} {limit:6} {result.value or '-':>6} {result.upper_bound:6}"
            f" {time.monotonic() - started:8.1f} {result.peak_memory_mb:6.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()

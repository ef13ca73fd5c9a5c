"""What an easy graph costs: `python -m benchmarks.start_up`."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx

import cabp

_REPEATS = 7


def seconds(work: Callable[[], object]) -> float:
    """The median, after one run that warms the caches."""
    times = []
    for _ in range(1 + _REPEATS):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def main() -> None:
    cabp.prepare()
    numpy = seconds(partial(python, "-c", "import numpy"))
    print(f"import numpy: {numpy:.3f} s")
    print("geometric graph of 200 vertices     result   cabp.solve   cabp solve")
    for radius, seed in (0.08, 0), (0.1, 0), (0.1, 1), (0.125, 0), (0.15, 2):
        graph = nx.random_geometric_graph(200, radius, seed=seed)
        result, call = cabp.solve(graph), seconds(partial(cabp.solve, graph))
        with tempfile.TemporaryDirectory() as folder:
            nx.write_graph6(graph, path := Path(folder, "graph.g6"))
            command = seconds(partial(python, "-m", "cabp", "solve", str(path)))
        print(
            f"radius {radius:5}, seed {seed}, {graph.size():4} edges {result.value:3}"
            f" {result.status} {1000 * call:7.0f} ms"
            f" {command:7.2f} s = {command / numpy:.1f} × import numpy"
        )


if __name__ == "__main__":
    main()

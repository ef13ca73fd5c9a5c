"""CPU time and memory of reading each text format, which should grow as the edges do.

python -m benchmarks.reading [--edges N,N] [FORMAT ...]

Each file is read in a process of its own, without naming its format. The last columns give the
cost of an edge in the largest file against that in the smallest: 1 is linear.
"""

import argparse
import multiprocessing
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import chain
from math import isqrt
from pathlib import Path

import networkx as nx
import numpy as np

from cabp_core.graph import Graph
from cabp_instances.formats.read import read_instance

_DEGREE = 10
_DENSE = ("matrix", "graph6")
"""These hold every pair, so their graphs have half of all edges and their files grow linearly."""


def _edges(graph: Graph, form: str) -> Iterable[str]:
    return (form.format(u, v) for u, v in (graph.edges + 1).tolist())


def _nodes(graph: Graph, form: str) -> Iterable[str]:
    return (form.format(v) for v in range(1, graph.n + 1))


def _neighbours(graph: Graph, form: str, each: str = " {}", once: bool = False) -> Iterable[str]:
    for v, others in enumerate(graph.neighbour_lists):
        yield form.format(v + 1) + "".join(each.format(u + 1) for u in others if u > v or not once)


def _networkx(graph: Graph) -> "nx.Graph[int]":
    return nx.from_dict_of_lists(dict(enumerate(graph.neighbour_lists)))


def _harwell_boeing(graph: Graph) -> Iterable[str]:
    starts = np.searchsorted(graph.edges[:, 0], np.arange(graph.n + 1))
    yield f"title\n0 0 0 0 0\nPSA {graph.n} {graph.n} {graph.m} 0\n(10I8) (10I8)"
    for numbers in ((starts + 1).tolist(), (graph.edges[:, 1] + 1).tolist()):
        for start in range(0, len(numbers), 10):
            yield "".join(f"{number:8}" for number in numbers[start : start + 10])


_WRITERS: dict[str, Callable[[Graph], Iterable[str]]] = {
    "benchmark": lambda g: chain([f"title\n{g.n} {g.n} {g.m}"], _edges(g, "{} {}")),
    "edgelist": lambda g: chain([f"# vertices: {g.n}"], _edges(g, "{},{}")),
    "matrix-market": lambda g: chain(
        [f"%%MatrixMarket matrix coordinate pattern symmetric\n{g.n} {g.n} {g.m}"],
        _edges(g, "{1} {0}"),
    ),
    "harwell-boeing": _harwell_boeing,
    "matrix": lambda g: (
        ",".join(map(str, row)) for row in nx.to_numpy_array(_networkx(g)).astype(int)
    ),
    "dimacs": lambda g: chain([f"p edge {g.n} {g.m}"], _edges(g, "e {} {}")),
    "metis": lambda g: chain([f"{g.n} {g.m}"], _neighbours(g, "")),
    "pajek": lambda g: chain(
        [f"*Vertices {g.n}"], _nodes(g, '{0} "v{0}"'), ["*Edges"], _edges(g, "{} {}")
    ),
    "konect": lambda g: chain([f"% sym unweighted\n% {g.m} {g.n} {g.n}"], _edges(g, "{} {}")),
    "dl": lambda g: chain([f"dl n={g.n} format=edgelist1\ndata:"], _edges(g, "{} {}")),
    "adjlist": lambda g: _neighbours(g, "{}:"),
    "sif": lambda g: chain(_edges(g, "v{} pp v{}"), _nodes(g, "v{}")),
    "lgl": lambda g: _neighbours(g, "# v{}", "\nv{}", once=True),
    "tgf": lambda g: chain(_nodes(g, "{0} v{0}"), ["#"], _edges(g, "{} {}")),
    "graphml": lambda g: chain(
        ["<graphml><graph>"],
        _nodes(g, '<node id="{}"/>'),
        _edges(g, '<edge source="{}" target="{}"/>'),
        ["</graph></graphml>"],
    ),
    "gexf": lambda g: chain(
        ["<gexf><graph><nodes>"],
        _nodes(g, '<node id="{0}" label="v{0}"/>'),
        ["</nodes><edges>"],
        _edges(g, '<edge source="{}" target="{}"/>'),
        ["</edges></graph></gexf>"],
    ),
    "gml": lambda g: chain(
        ["graph ["], _nodes(g, "node [ id {} ]"), _edges(g, "edge [ source {} target {} ]"), "]"
    ),
    "dot": lambda g: chain(["graph {"], _nodes(g, "{};"), _edges(g, "{} -- {};"), "}"),
    "json": lambda g: [
        '{"nodes": [',
        ",".join(_nodes(g, '{{"id": {}}}')),
        '], "links": [',
        ",".join(_edges(g, '{{"source": {}, "target": {}}}')),
        "]}",
    ],
    "graph6": lambda g: [nx.to_graph6_bytes(_networkx(g), header=False).decode().strip()],
    "sparse6": lambda g: [nx.to_sparse6_bytes(_networkx(g), header=False).decode().strip()],
}


@cache
def _graph(edges: int, dense: bool) -> Graph:
    n = 2 * isqrt(edges) if dense else 2 * edges // _DEGREE
    drawn = Graph.from_edges(n, np.random.default_rng(0).integers(n, size=(2 * edges, 2)))
    return Graph.from_edges(n, np.random.default_rng(0).permutation(drawn.edges)[:edges])


def _peak_mb() -> float:
    """Linux's mark for this program. getrusage would start from the parent's."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def _read(path: Path) -> tuple[float, float, tuple[int, int]]:
    before, started = _peak_mb(), time.process_time()
    graph = read_instance(path).graph
    return time.process_time() - started, _peak_mb() - before, (graph.n, graph.m)


def _measure(name: str, edges: int, path: Path) -> tuple[float, float]:
    graph = _graph(edges, name in _DENSE)
    path.write_text("\n".join(_WRITERS[name](graph)) + "\n")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        seconds, megabytes, size = process.submit(_read, path).result()
    if size != (graph.n, graph.m):
        raise SystemExit(f"{name}: read {size}, but wrote {graph.n, graph.m}")
    return seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", metavar="FORMAT")
    parser.add_argument("--edges", default="100000,1000000", metavar="N,N")
    args = parser.parse_args()
    sizes = [int(size) for size in args.edges.split(",")]
    print(f"{'edges':14}", *(f"{size:18,}" for size in sizes), "  time memory")
    with tempfile.TemporaryDirectory() as folder:
        for name in args.formats or _WRITERS:
            costs = np.array([_measure(name, size, Path(folder, "graph")) for size in sizes])
            growth = costs[-1] / costs[0] * sizes[0] / sizes[-1]
            cells = (f"{seconds:8.2f} s {megabytes:4.0f} MB" for seconds, megabytes in costs)
            print(f"{name:14}", *cells, *(f"{each:6.2f}" for each in growth), flush=True)


if __name__ == "__main__":
    main()

"""Bandwidth colouring of the GEOM graphs, shuffled, and of a large graph of their kind.

python -m benchmarks.geom FOLDER [GLOB ...]

FOLDER has GEOM20.col to GEOM120b.col, from COLOR02. `geom.csv` has their optimal spans, and the
seconds that the repository bcp-ese/bcp-ese (commit 02f40de7) reports for proving them.
"""

import argparse
import csv
import tempfile
import time
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from scipy.spatial import KDTree

import cabp
from benchmarks.spans import shuffled
from cabp_core.graph import Graph, Instance

_LARGE, _VERTICES, _MEAN_DEGREE, _HEAVIEST = "geometric-10000", 10_000, 24, 9


def geometric(seed: int) -> Instance:
    """Random points in a square, as dense as GEOM120a. The nearer two are, the heavier."""
    points = np.random.default_rng(seed).random((_VERTICES, 2))
    reach = (_MEAN_DEGREE / (np.pi * _VERTICES)) ** 0.5
    graph = Graph.from_edges(_VERTICES, KDTree(points).query_pairs(reach, output_type="ndarray"))
    lengths = np.linalg.norm(np.subtract(*points[graph.edges.T]), axis=1)
    weights = np.ceil(_HEAVIEST * (1 - (lengths / reach) ** 2)).clip(1).astype(np.int32)
    return Instance(_LARGE, graph, tuple(range(_VERTICES)), weights=weights)


def solved(instance: Instance, **keywords: Any) -> tuple[cabp.SpanResult, bool]:
    """The span, and whether a checked certificate proves it optimal."""
    with tempfile.TemporaryDirectory() as folder:
        found = cabp.span(instance, 1, host="line", shared=True, certificate=folder, **keywords)
        started = time.monotonic()
        is_checked = cabp.verify(instance, folder).evidence == "checked"
    print(
        f"{instance.name:16} {found.lower_bound:3}..{found.span:<3} {found.status:9}"
        f" {found.seconds:4.1f} s {found.peak_memory_mb:4.0f} MB, bound"
        f" {'checked' if is_checked else 'unchecked'} in {time.monotonic() - started:4.1f} s",
        end="",
    )
    return found, is_checked and found.status == "optimal"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("globs", nargs="*", default=["*"], help=f"as in 'GEOM*b' or {_LARGE}")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    args, tally = parser.parse_args(), Counter[str]()
    keywords = {"time_limit": args.time_limit, "threads": args.threads, "seed": args.seed}
    cabp.prepare()
    for case in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        if any(fnmatchcase(case["instance"], glob) for glob in args.globs):
            instance = cabp.read_graph(args.folder / f"{case['instance']}.col", weighted=True)
            found, is_proven = solved(shuffled(instance, args.seed), **keywords)
            optimum, span = int(case["span"]), found.span or 0
            print(f"; the optimum is {optimum}", flush=True)
            if not found.lower_bound <= optimum <= span:
                raise SystemExit("that contradicts the published optimum")
            tally.update(
                {
                    "graphs": 1,
                    "at the optimal span": span == optimum,
                    "within 2 of it": span <= optimum + 2,
                    "proven, with a checked certificate": is_proven,
                    "proven in that time, as published": float(case["published_seconds"])
                    <= args.time_limit,
                }
            )
    if any(fnmatchcase(_LARGE, glob) for glob in args.globs):
        solved(geometric(args.seed), **keywords)
        print(f"; this process has {psutil.Process().memory_info().rss / 2**20:.0f} MB more")
    print(*(f"{count:4} {what}" for what, count in tally.items()), sep="\n")


if __name__ == "__main__":
    main()

"""Three more published tables, shuffled, and the span of a large mesh.

python -m benchmarks.other_tables FOLDER [GLOB ...]

- `safe`: spans with distinct labels, from dolong226/k_safe_labeling (commit 737cc6f; 600 s).
  FOLDER is that repository's `dataset`.
- `sat`: hard spans from the logs of TruongXuanHieu-H/SAT-for-MinSpanLabeling (1800 s).
- `value`: the best values without holes, from Shiner-2/anti_k_labeling (commit 992f936; 1800 s).
- `spans`: the 240 cases of `benchmarks.spans`.
"""

import argparse
import csv
import tempfile
from collections import Counter
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

import cabp
from benchmarks.spans import shuffled
from cabp_core.graph import Graph, Instance

_SIDE, _SECONDS_FOR_THE_MESH = 707, 30.0
_MESH = {"table": "mesh", "instance": "triangulated", "host": "cycle", "labels": "shared"}


def cases() -> Iterator[dict[str, str]]:
    yield from csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines())
    yield _MESH | {"distance": "3", "published": "9"}
    for case in csv.DictReader(Path(__file__).with_name("spans.csv").read_text().splitlines()):
        yield case | {"table": "spans", "published": case["published_span"]}


def graph_of(case: dict[str, str], folder: Path) -> Instance:
    name = case["instance"]
    if case["table"] == "safe":
        heading, *lines = (folder / f"{name}.txt").read_text().splitlines()
        n, m = map(int, heading.split()[:2])
        return Instance.numbered(name, Graph.from_edges(n, np.loadtxt(lines[:m], dtype=int)))
    if case["table"] == "mesh":
        at = np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
        ends = (at[1:], at[:-1]), (at[:, 1:], at[:, :-1]), (at[1:, 1:], at[:-1, :-1])
        edges = np.vstack([np.column_stack([u.ravel(), v.ravel()]) for u, v in ends])
        return Instance.numbered(name, Graph.from_edges(at.size, edges))
    return cabp.read_graph(name)


def solved(instance: Instance, case: dict[str, str], **keywords: Any) -> tuple[str, bool, bool]:
    """Our answer in words, whether it matches the published one, and whether it is proven."""
    keywords |= {"host": case["host"], "no_hole": case["labels"] == "no-hole"}
    keywords |= {"shared": case["labels"] != "distinct"}
    published = int(case["published"] or 0)
    with tempfile.TemporaryDirectory() as folder:
        if case["distance"]:
            found = cabp.span(instance, int(case["distance"]), certificate=folder, **keywords)
            low, high, status, seconds = (
                found.lower_bound,
                found.span,
                str(found.status),
                found.seconds,
            )
            matches = 0 < (high or 0) <= published if published else status != "unknown"
        else:
            result = cabp.solve(instance, labels=int(case["size"]), certificate=folder, **keywords)
            low, high, status = result.value or 0, result.upper_bound, str(result.status)
            matches, seconds = low >= published, result.seconds
        is_settled = status in ("optimal", "infeasible")
        is_proven = is_settled and cabp.verify(instance, folder).evidence == "checked"
    return f"{low:4}..{high or '':<4} {status:10} {seconds:4.1f} s", matches, is_proven


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "globs", nargs="*", default=["*"], help="as in 'safe *' or 'sat can__445 *'"
    )
    parser.add_argument("--time-limit", type=float, help="instead of 10 s, and 30 s for the mesh")
    parser.add_argument("--seed", type=int, default=0)
    args, tallies = parser.parse_args(), dict[str, Counter[str]]()
    cabp.prepare()
    for case in cases():
        name = " ".join(case[key] for key in ("table", "instance", "host", "labels", "distance"))
        if any(fnmatchcase(name, glob) for glob in args.globs):
            instance = shuffled(graph_of(case, args.folder), args.seed)
            limit = args.time_limit or (_SECONDS_FOR_THE_MESH if case["table"] == "mesh" else 10.0)
            words, matches, is_proven = solved(instance, case, time_limit=limit, seed=args.seed)
            print(f"{name:38} published {case['published']:>4}  ours {words}", flush=True)
            counts = {"cases": 1, "as good as published": matches, "proven and checked": is_proven}
            tallies.setdefault(case["table"], Counter()).update(counts)
    for table, tally in tallies.items():
        print(f"{table}:", ", ".join(f"{int(count)} {what}" for what, count in tally.items()))


if __name__ == "__main__":
    main()

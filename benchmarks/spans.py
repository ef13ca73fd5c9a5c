"""The published least-span cases, shuffled: `python -m benchmarks.spans [GLOB ...]`.

`spans.csv` has each case with the span that CP Optimizer reached in 1800 s on 8 workers, from the
logs of Truong Xuan and To Van's repository CPLEX-CP-for-MinSpanLabeling (commit 46ea43a).
"""

import argparse
import csv
import tempfile
from collections import Counter
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

import cabp
from cabp_core.graph import Instance


def shuffled(instance: Instance, seed: int) -> Instance:
    number = np.random.default_rng(seed).permutation(instance.graph.n)
    renumbered = Instance.numbered(instance.name, instance.graph.renumbered(number))
    if instance.weights is None:
        return renumbered
    lower, higher = np.sort(number[instance.graph.edges]).T
    return replace(renumbered, weights=instance.weights[np.lexsort([higher, lower])])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("globs", nargs="*", help="of cases, as in 'nos4 line no-hole *'")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--seed", type=int, default=0)
    args, tally = parser.parse_args(), Counter[str]()
    cabp.prepare()
    for case in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        name = " ".join(case[key] for key in ("instance", "host", "labels", "distance"))
        if not any(fnmatchcase(name, glob) for glob in args.globs or ["*"]):
            continue
        instance = shuffled(cabp.read_graph(case["instance"]), args.seed)
        with tempfile.TemporaryDirectory() as folder:
            found = cabp.span(
                instance,
                int(case["distance"]),
                host=case["host"],
                shared=True,
                no_hole=case["labels"] == "no-hole",
                time_limit=args.time_limit,
                seed=args.seed,
                certificate=folder,
            )
            checked = cabp.verify(instance, folder).evidence == "checked"
        settled = found.status in ("optimal", "infeasible")
        published = int(case["published_span"] or 0)
        tally.update(
            {
                "cases": 1,
                "with a published span": bool(published),
                "at or below it": 0 < (found.span or 0) <= published,
                "below it": 0 < (found.span or 0) < published,
                "without one, settled or labelled": not published and (settled or bool(found.span)),
                "proven, with a checked certificate": settled and checked,
                "proven by CP Optimizer": case["published_proven"] == "yes",
            }
        )
        print(
            f"{name:30} published {published or '':>4}  ours {found.lower_bound:4}.."
            f"{found.span or '':<4} {found.status:10} {found.seconds:4.1f} s",
            flush=True,
        )
    print(*(f"{count:4} {what}" for what, count in tally.items()), sep="\n")


if __name__ == "__main__":
    main()

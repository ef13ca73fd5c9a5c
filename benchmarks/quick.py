"""Local search on a dozen graphs, with their own numbering and shuffled, on one thread.

python -m benchmarks.quick [--seeds N] [--seconds S] [GRAPH=TARGET ...]
"""

import argparse
import statistics
import time
from typing import NamedTuple

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.distinct.searcher import Searcher
from cabp_backends.auto.finders.starts import first_start
from cabp_core.graph import Graph
from cabp_instances.locate import load_instance
from cabp_models.model import Model

# A target only stops the clock. The searcher never sees it.
_TARGETS = {
    "p6_100_200": 31,
    "p12_100_600": 17,
    "p22_200_400": 64,
    "p29_200_400": 65,
    "p31_200_2000": 25,
    "can__445": 104,
    "dwt__503": 62,
    "dwt__592": 142,
    "nos6": 329,
    "3dmesh_6_6_100": 1782,
    "cbt_950": 431,
    "caterpillar_40_25": 493,
}


class Trial(NamedTuple):
    value: int
    seconds: float
    steps: int


def trial(graph: Graph, target: int, seed: int, limit: float) -> Trial:
    started, rng = time.process_time(), np.random.default_rng(seed)
    searcher = Searcher(Arena(Model.maximising(graph)), rng, lambda _: None)
    searcher.adopt(first_start(graph, rng))
    while searcher.value < target and time.process_time() - started < limit:
        searcher.run_round()
    return Trial(searcher.value, time.process_time() - started, searcher.steps)


def summary(trials: list[Trial], target: int) -> str:
    values = " ".join(str(each.value) for each in trials)
    times = [each.seconds if each.value >= target else float("inf") for each in trials]
    return f"{values:>16} {statistics.median(times):6.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=4.0, help="for each trial")
    parser.add_argument("graphs", nargs="*", metavar="GRAPH=TARGET")
    args = parser.parse_args()
    chosen = {name: int(k) for name, k in (each.split("=") for each in args.graphs)}
    trial(load_instance("cbt_100").graph, 50, 0, 1.0)  # loads the compiled code
    print(f"{'graph':18} target {'values':>16} {'to it':>6} {'shuffled':>16} {'to it':>6}  moves/s")
    for name, target in (chosen or _TARGETS).items():
        graph = load_instance(name).graph
        plain, shuffled = [], []
        for seed in range(args.seeds):
            plain.append(trial(graph, target, seed, args.seconds))
            order = np.random.default_rng([seed, 1]).permutation(graph.n)
            shuffled.append(trial(graph.renumbered(order), target, seed, args.seconds))
        _, seconds, steps = np.sum(plain + shuffled, axis=0)
        columns = summary(plain, target), summary(shuffled, target), f"{steps / seconds:8,.0f}"
        print(f"{name:18} {target:6}", *columns, flush=True)


if __name__ == "__main__":
    main()

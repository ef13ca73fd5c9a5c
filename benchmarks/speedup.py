"""How much sooner `auto` proves the optima that take `sat` 2 s or more.

python -m benchmarks.speedup DIR

DIR is a results folder of `cabp-compare`, with `sat` and `auto` on the same graphs.
"""

import argparse
import statistics
from pathlib import Path

from cabp_compare.store.folder import Store
from cabp_core.result import Status

# Below this, both times are mostly those of starting processes.
_LEAST_SECONDS = 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    results = Store.existing(parser.parse_args().folder, print).results()
    autos = {result.instance: result for result in results if result.backend == "auto"}
    ratios: dict[str, list[float]] = {}
    for sat in results:
        if sat.backend == "sat" and sat.seconds >= _LEAST_SECONDS:
            auto = autos[sat.instance]
            times = (f"{each.seconds:5.1f} s {each.status:8}" for each in (sat, auto))
            print(f"{sat.instance:20}", *times)
            provers = [each.backend for each in (sat, auto) if each.status is Status.OPTIMAL]
            group = " and ".join(provers) or "neither"
            ratios.setdefault(group, []).append(sat.seconds / auto.seconds)
    for group, each in ratios.items():
        mean = statistics.geometric_mean(each)
        print(f"proven by {group}: {len(each)} graphs, geometric mean of the ratios {mean:.1f}")


if __name__ == "__main__":
    main()

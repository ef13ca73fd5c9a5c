"""Time `cabp verify` on certificates, side by side with another checkout.

python -m benchmarks.checking OTHER_CHECKOUT CERTIFICATE ...

A certificate must be of a graph that is known by its name. Memory is the peak over all processes
together: of their resident sets, and of their proportional ones, which count a shared page once.
"""

import argparse
import json
import os
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from cabp_proofs.certificate import INDEX

_PACKAGE_FOLDERS = ".", "models", "proofs", "backends", "instances", "compare"
_SECONDS_BETWEEN_LOOKS = 0.2


@dataclass
class Cost:
    seconds: float = 0.0
    resident_mb: float = 0.0
    proportional_mb: float = 0.0

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.resident_mb:.0f} MB ({self.proportional_mb:.0f} MB)"


def cost_of(checkout: Path, certificate: Path) -> Cost:
    graph = json.loads((certificate / INDEX).read_bytes())["instance"]
    path = os.pathsep.join(str(checkout / folder) for folder in _PACKAGE_FOLDERS)
    command = [sys.executable, "-m", "cabp", "verify", graph, str(certificate), "--require-checked"]
    cost, started = Cost(), time.monotonic()
    process = psutil.Popen(command, cwd=checkout, env=os.environ | {"PYTHONPATH": path})
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            sizes = [each.memory_full_info() for each in family]
            cost.resident_mb = max(cost.resident_mb, sum(each.rss for each in sizes) / 2**20)
            shared_once = sum(getattr(each, "pss", each.rss) for each in sizes) / 2**20
            cost.proportional_mb = max(cost.proportional_mb, shared_once)
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    if process.returncode:
        sys.exit(f"{checkout} does not accept {certificate}")
    cost.seconds = time.monotonic() - started
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, metavar="OTHER_CHECKOUT")
    parser.add_argument("certificates", nargs="+", type=Path, metavar="CERTIFICATE")
    args = parser.parse_args()
    for certificate in map(Path.resolve, args.certificates):
        theirs = cost_of(args.other.resolve(), certificate)
        ours = cost_of(Path(__file__).resolve().parents[1], certificate)
        print(
            f"{certificate.name}: there {theirs}; here {ours};"
            f" {ours.seconds / theirs.seconds:.0%} of the time,"
            f" {ours.resident_mb / theirs.resident_mb:.2f} times the memory",
            flush=True,
        )


if __name__ == "__main__":
    main()

"""One back end on benchmark graphs, with the vertices shuffled. The same command resumes.

python -m benchmarks.sweep --dataset D,... --time-limit S --out FILE [--certificates DIR]
python -m benchmarks.sweep --check --out FILE --certificates DIR
"""

import argparse
import json
import shutil
import sys
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from cabp.cli.common import (
    ExitCode,
    add_settings_arguments,
    interruptible,
    notice,
    run_command,
    settings_from,
)
from cabp.cli.problem_flags import add_problem_arguments, problem_from
from cabp_backends.registry import get_backend
from cabp_backends.solve import solve
from cabp_compare.analysis.known import subject_of
from cabp_compare.paper import paper_settings
from cabp_compare.running.task import TRIED_AGAIN
from cabp_compare.selection import select_instances
from cabp_core.errors import CabpError, InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.output import make_folder, write_text
from cabp_core.result import Result, Status
from cabp_core.verification import Evidence
from cabp_instances.locate import load_instance
from cabp_proofs.check import check_certificate

# A run that was spent on compiling measures nothing, so it is made again.
_COMPILING, _MOST_TRIES = "a first run compiles", 10


def shuffled(instance: Instance, seed: int) -> Instance:
    """The same named vertices and edges, in an order that tells a solver nothing."""
    old_number = np.random.default_rng([seed, 1]).permutation(instance.graph.n)
    vertices = tuple(instance.vertices[v] for v in old_number)
    return Instance(instance.name, instance.graph.renumbered(np.argsort(old_number)), vertices)


def read_lines(path: Path) -> list[dict[str, Any]]:
    """The whole lines. A kill may have left the start of one more."""
    try:
        return [json.loads(line) for line in path.read_text().split("\n")[:-1]]
    except ValueError:
        raise InputError(f"{path} does not hold cabp results") from None


def sweep(args: argparse.Namespace, cancel: Event) -> None:
    seed = settings_from(args).seed if args.shuffle is None else args.shuffle
    backend = args.backend
    if args.protocol and ":" not in backend and (variant := get_backend(backend).paper_variant):
        backend += f":{variant}"
    instances = select_instances(args.dataset, args.graphs, args.instances, None, notice)
    make_folder(args.out.parent)
    lines = read_lines(args.out) if args.out.exists() else []
    lines = [
        line
        for line in lines
        if line["backend"] != backend or line["stop_reason"] not in TRIED_AGAIN
    ]
    write_text(args.out, "".join(json.dumps(line) + "\n" for line in lines))
    stored = (Result.from_json(line) for line in lines if line.get("shuffle") == seed)
    done = [each for each in stored if each.backend == backend]
    for number, instance in enumerate(instances, 1):
        problem = problem_from(args, instance)
        protocol = paper_settings(instance, problem) if args.protocol else {}
        settings, subject = settings_from(args, **protocol), (instance.sha256, problem)
        equal = {r.instance: r for r in done if (subject_of(r), r.settings) == (subject, settings)}
        if instance.name in equal:
            continue
        folder = args.certificates and args.certificates / instance.name
        if twin := next(iter(equal.values()), None):
            result = replace(twin, instance=instance.name)
            if folder and (theirs := folder.with_name(twin.instance)).is_dir():
                shutil.copytree(theirs, folder, dirs_exist_ok=True)
        else:
            graph = shuffled(instance, seed)
            for _ in range(_MOST_TRIES):
                result = solve(
                    graph, backend, settings, problem=problem, certificate=folder, cancel=cancel
                )
                if _COMPILING not in result.message:
                    break
        if cancel.is_set():
            return
        done.append(result)
        with args.out.open("a") as file:
            print(json.dumps(result.to_json() | {"shuffle": seed}), file=file)
        cost = f"as {twin.instance}" if twin else f"{result.seconds:.1f} s"
        notice(
            f"[{number}/{len(instances)}] {instance.name}: {result.value}..{result.upper_bound},"
            f" {result.stop_reason} ({result.bound_source}, {cost})"
        )


def check(results: Sequence[Result], certificates: Path) -> bool:
    """Check each result's certificate, and print what the optima rest on."""
    optima: Counter[Evidence | None] = Counter()
    failures = 0
    for result in results:
        if result.value is None:
            continue
        started = time.monotonic()
        try:
            found = check_certificate(
                load_instance(result.instance), certificates / result.instance
            )
            if (found.value, found.upper_bound, found.problem) != (
                result.value,
                result.upper_bound,
                result.problem,
            ):
                raise VerificationError("the certificate is of another run")
        except CabpError as error:
            failures += 1
            print(f"FAILED {result.instance}: {error}", flush=True)
            continue
        optima[found.evidence] += result.status is Status.OPTIMAL
        seconds = time.monotonic() - started
        notice(f"{result.instance}: {found.evidence} ({result.bound_source}, {seconds:.1f} s)")
    print(
        f"{optima.total()} optima in {len(results)} results: {optima[Evidence.CHECKED]} checked,"
        f" {optima[Evidence.THEOREM]} by a cited theorem, {optima[Evidence.SOLVER]} a solver's"
        f" word; {failures} certificates failed"
    )
    return not failures


def _names(text: str) -> list[str]:
    return text.split(",")


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("graphs", nargs="*", metavar="NAME", help="graphs by name, such as torus_41")
    add("--dataset", type=_names, default=[], metavar="D,...")
    add("--instances", type=_names, default=[], metavar="GLOB,...")
    add("--backend", default="auto")
    add("--protocol", choices=["paper"], help="as for cabp-compare")
    add("--shuffle", type=int, metavar="SEED", help="of the vertices' order (default: --seed)")
    add("--out", type=Path, required=True, metavar="FILE", help="a result a line")
    add("--certificates", type=Path, metavar="DIR", help="a folder for each graph")
    add("--check", action="store_true", help="run nothing; check the certificates of FILE")
    add_problem_arguments(parser)
    add_settings_arguments(parser)
    args = parser.parse_args(argv)
    if args.check:
        if not args.certificates:
            parser.error("--check needs --certificates")
        results = [Result.from_json(line) for line in read_lines(args.out)]
        return ExitCode.DONE if check(results, args.certificates) else ExitCode.FAILED
    with interruptible() as cancel:
        sweep(args, cancel)
    return ExitCode.INTERRUPTED if cancel.is_set() else ExitCode.DONE


if __name__ == "__main__":
    sys.exit(run_command(main))

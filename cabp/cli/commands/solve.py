"""`cabp solve`: one back end on one graph."""

import argparse
import json
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, cast

from cabp.cli.commands.graph_argument import add_graph_argument, check_outputs, load_graphs
from cabp.cli.commands.progress import showing_progress
from cabp.cli.common import (
    FAILURES,
    ExitCode,
    add_settings_arguments,
    interruptible,
    notice,
    settings_from,
)
from cabp.cli.compiling import showing_compilation
from cabp.cli.problem_flags import add_problem_arguments, problem_files, problem_from
from cabp_core.errors import CabpError, InputError
from cabp_core.output import make_folder, write_text
from cabp_core.terminal import printable

if TYPE_CHECKING:
    from cabp_core.graph import Instance
    from cabp_core.result import Result

_MOST_LABELS_ON_A_TERMINAL, _LABELS_AS_A_SAMPLE = 60, 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_argument(parser)
    parser.add_argument(
        "-b", "--backend", default="auto", metavar="B", help="see cabp backends (default auto)"
    )
    add_problem_arguments(parser)
    add_settings_arguments(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="work through a hard refutation on this Dask cluster"
    )
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="save the result as JSON, or as a vertex,label table if FILE ends in .csv",
    )
    add("--certificate", type=Path, metavar="DIR", help="save a proof that cabp verify can check")
    add("--plot", type=Path, metavar="FILE", help="draw the labeling (.png, .svg, .pdf)")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add("-v", "--verbose", action="store_true", help="tell what each method did, and for how long")


def run(args: argparse.Namespace) -> int:
    started = time.monotonic()
    settings = settings_from(args)
    if args.output == Path("-"):
        args.output, args.json = None, True
    check_outputs([args.output, args.plot], inputs=[args.graph, *problem_files(args)])

    from cabp_backends.registry import get_backend
    from cabp_backends.solve import solve

    get_backend(args.backend).check_settings(settings)
    if args.plot:
        from cabp_core.drawing import check_drawable

        check_drawable(args.plot)
    with load_graphs(args) as instances:
        if instances.is_stream:
            from cabp.cli.commands.solve_stream import solve_stream

            if args.scheduler:
                raise InputError("--scheduler is for one graph; for many, use cabp-compare")
            if args.verbose:
                notice("--verbose is for one graph, so it tells nothing of these")
            return solve_stream(instances, args, settings)
        instance = cast("Instance", next(instances))
    problem = problem_from(args, instance)
    if args.certificate:
        make_folder(args.certificate)
    with interruptible() as cancel:
        with (
            showing_progress(args.quiet, args.verbose) as on_progress,
            showing_compilation() as on_compiling,
        ):
            result = solve(
                instance,
                args.backend,
                settings,
                problem=problem,
                started=started,
                certificate=args.certificate,
                scheduler=args.scheduler,
                cancel=cancel,
                on_progress=on_progress,
                on_compiling=on_compiling if args.time_limit is None else None,
            )
        _deliver(instance, result, args)
    if result.stop_reason in FAILURES:
        notice(f"error: {result.message}")
        return FAILURES[result.stop_reason]
    return ExitCode.INTERRUPTED if result.stop_reason == "interrupted" else ExitCode.DONE


def _deliver(instance: "Instance", result: "Result", args: argparse.Namespace) -> None:
    """Save, print and draw, so that a failure of one does not lose the labeling."""
    if args.certificate and not result.labeling:
        notice(f"no certificate is written to {args.certificate}: there is no labeling")
    try:
        if args.output:
            _save(result, args.output)
    except CabpError:
        _print(result, args.json, with_labeling=True, may_abbreviate=False)
        raise
    try:
        _print(result, args.json, with_labeling=not args.output)
    finally:
        if args.plot:
            _draw(instance, result, args.plot)


def _save(result: "Result", path: Path) -> None:
    from cabp_instances.formats.label_table import write_label_table

    if path.suffix.lower() != ".csv":
        write_text(path, json.dumps(result.to_json()) + "\n")
    elif result.labeling:
        write_label_table(path, result.labeling)
    else:
        notice(f"{path} is not written: there is no labeling")


def _draw(instance: "Instance", result: "Result", path: Path) -> None:
    from cabp_core.drawing import save_drawing

    if result.labeling:
        labels = result.problem.labels_in(instance, result.labeling)
        save_drawing(instance, labels, path, result.problem)
    else:
        notice(f"{path} is not drawn: there is no labeling")


def _print(
    result: "Result", as_json: bool, with_labeling: bool, may_abbreviate: bool = True
) -> None:
    data = result.to_json()
    if as_json:
        print(json.dumps(data), flush=True)
        return
    why = result.stop_reason if result.stop_reason in FAILURES else result.message
    rows = {}
    if with_labeling and result.labeling:  # first, so that a long one hides nothing
        pairs = [f"{name}={label}" for name, label in data["labeling"].items()]
        if sys.stdout.isatty() and may_abbreviate and len(pairs) > _MOST_LABELS_ON_A_TERMINAL:
            hidden = len(pairs) - _LABELS_AS_A_SAMPLE
            pairs[_LABELS_AS_A_SAMPLE:] = [f"... and {hidden} more (-o FILE saves them all)"]
        rows["labeling"] = " ".join(pairs)
    rows |= {
        "graph": f"{result.instance} ({result.vertices} vertices, {result.edges} edges)",
        **({} if result.problem.is_plain else {"problem": str(result.problem)}),
        "back end": f"{result.backend} ({result.seconds:.1f} s, {result.peak_memory_mb:.0f} MB)",
        "value": str(result.value or "none"),
        "upper bound": f"{result.upper_bound} ({result.bound_source})",
        "status": f"{result.status} ({why})",
    }
    print("\n".join(f"{name:<13}{printable(text)}" for name, text in rows.items()), flush=True)

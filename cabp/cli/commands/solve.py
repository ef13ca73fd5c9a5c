"""`cabp solve`: one back end on one graph."""

import argparse
import time
from typing import TYPE_CHECKING, cast

from cabp.cli.commands.delivery import add_output_arguments, check_destinations, deliver, exit_code
from cabp.cli.commands.graph_argument import add_graph_argument, load_graphs
from cabp.cli.commands.progress import showing_progress
from cabp.cli.common import (
    add_backend_argument,
    add_settings_arguments,
    notice,
    settings_from,
)
from cabp.cli.compiling import showing_compilation
from cabp.cli.problem_flags import add_problem_arguments, problem_files, problem_from
from cabp.cli.signals import interruptible
from cabp_core.errors import InputError

if TYPE_CHECKING:
    from cabp_core.graph import Instance
    from cabp_core.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_argument(parser)
    add_backend_argument(parser)
    add_problem_arguments(parser)
    add_settings_arguments(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="work through a hard refutation on this Dask cluster"
    )
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    started = time.monotonic()
    settings = settings_from(args)
    check_destinations(args, [args.graph, *problem_files(args)])

    from cabp_backends.registry import get_backend, spec_of
    from cabp_backends.solve import solve

    args.backend = spec_of(args.backend)
    get_backend(args.backend).check_settings(settings)
    with load_graphs(args) as instances:
        if instances.is_stream:
            from cabp.cli.commands.solve_stream import solve_stream

            if args.scheduler:
                raise InputError("--scheduler is for one graph; for many, use cabp-compare")
            if args.log:
                raise InputError("--log is for one graph; for many, use cabp-compare --logs")
            if args.verbose:
                notice("--verbose is for one graph, so it tells nothing of these")
            return solve_stream(instances, args, settings)
        instance = cast("Instance", next(instances))
    problem = problem_from(args, instance)
    if problem.shared and problem.labels is None:
        notice(f"without --labels, there are as many labels as vertices: {instance.graph.n}")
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
                log=args.log,
                scheduler=args.scheduler,
                cancel=cancel,
                on_progress=on_progress,
                on_compiling=on_compiling if args.time_limit is None else None,
            )
        if args.certificate and result.status == "unknown":
            notice(f"no certificate is written to {args.certificate}: there is no labeling")
        figures = {
            "value": "none" if result.value is None else str(result.value),
            "upper bound": f"{result.upper_bound} ({result.bound_source})",
        }
        if result.status == "infeasible":
            figures = {"value": "none", "refuted by": result.bound_source}
        deliver(instance, result, result.to_json(), figures, args)
    if result.value == 0:
        notice(_why_zero(problem))
    return exit_code(result)


def _why_zero(problem: "Problem") -> str:
    cause = (
        "some edge is shorter than its weight"
        if problem.weighted
        else "some neighbours share a label"
    )
    if problem.allowed or problem.relations:
        return f"value 0: {cause}"
    flags = " ".join(f"--{flag}" for flag in ("shared", "weighted") if getattr(problem, flag))
    return f"value 0: {cause}; cabp span {flags} --distance 1 finds how many labels avoid that"

"""`cabp span`: the fewest labels that keep neighbours a distance apart."""

import argparse
import time

from cabp.cli.commands.delivery import add_output_arguments, check_destinations, deliver, exit_code
from cabp.cli.commands.graph_argument import add_graph_argument, load_graph
from cabp.cli.commands.progress import showing_steps
from cabp.cli.common import add_backend_argument, add_settings_arguments, settings_from
from cabp.cli.compiling import showing_compilation
from cabp.cli.problem_flags import add_host_and_sharing, problem_from
from cabp.cli.signals import interruptible


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_argument(parser)
    add_backend_argument(parser)
    add = add_host_and_sharing(parser)
    add("-k", "--distance", type=int, required=True, metavar="K", help="between any two neighbours")
    add("--apart", action="append", default=[], help=argparse.SUPPRESS)  # It is refused in words.
    add_settings_arguments(parser, maximises=False)
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    started = time.monotonic()
    settings = settings_from(args)
    check_destinations(args, [args.graph])

    from cabp_backends.registry import spec_of
    from cabp_backends.span import least_span

    instance = load_graph(args)
    with interruptible() as cancel:
        with showing_steps(args.quiet, args.verbose) as on_step, showing_compilation() as show:
            found = least_span(
                instance,
                args.distance,
                problem_from(args, instance),
                spec_of(args.backend),
                settings,
                started=started,
                certificate=args.certificate,
                log=args.log,
                cancel=cancel,
                on_step=on_step,
                on_compiling=show if args.time_limit is None else None,
            )
        figures = {
            "distance": str(found.distance),
            "span": str(found.span or "none"),
            "lower bound": str(found.lower_bound),
        }
        deliver(instance, found.result, found.to_json(), figures, args)
    return exit_code(found.result)

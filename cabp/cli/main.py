"""The `cabp` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from cabp.cli.common import ExitCode, Parser, run_command
from cabp_core.errors import InputError, unknown_name

COMMANDS = {
    "solve": (".commands.solve", "find the best labeling of a graph, and an upper bound"),
    "span": (".commands.span", "find the fewest labels that keep neighbours a distance apart"),
    "verify": (".commands.verify", "check a result, a labeling or a certificate"),
    "confirm": (".commands.confirm", "have other solvers check a claimed optimum"),
    "export": (".commands.export", "write the model as CNF, LP, MPS or MiniZinc"),
    "prepare": (".commands.prepare", "compile our own solvers now, and not during a run"),
    "backends": (".commands.backends", "list the back ends: ready, limited or missing"),
    "datasets": (".commands.datasets", "list or download the benchmark graphs"),
    "records": (".commands.records", "list or check our best results on the benchmark"),
}
"""Each one's module, which has `add_arguments(parser)` and `run(args)`, and its line of help."""


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(lambda: _dispatch(sys.argv[1:] if argv is None else list(argv)))


def _dispatch(argv: list[str]) -> int:
    parser = Parser(
        prog="cabp",
        description="Solve the Cyclic Antibandwidth Problem.",
        epilog="Try: cabp solve cbt_30. To compare back ends, use cabp-compare.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    subparsers = parser.add_subparsers(metavar="COMMAND")
    chosen = argv[0] if argv and not argv[0].startswith("-") else None
    if chosen == "compare":
        raise InputError("comparing is a command of its own: cabp-compare")
    if chosen is not None and chosen not in COMMANDS:
        raise unknown_name("command", chosen, COMMANDS)
    for name, (module, summary) in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if name == chosen:  # only this one is imported, so that the command starts quickly
            command = import_module(module, __package__)
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
            parser = subparser  # so that an error points to this command's own help
    args = parser.parse_args(argv[1:] if chosen else argv)
    return int(args.run(args)) if chosen else _without_command(parser, args)


def _without_command(parser: Parser, args: argparse.Namespace) -> int:
    if not args.version:
        parser.print_help(sys.stderr)
        return ExitCode.BAD_INPUT
    from cabp import __version__

    print(f"cabp {__version__}")
    return ExitCode.DONE

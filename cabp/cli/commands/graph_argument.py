"""The GRAPH that `solve`, `verify` and `export` take."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from cabp.cli.common import notice
from cabp_core.errors import InputError
from cabp_core.output import check_writable
from cabp_instances.formats.names import INPUT_FORMATS
from cabp_instances.formats.options import ReadingOptions

if TYPE_CHECKING:
    from cabp_core.graph import Instance
    from cabp_instances.formats.stream import Instances


def add_graph_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph", metavar="GRAPH", help="a file, - for standard input, or a name such as cbt_30"
    )
    parser.add_argument(
        "--input-format",
        metavar="F",
        help=f"if it is not recognised by itself: {', '.join(INPUT_FORMATS)}",
    )
    parser.add_argument(
        "--columns", metavar="A,B", help="a table's two ends, by header name or by number from 1"
    )
    add_weighted_argument(parser)


def add_weighted_argument(parser: argparse.ArgumentParser) -> None:
    """`Parser` gives a bare `--weighted` the empty name, so that it never takes the next word."""
    parser.add_argument(
        "--weighted",
        nargs="?",
        type=lambda name: name or True,
        default=False,
        metavar="NAME",
        help="an edge of weight w needs w times the distance; NAME is the weights' column or"
        " attribute",
    )


def reading_options(args: argparse.Namespace) -> ReadingOptions:
    return ReadingOptions(args.input_format, args.columns, args.weighted)


def load_graph(args: argparse.Namespace) -> "Instance":
    from cabp_instances.locate import load_instance

    return load_instance(args.graph, reading_options(args), notifier(args))


def load_graph_of(args: argparse.Namespace, claim: Path | None) -> "Instance":
    """If the claim is about weights, the graph's own are read, so that the two can be compared."""
    from cabp.claims import weights_of

    weighted = args.weighted or weights_of(claim)
    return load_graph(argparse.Namespace(**vars(args) | {"weighted": weighted}))


def load_graphs(args: argparse.Namespace) -> "Instances":
    """Load the graphs for a command that also takes a stream of many."""
    from cabp_instances.locate import load_instances

    return load_instances(args.graph, reading_options(args), notifier(args))


def notifier(args: argparse.Namespace) -> Callable[[str], None]:
    """Under --quiet, only what was dropped or assumed is told."""
    from cabp_instances.formats.source import Routine

    def notify(text: str) -> None:
        if not (getattr(args, "quiet", False) and isinstance(text, Routine)):
            notice(text)

    return notify


def check_outputs(outputs: list[Path | None], inputs: list[str | Path]) -> None:
    """Fail before the work if an output cannot be written, or would replace a file in use."""
    taken = {os.path.realpath(path) for path in inputs}
    for path in filter(None, outputs):
        check_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"cannot write {path}: this command already uses that file")
        taken.add(os.path.realpath(path))

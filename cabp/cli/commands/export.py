"""`cabp export`: the model as a file for an outside solver."""

import argparse
import shutil
import sys
from pathlib import Path

from cabp.cli.commands.graph_argument import add_graph_argument, check_outputs, load_graph
from cabp.cli.common import ExitCode, add_symmetry_argument, settings_from
from cabp.cli.problem_flags import add_problem_arguments, problem_files, problem_from
from cabp_core.settings import whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_argument(parser)
    add = parser.add_argument
    add("-k", type=int, required=True, help="ask for a labeling of value K or more")
    add("--format", metavar="F", help="cnf, lp, mps or mzn (default: the suffix of FILE)")
    add(
        "--encoding",
        "--variant",
        default="ladder",
        metavar="E",
        help="for cnf, a variant of sat or FILE.py:CLASS; for lp and mps, window (default) or"
        " cumulative",
    )
    add("--free-search", action="store_true", help="for mzn: no search annotation, as for Chuffed")
    add_symmetry_argument(add)
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="- is standard output")
    add_problem_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.output != Path("-"):
        check_outputs([args.output], inputs=[args.graph, *problem_files(args)])
        _export(args, args.output)
        return ExitCode.DONE
    from cabp_backends.supervisor.processes.janitor import scratch_folder

    with scratch_folder() as folder:
        _export(args, path := folder / "model")
        with path.open("rb") as model:
            shutil.copyfileobj(model, sys.stdout.buffer)
    return ExitCode.DONE


def _export(args: argparse.Namespace, path: Path) -> None:
    from cabp_backends.registry import encoding_of
    from cabp_models.export import export
    from cabp_models.model import Model

    symmetry, encoding = settings_from(args).symmetry, encoding_of(args.encoding)
    instance = load_graph(args)
    model = Model.of(instance, problem_from(args, instance), symmetry)
    question = model.at(whole_number("k", args.k, 0))
    export(question, args.format, path, instance, encoding, free_search=args.free_search)

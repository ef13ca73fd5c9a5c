"""The `cabp-compare` command. What is slow to import is imported after the arguments are read."""

import argparse
import glob
import os
import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

from cabp.cli.commands.graph_argument import add_weighted_argument, reading_options
from cabp.cli.common import (
    ExitCode,
    Parser,
    add_settings_arguments,
    given_settings,
    k_range_in,
    notice,
    run_command,
)
from cabp.cli.compiling import showing_compilation
from cabp.cli.problem_flags import add_problem_arguments, problem_from
from cabp.cli.signals import interruptible
from cabp_core.errors import InputError
from cabp_core.settings import (
    DEFAULT_COMPARED,
    DEFAULT_CONFIRMATION_SECONDS,
    DEFAULT_WAIT_SECONDS,
    parse_option,
)
from cabp_instances.formats.names import INPUT_FORMATS

if TYPE_CHECKING:
    from cabp_compare.store.task import Line
    from cabp_compare.study.request import StudyRequest

_PROGRAM = "cabp-compare"


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(lambda: _dispatch(sys.argv[1:] if argv is None else list(argv)))


def _dispatch(argv: list[str]) -> int:
    parser = _parser()
    args = parser.parse_intermixed_args(argv)
    if args.report is None:
        return _compare(args, argv)
    allowed = {name: getattr(args, name) for name in ("report", "draw", "certificates")}
    if vars(args) != vars(parser.parse_args([])) | allowed:
        parser.error(
            "--report rebuilds the outputs of a folder, and takes only --draw and --certificates"
        )
    return _rebuild(args.report, args.draw, args.certificates)


def _compare(args: argparse.Namespace, argv: Sequence[str]) -> int:
    from cabp_compare.plan.selection import default_folder
    from cabp_compare.study.conduct import Conductor
    from cabp_compare.study.request import Audience
    from cabp_compare.tables.terminal import print_tables

    request = _request(args)
    problems = {run.problem for run in request.plan}
    folder = args.out or default_folder(args.dataset, args.graphs, problems)
    with showing_compilation() as show:
        audience = Audience(
            notify=notice,
            command=shlex.join([_PROGRAM, *argv]),
            adding=partial(_command_with, args, argv),
            retry=partial(_command_to_confirm, argv),
            on_compiling=show,
            show=print_tables,
        )
        conductor = Conductor(request, folder, audience)
        with interruptible() as cancel:
            study = conductor.run(cancel)
    if study.interrupted:
        notice("interrupted; the same command continues from here")
        return ExitCode.INTERRUPTED
    lines: list[Line] = [*study.results, *study.confirmations]
    solver_failed = any(line.stop_reason == "error" for line in lines)
    failed = solver_failed or study.error or study.contradictions
    return ExitCode.FAILED if failed else ExitCode.DONE


def _request(args: argparse.Namespace) -> "StudyRequest":
    from cabp_compare.plan.columns import PlannedColumn
    from cabp_compare.plan.selection import select_instances
    from cabp_compare.study.request import StudyRequest

    settings, vary = given_settings(args), dict[str, list[object]]()
    for name, values in args.vary:
        vary[name] = [*vary.get(name, []), *values]
    reading = reading_options(args)
    stated = {
        "graphs": select_instances(args.dataset, args.graphs, args.instances, reading, notice),
        "columns": list(map(PlannedColumn.written, args.backends or _names(DEFAULT_COMPARED))),
        "vary": vary,
        "settings": settings,
        "problem_for": partial(problem_from, args),
        "confirm": not args.no_confirm,
    }
    given: dict[str, Any] = vars(args) | stated
    return StudyRequest(**{field.name: given[field.name] for field in fields(StudyRequest)})


def _command_with(args: argparse.Namespace, argv: Sequence[str], backend: str) -> str:
    """The same command with one more back end, which gets none of the others' options."""
    from cabp_compare.plan.making import owned_options

    words = ["--backends", ",".join([*args.backends, backend])]
    backends = [each.rpartition("=")[2] for each in args.backends]
    words += [f"--option={each}" for each in owned_options(args.options or [], backends)]
    return _rewritten(argv, ["--backends", "--option"], words)


def _command_to_confirm(argv: Sequence[str], graph: str, limit: int) -> str:
    """The same command for one of its graphs, with this limit for the confirmations."""
    pattern = re.sub(r"[,\s]", "?", glob.escape(graph))  # a list is cut at these
    words = [f"--instances={pattern}", f"--confirm-limit={limit}"]
    return _rewritten(argv, ["--instances", "--confirm-limit"], words)


def _rewritten(argv: Sequence[str], flags: Sequence[str], words: Sequence[str]) -> str:
    """The command with these words in place of these flags and their values."""
    replaced = Parser(add_help=False)
    for flag in flags:
        replaced.add_argument(flag)
    command = shlex.join([_PROGRAM, *words, *replaced.parse_known_args(argv)[1]])
    data = os.environ.get("CABP_DATA")  # it may have been set for this command alone
    return f"CABP_DATA={shlex.quote(data)} {command}" if data else command


def _rebuild(folder: Path, draw: Sequence[str], certificates: bool) -> int:
    from cabp_compare.certificates.of_runs import check_certificates
    from cabp_compare.store.folder import Store
    from cabp_compare.study.conduct import checked_findings, report
    from cabp_compare.study.request import Audience
    from cabp_compare.tables.terminal import print_tables

    audience = Audience(notify=notice, show=print_tables)
    try:
        store = Store.existing(folder, notice)
    except InputError as error:
        if not certificates:
            raise
        store = Store.existing(folder, notice, read_only=True)
        notice(f"{error}; so its outputs stay as they are")
        print_tables(found := checked_findings(store, audience))
    else:
        found = report(store, audience, draw, Event())
    sound = not found.check.contradictions
    if certificates:
        sound &= check_certificates(store, notice, partial(print, flush=True))
    return ExitCode.DONE if sound else ExitCode.FAILED


def _parser() -> Parser:
    parser = Parser(
        prog=_PROGRAM,
        usage="%(prog)s [--backends B,B,...] (--dataset D,D,... | GRAPH ...) [options]\n"
        "       %(prog)s --report DIR [--draw GLOB,GLOB,...] [--certificates]",
        description="Run several back ends on several graphs, cross-check them and report.",
        epilog="Try: cabp-compare --backends sat,cpsat --dataset demo",
    )

    def add_list(flag: str, item: str, text: str) -> None:
        add(flag, type=_names, action="extend", default=[], metavar=f"{item},...", help=text)

    add = parser.add_argument_group("what to run").add_argument
    add("graphs", nargs="*", metavar="GRAPH", help="a file, or a name such as cbt_30")
    add_list(
        "--backends",
        "B",
        f"see `cabp backends` (default {DEFAULT_COMPARED}); NAME=B names a column",
    )
    add(
        "--vary",
        type=_variation,
        action="append",
        default=[],
        metavar="NAME=A,B,...",
        help="a column for each value of a setting, or of BACKEND:OPTION; may be repeated",
    )
    add_list("--dataset", "D", "see `cabp datasets`")
    add_list("--instances", "GLOB", "only the graphs whose names match")
    add("--input-format", metavar="F", help=f"of the files: {', '.join(INPUT_FORMATS)}")
    add("--columns", metavar="A,B", help="the files' two ends, by header name or by number from 1")
    add_weighted_argument(parser)
    add("--seeds", type=_positive, default=1, metavar="N", help="repeat each run with N seeds")
    add(
        "--protocol",
        choices=["paper"],
        help="the paper's models, engine, symmetry, search, ranges of k and times, unless given",
    )
    add("--shuffle", action="store_true", help="renumber the vertices from each run's seed")
    add("--no-confirm", action="store_true", help="do not confirm the claimed optima afterwards")
    add(
        "--confirm-limit",
        type=float,
        metavar="S",
        help=f"seconds for each confirmation (default {DEFAULT_CONFIRMATION_SECONDS:g}, and no try"
        " at a refutation that is known to need far longer)",
    )
    add_problem_arguments(parser)
    add_settings_arguments(parser)

    add = parser.add_argument_group("where to run").add_argument
    add("--jobs", type=_positive, metavar="N", help="runs at once (default 1; on a cluster, all)")
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add(
        "--worker-wait",
        type=_positive,
        default=DEFAULT_WAIT_SECONDS,
        metavar="S",
        help="give up after so many seconds without a usable worker (default %(default)s)",
    )
    add(
        "--seat-wait",
        type=_positive,
        default=DEFAULT_WAIT_SECONDS,
        metavar="S",
        help="with --jobs, how long to wait for a licence seat that someone else holds"
        " (default %(default)s)",
    )

    add = parser.add_argument_group("output").add_argument
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="runs that are already there are not repeated (default cabp-results/DATASET)",
    )
    add(
        "--certificates",
        action="store_true",
        help="keep a certificate of each run in DIR/certificates; with --report, check them all",
    )
    add("--logs", action="store_true", help="keep each solver's own output in DIR/logs")
    add("--report", type=Path, metavar="DIR", help="run nothing; rebuild the outputs of DIR")
    add_list("--draw", "GLOB", "the graphs that the report draws (default: a few a family)")
    return parser


def _names(text: str) -> list[str]:
    if not (names := [name.strip() for name in text.split(",") if name.strip()]):
        raise argparse.ArgumentTypeError("it needs at least one name")
    return names


def _variation(text: str) -> tuple[str, list[object]]:
    name, equals, values = (part.strip() for part in text.partition("="))
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"write it as NAME=A,B,..., not {text!r}")
    if name.replace("-", "_") == "k_range":
        return name, list(map(k_range_in, _names(values)))
    return name, [parse_option(f"{name}={value}")[1] for value in _names(values)]


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"it must be a whole number of at least 1, not {text!r}")
    return int(text)

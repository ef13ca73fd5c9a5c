"""The `cabp-compare` command. What is slow to import is imported after the arguments are read."""

import argparse
import glob
import os
import re
import shlex
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cabp.cli.common import (
    ExitCode,
    Parser,
    add_settings_arguments,
    notice,
    run_command,
    settings_from,
)
from cabp.cli.compiling import showing_compilation
from cabp.cli.problem_flags import add_problem_arguments, problem_from
from cabp.cli.signals import interruptible
from cabp_core.errors import CabpError
from cabp_core.settings import DEFAULT_CONFIRMATION_SECONDS, Settings
from cabp_instances.formats.names import INPUT_FORMATS

if TYPE_CHECKING:
    from cabp_compare.plan.runs import PlannedRun
    from cabp_compare.running.place import Place
    from cabp_core.graph import Instance

_PROGRAM = "cabp-compare"
_DEFAULT_BACKENDS = "auto,sat,cpsat"
_DEFAULT_WORKER_WAIT = 60
_DEFAULT_SEAT_WAIT = 60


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
    from cabp_backends.prepare import prepare
    from cabp_compare.confirming.optima import requests_for
    from cabp_compare.plan.selection import default_folder
    from cabp_compare.report.present import present
    from cabp_compare.running.display import Display
    from cabp_compare.running.sweep import run_sweep
    from cabp_compare.store.folder import Store
    from cabp_proofs.limits import proof_limit_bytes

    plan, confirming = _plan(args), _confirmation_settings(args)
    problems = {run.problem for run in plan}
    store = Store(args.out or default_folder(args.dataset, args.graphs, problems), notice)
    if args.certificates:
        proof_limit_bytes()  # a bad value is refused now, not by every run
        plan = [replace(run, folder=store.folder.absolute()) for run in plan]
    if args.scheduler is None:  # a cluster's licences are its workers' own
        _tell_licence_limits(store.unfinished(plan), args, argv)
    command = shlex.join([_PROGRAM, *argv])
    seat_wait = args.seat_wait if args.jobs or args.scheduler else 0
    finished, requests = True, []
    with _place(args) as place, interruptible() as cancel:
        try:
            if args.scheduler is None:  # on a cluster, each worker does
                with showing_compilation() as show:
                    prepare(on_progress=show, cancel=cancel)
            run_sweep(plan, store, place, Display(notice), cancel, command, seat_wait)
            if not (args.no_confirm or cancel.is_set()):
                requests = requests_for(
                    plan,
                    store.results(),
                    confirming,
                    even_if_hopeless=args.confirm_limit is not None,
                    retry=partial(_command_to_confirm, argv),
                )
            if requests:
                lanes = place.for_one_thread_each(plan[0].settings.threads)
                display = Display(notice, "confirmation")
                run_sweep(requests, store, lanes, display, cancel, command, seat_wait)
        except CabpError as error:
            notice(f"error: {error}")
            finished = False
        sound = present(store, plan, args.draw, notice, requests, cancel)
    if cancel.is_set():
        notice("interrupted; the same command continues from here")
        return ExitCode.INTERRUPTED
    return ExitCode.DONE if finished and sound else ExitCode.FAILED


def _tell_licence_limits(
    to_do: "Sequence[PlannedRun]", args: argparse.Namespace, argv: Sequence[str]
) -> None:
    from cabp_compare.plan.licences import licence_refusals, open_alternatives

    refusals = licence_refusals(to_do)
    for refusal in refusals.values():
        notice(refusal)
    for solver, kind in open_alternatives(refusals, args.backends).items():
        notice(f"{solver} is a {kind} solver without that limit. To add it:")
        notice(f"  {_command_with(solver, args, argv)}")


def _command_with(backend: str, args: argparse.Namespace, argv: Sequence[str]) -> str:
    """The same command with one more back end, which gets none of the others' options."""
    from cabp_compare.plan.making import owned_options

    words = ["--backends", ",".join([*args.backends, backend])]
    words += [f"--option={each}" for each in owned_options(args.options or [], args.backends)]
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
    from cabp_compare.report.present import present
    from cabp_compare.store.folder import Store

    store = Store.existing(folder, notice)
    sound = present(store, None, draw, notice)
    if certificates:
        sound &= check_certificates(store, notice)
    return ExitCode.DONE if sound else ExitCode.FAILED


def _plan(args: argparse.Namespace) -> "list[PlannedRun]":
    from cabp_compare.plan.making import make_plan
    from cabp_compare.plan.paper import paper_settings
    from cabp_compare.plan.selection import select_instances

    def settings_for(instance: "Instance") -> Settings:
        protocol = paper_settings(instance, problem_from(args, instance)) if args.protocol else {}
        return settings_from(args, **protocol)

    return make_plan(
        select_instances(
            args.dataset, args.graphs, args.instances, args.input_format, notice, args.columns
        ),
        args.backends or _names(_DEFAULT_BACKENDS),
        settings_for,
        args.seeds,
        lambda instance: problem_from(args, instance),
        paper=args.protocol is not None,
        search_is_given=args.search is not None,
        shuffled=args.shuffle,
    )


def _confirmation_settings(args: argparse.Namespace) -> Settings:
    """Nothing of the runs' search carries over: no range of k, no warm start and no option."""
    given = settings_from(args)
    limit = DEFAULT_CONFIRMATION_SECONDS if args.confirm_limit is None else args.confirm_limit
    return Settings(limit, 1, given.memory_limit_mb, given.seed)


def _place(args: argparse.Namespace) -> "AbstractContextManager[Place]":
    from cabp_compare.running.cluster import connect
    from cabp_compare.running.place import ThisMachine

    if args.scheduler is None:
        return nullcontext(ThisMachine(args.jobs or 1))
    return connect(args.scheduler, args.jobs, args.worker_wait, notice)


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
    add_list("--backends", "B", f"see `cabp backends` (default {_DEFAULT_BACKENDS})")
    add_list("--dataset", "D", "see `cabp datasets`")
    add_list("--instances", "GLOB", "only the graphs whose names match")
    add("--input-format", metavar="F", help=f"of the files: {', '.join(INPUT_FORMATS)}")
    add("--columns", metavar="A,B", help="the files' two ends, by header name or by number from 1")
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
        default=_DEFAULT_WORKER_WAIT,
        metavar="S",
        help="give up after so many seconds without a usable worker (default %(default)s)",
    )
    add(
        "--seat-wait",
        type=_positive,
        default=_DEFAULT_SEAT_WAIT,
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
    add("--report", type=Path, metavar="DIR", help="run nothing; rebuild the outputs of DIR")
    add_list("--draw", "GLOB", "the graphs that the report draws (default: a few a family)")
    return parser


def _names(text: str) -> list[str]:
    if not (names := [name.strip() for name in text.split(",") if name.strip()]):
        raise argparse.ArgumentTypeError("it needs at least one name")
    return names


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"it must be a whole number of at least 1, not {text!r}")
    return int(text)

"""`cabp verify`: check a claim against its graph, with no solver."""

import argparse
from pathlib import Path

from cabp.cli.commands.graph_argument import add_graph_argument, check_outputs, load_graph_of
from cabp.cli.commands.progress import showing_checks
from cabp.cli.common import ExitCode, notice
from cabp.cli.problem_flags import (
    add_problem_arguments,
    problem_files,
    problem_from,
    states_a_problem,
)
from cabp_core.errors import InputError, VerificationError
from cabp_core.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_argument(parser)
    parser.add_argument(
        "claim",
        type=Path,
        metavar="CLAIM",
        help="a result, a results.jsonl, a vertex,label table, a SAT solver's output for an"
        " exported CNF, or a certificate folder",
    )
    add_problem_arguments(parser)
    parser.add_argument("--distance", type=int, metavar="K", help="the claim is a span for K")
    parser.add_argument("-k", type=int, help="also require a value of K or more")
    parser.add_argument(
        "--require-checked",
        action="store_true",
        help="also require that the upper bound was rechecked from a certificate's evidence",
    )
    parser.add_argument(
        "--require-optimal",
        action="store_true",
        help="also require a checked bound that the labeling meets, for the problem that you"
        " state or else the plain one",
    )
    parser.add_argument(
        "--export",
        type=Path,
        metavar="DIR",
        help="first write all that a referee needs: the graph, the labeling, and the bound's"
        " argument, or its formulas and proofs as DIMACS CNF and DRAT",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="save the labeling as a vertex,label table",
    )
    add = parser.add_argument_group("checking a long proof").add_argument
    add("--threads", type=int, metavar="N", help="cores to use (default: all)")
    add(
        "--memory-limit",
        type=int,
        metavar="MB",
        help="for all checking processes together (default: most of what is free)",
    )
    add("--scheduler", metavar="ADDRESS", help="check on the workers of this Dask cluster")
    add("-q", "--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> int:
    from cabp.claims import check_export, verify_claim
    from cabp_backends.parallel_checker import ParallelChecker
    from cabp_instances.formats.label_table import write_label_table

    check_outputs([args.output], inputs=[args.graph, args.claim, *problem_files(args)])
    check_export(args.claim, args.export)
    try:
        instance = load_graph_of(args, args.claim)
    except InputError as error:  # the two files are easily swapped
        raise InputError(f"{error} (reading the first argument, GRAPH)") from None
    demands_a_problem = states_a_problem(args) or args.require_optimal
    problem = problem_from(args, instance) if demands_a_problem else None
    with showing_checks(args.quiet) as show:
        checker = ParallelChecker(args.threads, args.memory_limit, args.scheduler, show)
        if args.export:
            from cabp.exporting.folder import export_certificate

            export_certificate(instance, args.claim, problem, args.export, notice)
        verification = verify_claim(instance, args.claim, problem, checker)
    if args.k is not None and verification.value < args.k:
        raise VerificationError(f"the labeling has value {verification.value}, below k = {args.k}")
    verification.require(args.distance, checked=args.require_checked, optimal=args.require_optimal)
    warning = verification.warning(problem, args.distance, "--require-optimal")
    if args.require_checked and warning:
        notice(f"warning: {warning}")
    if args.output:
        if not verification.labeling:
            raise InputError(f"{args.output} is not written: there is no labeling")
        write_label_table(args.output, verification.labeling)
    print(printable(verification.message))
    return ExitCode.DONE

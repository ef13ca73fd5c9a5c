"""`cabp confirm`: does each back end accept a labeling of value v, and refute v + 1?"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cabp.cli.commands.graph_argument import add_graph_argument, load_graph_of
from cabp.cli.common import ExitCode, notice, settings_from
from cabp.cli.compiling import showing_compilation
from cabp.cli.problem_flags import add_problem_arguments, problem_from, states_a_problem
from cabp.cli.signals import interruptible
from cabp_core.settings import DEFAULT_CONFIRMATION_SECONDS, DEFAULT_THREADS
from cabp_core.terminal import printable

if TYPE_CHECKING:
    from cabp_compare.store.confirmation import Confirmation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_argument(parser)
    add = parser.add_argument
    add(
        "claim",
        nargs="?",
        type=Path,
        metavar="CLAIM",
        help="a result, a vertex,label table or a certificate folder (default: our record)",
    )
    add("--backends", action="append", metavar="B,...", help="who is asked (default sat,cpsat)")
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"for each back end's questions and check (default {DEFAULT_CONFIRMATION_SECONDS:g})",
    )
    add("--threads", type=int, metavar="N", help=f"for all together (default {DEFAULT_THREADS})")
    add("--memory-limit", dest="memory_limit_mb", type=int, metavar="MB", help="for each back end")
    add("--seed", type=int, metavar="N", help="random seed (default 0)")
    add("--certificate", type=Path, metavar="DIR", help="keep the proof that was checked")
    add("--json", action="store_true", help="print a line of JSON for each back end")
    add_problem_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from cabp.confirming import DEFAULT_BACKENDS, backends_in, read_claim
    from cabp_compare.confirming.claim import confirm_claim
    from cabp_core.result import StopReason

    settings = settings_from(args, time_limit=DEFAULT_CONFIRMATION_SECONDS)
    backends = backends_in(args.backends or DEFAULT_BACKENDS)
    instance = load_graph_of(args, args.claim)
    problem = problem_from(args, instance) if states_a_problem(args) else None
    claim = read_claim(instance, args.claim, problem)
    with interruptible() as cancel, showing_compilation() as show:
        compiling = show if args.time_limit is None else None
        answers = confirm_claim(
            instance, claim, backends, settings, cancel, notice, compiling, args.certificate
        )
    if args.json:
        print(*(json.dumps(answer.to_json()) for answer in answers), sep="\n")
    else:
        _print_table(answers)
    for answer in answers:
        if answer.contradiction:
            notice(f"CONTRADICTION: {answer.contradiction}")
    reasons = {answer.stop_reason for answer in answers}
    if StopReason.ERROR in reasons or any(answer.contradiction for answer in answers):
        return ExitCode.FAILED
    return ExitCode.INTERRUPTED if cancel.is_set() else ExitCode.DONE


def _print_table(answers: Sequence["Confirmation"]) -> None:
    from cabp_compare.wording import listed
    from cabp_core.verification import Evidence

    first, words = answers[0], {True: "yes", False: "no", None: "undecided"}
    evidence = {Evidence.CHECKED: "checked", None: ""}
    questions = f"accepts {first.value}", f"refutes {first.value + 1}"
    if first.value < 0:
        questions = "accepts the claim", "refutes every labeling"
    rows = [("back end", "paradigm", *questions, "evidence", "time")]
    rows += [
        (
            each.solver,
            each.paradigm,
            words[each.accepts],
            words[each.refutes],
            evidence.get(each.evidence, "solver's word"),
            f"{each.seconds:.1f} s",
        )
        for each in answers
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += [f"{each.backend}: {each.message}" for each in answers if not each.confirms]
    subject = first.instance if first.problem.is_plain else f"{first.instance} on {first.problem}"
    claim, status = (str(first.value), "optimal") if first.value >= 0 else ("it", "infeasible")
    if any(each.contradiction for each in answers):
        verdict = "meets a contradiction"
    elif better := max(each.better_value or 0 for each in answers):
        verdict = f"is not optimal: {better} can be reached"
    elif paradigms := list(dict.fromkeys(each.paradigm for each in answers if each.confirms)):
        verdict = f"is {status}, confirmed by {listed(paradigms)}"
        checked = any(each.confirms and each.evidence is Evidence.CHECKED for each in answers)
        verdict += ", with a checked refutation" if checked else ", on the solvers' word"
    else:
        verdict = f"is not confirmed as {status}"
    print(*map(printable, [*lines, f"{subject}: {claim} {verdict}"]), sep="\n")

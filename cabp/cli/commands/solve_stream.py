"""`cabp solve` on an input with many graphs: a line for each, in order."""

import argparse
import json
from collections.abc import Iterator
from contextlib import ExitStack, closing

from cabp.cli.common import FAILURES, ExitCode, notice
from cabp.cli.problem_flags import problem_from, states_a_problem
from cabp.cli.signals import interruptible
from cabp_backends.stream import Failure, Order, solve_in_order
from cabp_core.errors import InputError
from cabp_core.output import make_folder
from cabp_core.problem import PLAIN
from cabp_core.result import Result
from cabp_core.settings import Settings
from cabp_core.terminal import printable
from cabp_instances.formats.stream import BadLine, Instances


class _NoEdges(InputError):
    """A generator's first graph often has none, which is nobody's mistake."""


def solve_stream(instances: Instances, args: argparse.Namespace, settings: Settings) -> int:
    if args.plot or (args.output and args.output.suffix.lower() == ".csv"):
        raise InputError("the input holds several graphs, and --plot and -o FILE.csv take only one")
    if args.certificate:
        make_folder(args.certificate)
    code = ExitCode.DONE
    with ExitStack() as stack:
        cancel = stack.enter_context(interruptible())
        saved = args.output and stack.enter_context(args.output.open("w", buffering=1))
        answers = solve_in_order(_orders(instances, args), args.backend, settings, cancel)
        for answer in stack.enter_context(closing(answers)):
            line = json.dumps(_as_json(answer)) if saved or args.json else ""
            if saved:
                saved.write(line + "\n")
            print(line if args.json else printable(_as_text(answer)), flush=True)
            if isinstance(answer, Result) and answer.stop_reason in FAILURES:
                notice(f"error: {answer.instance}: {answer.message}")
                code = code or FAILURES[answer.stop_reason]
            elif isinstance(answer, Failure) and not isinstance(answer.error, _NoEdges):
                notice(f"error: {answer.name}: {answer.error}")
                code = code or ExitCode.BAD_INPUT
    return ExitCode.INTERRUPTED if cancel.is_set() else code


def _orders(instances: Instances, args: argparse.Namespace) -> Iterator[Order | Failure]:
    for number, item in enumerate(instances, 1):
        if isinstance(item, BadLine):
            edgeless = item.edgeless_order is not None
            yield Failure(item.name, _NoEdges(str(item.error)) if edgeless else item.error)
            continue
        try:
            problem = problem_from(args, item) if states_a_problem(args) else PLAIN
        except InputError as error:
            yield Failure(item.name, error)
        else:
            folder = args.certificate and args.certificate / str(number)
            yield Order(item, problem, folder, compiles_first=args.time_limit is None)


def _as_json(answer: Result | Failure) -> dict[str, object]:
    if isinstance(answer, Result):
        return answer.to_json()
    nothing = dict.fromkeys(("value", "upper_bound", "labeling"))
    ending = {"status": "unknown", "stop_reason": "error", "message": str(answer.error)}
    return {"instance": answer.name, **nothing, **ending}


def _as_text(answer: Result | Failure) -> str:
    if isinstance(answer, Failure):
        return f"{answer.name}  no result: {answer.error}"
    value = "none" if answer.value is None else answer.value
    return f"{answer.instance}  value {value}  upper bound {answer.upper_bound}  {answer.status}"

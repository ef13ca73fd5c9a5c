"""Where the answer of `solve` or `span` goes: to the screen, a file and a drawing."""

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cabp.cli.commands.graph_argument import check_outputs
from cabp.cli.common import FAILURES, ExitCode, notice
from cabp_core.errors import CabpError
from cabp_core.output import write_text
from cabp_core.terminal import printable

if TYPE_CHECKING:
    from cabp_core.graph import Instance
    from cabp_core.result import Result

_MOST_LABELS_ON_A_TERMINAL, _LABELS_AS_A_SAMPLE = 60, 10
_SHEET_SUFFIXES = (".xlsx", ".xls", ".ods", ".tsv")


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="save the result as JSON, or as a vertex,label table if FILE ends in .csv",
    )
    add("--certificate", type=Path, metavar="DIR", help="save a proof that cabp verify can check")
    add("--plot", type=Path, metavar="FILE", help="draw the labeling (.png, .svg, .pdf)")
    add("--log", type=Path, metavar="FILE", help="keep each probe and the solver's own output")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add("-v", "--verbose", action="store_true", help="tell what each method did, and for how long")


def check_destinations(args: argparse.Namespace, inputs: list[str | Path]) -> None:
    """Fail before the work, not after it."""
    if args.output == Path("-"):
        args.output, args.json = None, True
    check_outputs([args.output, args.plot, args.log], inputs)
    if args.plot:
        from cabp_core.drawing import check_drawable

        check_drawable(args.plot)


def deliver(
    instance: "Instance",
    result: "Result",
    data: dict[str, Any],
    figures: dict[str, str],
    args: argparse.Namespace,
) -> None:
    """Save, print and draw, so that a failure of one does not lose the labeling.

    `data` is the answer as JSON, and `figures` are its own rows of the summary.
    """

    def show(labeling: str) -> None:
        print(
            json.dumps(data) if args.json else _summary(result, data, labeling, figures), flush=True
        )

    pairs = [f"{name}={label}" for name, label in (data["labeling"] or {}).items()]
    try:
        if args.output:
            _save(result, data, args.output)
    except CabpError:
        show(" ".join(pairs))
        raise
    if sys.stdout.isatty() and len(pairs) > _MOST_LABELS_ON_A_TERMINAL:
        hidden = len(pairs) - _LABELS_AS_A_SAMPLE
        pairs[_LABELS_AS_A_SAMPLE:] = [f"... and {hidden} more (-o FILE saves them all)"]
    try:
        show("" if args.output else " ".join(pairs))
    finally:
        if args.plot:
            _draw(instance, result, args.plot)


def exit_code(result: "Result") -> int:
    if result.stop_reason in FAILURES:
        notice(f"error: {result.message}")
        return FAILURES[result.stop_reason]
    return ExitCode.INTERRUPTED if result.stop_reason == "interrupted" else ExitCode.DONE


def _save(result: "Result", data: dict[str, Any], path: Path) -> None:
    from cabp_instances.formats.label_table import write_label_table

    if path.suffix.lower() != ".csv":
        write_text(path, json.dumps(data) + "\n")
        if path.suffix.lower() in _SHEET_SUFFIXES:
            notice(f"{path} holds JSON; for a table, name a file that ends in .csv")
    elif result.labeling:
        write_label_table(path, result.labeling)
    else:
        notice(f"{path} is not written: there is no labeling")


def _draw(instance: "Instance", result: "Result", path: Path) -> None:
    from cabp_core.drawing import save_drawing

    if result.labeling:
        labels = result.problem.labels_in(instance, result.labeling)
        save_drawing(instance, labels, path, result.problem)
    else:
        notice(f"{path} is not drawn: there is no labeling")


def _summary(result: "Result", data: dict[str, Any], labeling: str, figures: dict[str, str]) -> str:
    why = result.stop_reason if result.stop_reason in FAILURES else result.message
    rows = {
        "labeling": labeling,  # first, so that a long one hides nothing
        "graph": f"{result.instance} ({result.vertices} vertices, {result.edges} edges)",
        "problem": "" if result.problem.is_plain else str(result.problem),
        "back end": f"{result.backend} ({result.seconds:.1f} s, {result.peak_memory_mb:.0f} MB)",
        **figures,
        "status": f"{data['status']} ({why})",
    }
    return "\n".join(f"{name:<13}{printable(text)}" for name, text in rows.items() if text)

"""The flags that state the problem. `--help` imports this file, so it imports nothing heavy."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from cabp_core.errors import InputError

if TYPE_CHECKING:
    from cabp_core.graph import Instance
    from cabp_core.problem import Apart, Problem


def add_host_and_sharing(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Returns what adds further flags to their group."""
    add = parser.add_argument_group("the problem").add_argument
    add("--host", metavar="H", help="what the labels lie on: cycle (default) or line")
    add("--shared", action="store_true", help="only neighbours need different labels")
    add("--no-hole", action="store_true", help="the same, and every label is used")
    parser.set_defaults(labels=None, fix=[], allow=[], apart=[])
    return add


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_host_and_sharing(parser)
    add("--labels", type=int, metavar="N", help="how many labels (default: one for each vertex)")
    add(
        "--fix",
        action="append",
        default=[],
        metavar="V=L",
        help="vertex V has label L; or a CSV file of vertex,label rows; may be repeated",
    )
    add(
        "--allow",
        action="append",
        default=[],
        metavar="V=1..2,5",
        help="vertex V has one of these labels; or a CSV file of vertex,labels rows; may be"
        " repeated",
    )
    add(
        "--apart",
        action="append",
        default=[],
        metavar="A,B=LOW..HIGH",
        help="the distance of vertices A and B is in this range, of which either end may be left"
        " out; or a CSV file of such rows; may be repeated",
    )


def states_a_problem(args: argparse.Namespace) -> bool:
    flags = args.fix, args.allow, args.apart, args.shared, args.no_hole, args.weighted
    return args.host is not None or args.labels is not None or any(flags)


def problem_files(args: argparse.Namespace) -> list[str]:
    """The files that the flags name, which no output may replace."""
    return [word for word in (*args.fix, *args.allow, *args.apart) if _names_a_file(word)]


def problem_from(args: argparse.Namespace, instance: "Instance") -> "Problem":
    """The problem that the flags state for this graph. Impossible demands are an `InputError`."""
    from cabp_core.problem import Problem

    return Problem.stated(
        instance,
        host=args.host,
        labels=args.labels,
        fix=[demand for word in args.fix for demand in _demands("--fix", word, instance)],
        allow=[demand for word in args.allow for demand in _demands("--allow", word, instance)],
        shared=args.shared,
        no_hole=args.no_hole,
        weighted=args.weighted,
        constraints=[apart for word in args.apart for apart in _aparts(word, instance)],
    )


def _names_a_file(word: str) -> bool:
    try:
        return Path(word).exists()
    except OSError:  # a long list of labels is too long for a file's name
        return False


def _demands(flag: str, word: str, instance: "Instance") -> list[tuple[str, object]]:
    from cabp_core.problem import VertexName
    from cabp_instances.formats.label_table import read_label_sets

    if _names_a_file(word):
        return [(VertexName(name), labels) for name, labels in read_label_sets(word)]
    vertex, equals, labels = word.rpartition("=")
    if not equals:
        raise InputError(f"{flag} takes VERTEX=LABEL or a CSV file, and there is no file {word!r}")
    return [(VertexName(vertex if vertex in instance.vertex_names else vertex.strip()), labels)]


def _aparts(word: str, instance: "Instance") -> list["Apart"]:
    from cabp_core.problem import Apart, VertexName
    from cabp_instances.formats.pair_table import parse_pair, read_pair_table

    is_table = _names_a_file(word)
    pairs = read_pair_table(word) if is_table else [parse_pair(word, set(instance.vertex_names))]
    return [Apart(VertexName(a), VertexName(b), low or 0, high) for a, b, low, high in pairs]

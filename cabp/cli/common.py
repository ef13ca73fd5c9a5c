"""What the two command lines share: settings, messages and exit codes.

`--help` imports this file, so it imports nothing heavy.
"""

import argparse
import io
import os
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from difflib import get_close_matches
from enum import IntEnum
from functools import partial
from typing import Any, NoReturn, TextIO

from cabp.cli.signals import stoppable
from cabp_core.errors import CabpError, InputError
from cabp_core.settings import (
    DEFAULT_THREADS,
    DEFAULT_TIME_LIMIT,
    Choice,
    SearchOrder,
    Settings,
    Symmetry,
    parse_option,
)
from cabp_core.terminal import printable


class ExitCode(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    UNAVAILABLE = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141


FAILURES = {
    "error": ExitCode.FAILED,
    "unavailable": ExitCode.UNAVAILABLE,
    "license_limit": ExitCode.UNAVAILABLE,
}
"""The exit code of each `stop_reason` that is a failure."""


_LATER_FLAGS = ("--weighted", "--apart", "--log", "--logs", "--scheduler", "--certificate")
"""An abbreviation that meant another flag before these existed still means that one."""


class Parser(argparse.ArgumentParser):
    """It reports bad usage in one line, like every other error."""

    _has_bare_weighted = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        end = words.index("--") if "--" in words else len(words)
        words[:end] = map(self._spelt_out, words[:end])
        self._has_bare_weighted = "--weighted=" in words[:-1]
        return super().parse_known_args(words, namespace)

    def _spelt_out(self, word: str) -> str:
        start, equals, value = word.partition("=")
        flags = [flag for flag in self._option_string_actions if flag.startswith(start)]
        flags = [flag for flag in flags if flag not in _LATER_FLAGS] or flags
        if not start.startswith("--") or start == "--" or len(flags) != 1:
            return word
        # argparse would take the word after a bare --weighted, which may be the graph, for NAME.
        return f"{flags[0]}={value}" if equals or flags == ["--weighted"] else flags[0]

    def format_help(self) -> str:
        return super().format_help().replace("--weighted [NAME]", "--weighted[=NAME]")

    def error(self, message: str) -> NoReturn:
        if unknown := re.match(r"unrecognized arguments: (--[\w-]+)", message):
            nearest = get_close_matches(unknown[1], self._option_string_actions, n=1, cutoff=0.7)
            message += f"; did you mean {nearest[0]}?" if nearest else ""
        elif message.startswith("unrecognized") and self._has_bare_weighted:
            message += "; a column of weights is named as in --weighted=NAME"
        raise InputError(f"{message} (see {self.prog} --help)")


def add_settings_arguments(parser: argparse.ArgumentParser, *, maximises: bool = True) -> None:
    """One flag for each field of `Settings`. A flag that is not given is None."""
    add = partial(parser.add_argument_group("settings of a run").add_argument, action=_Setting)
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"wall-clock seconds, model building included (default {DEFAULT_TIME_LIMIT:g})",
    )
    add("--threads", type=int, metavar="N", help=f"cores to use (default {DEFAULT_THREADS})")
    add(
        "--memory-limit",
        dest="memory_limit_mb",
        type=int,
        metavar="MB",
        help="for all solver processes together (default: most of what is free)",
    )
    add("--seed", type=int, metavar="N", help="random seed (default 0)")
    add_symmetry_argument(add)
    add(
        "--search",
        metavar="ORDER",
        help=f"order of k for a decision back end: {_listed(SearchOrder)}",
    )
    if maximises:
        add("--k-range", type=k_range_in, metavar="LOW..HIGH", help="look only for these values")
        add(
            "--polish",
            action="store_true",
            default=None,
            help="spend leftover time on having fewer edges at the smallest distance",
        )
    add(
        "--warm-start",
        action="store_true",
        default=None,
        help="give the back end a heuristic labeling to start from",
    )
    add("--iterations", type=int, metavar="N", help="stop local search after this many rounds")
    add(
        "--option",
        dest="options",
        metavar="NAME=VALUE",
        help="a parameter of the solver itself; may be repeated",
    )


def add_backend_argument(parser: argparse.ArgumentParser) -> None:
    text = "see cabp backends (default auto)"
    parser.add_argument("-b", "--backend", default="auto", metavar="B", help=text)


def add_symmetry_argument(add: Callable[..., object]) -> None:
    add("--symmetry", metavar="S", help=f"symmetry breaking: {_listed(Symmetry)}")


def settings_from(args: argparse.Namespace, **defaults: Any) -> Settings:
    """The flags that were given, over `defaults`, over the defaults of `Settings`."""
    return Settings(**(defaults | given_settings(args)))


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    flags = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    given = {name: value for name, value in flags.items() if value is not None}
    if "options" in given:
        given["options"] = dict(map(parse_option, given["options"]))
    return given


class _Setting(argparse.Action):
    """Of two values for one setting, or for one option, the last counts, with a warning."""

    def __call__(
        self, _: object, args: argparse.Namespace, value: Any, flag: object = None
    ) -> None:
        earlier = getattr(args, self.dest)
        name, last = self.option_strings[0].lstrip("-"), value
        if self.dest == "options":
            setattr(args, self.dest, [*(earlier or []), value])
            option, last = parse_option(value)
            earlier = dict(map(parse_option, earlier or [])).get(option)
            name = option if ":" in option else f"BACKEND:{option}"
        else:
            setattr(args, self.dest, value)
        if earlier not in (None, last):
            both = ",".join(map(_as_written, (earlier, last)))
            advice = "--seeds N" if name == "seed" else f"--vary {name}={both}"
            notice(
                f"warning: {name.removeprefix('BACKEND:')} is given twice, and only"
                f" {_as_written(last)} is used; to compare values, use cabp-compare {advice}"
            )


def _as_written(value: object) -> str:
    return "..".join(map(str, value)) if isinstance(value, tuple) else str(value)


def notice(text: str) -> None:
    """A line for a person, on standard error. Having nobody to read it is no failure."""
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def run_command(function: Callable[[], int]) -> int:
    """The exit code of `function`, whose errors become one line each."""
    _prepare_streams()
    try:
        try:
            with stoppable():
                return function()
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        notice("interrupted")
        return ExitCode.INTERRUPTED
    except BrokenPipeError:
        _discard(sys.stdout)
        return ExitCode.CLOSED_PIPE
    except Exception as error:
        if os.environ.get("CABP_DEBUG"):
            traceback.print_exc()
        notice(f"error: {_explain(error)}")
        try:
            sys.stdout.flush()
        except OSError:
            _discard(sys.stdout)
        return ExitCode.BAD_INPUT if isinstance(error, InputError) else ExitCode.FAILED


def _prepare_streams() -> None:
    """Printing must work on a stream that was closed, or whose encoding lacks a letter."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _explain(error: Exception) -> str:
    match error:
        case CabpError():
            return str(error)
        case MemoryError():
            return "out of memory"
        case OSError(strerror=str(reason), filename=name):
            return f"{name}: {reason}" if name else reason
        case _:
            return f"unexpected {type(error).__name__}: {error} (CABP_DEBUG=1 shows where)"


def _discard(stream: TextIO) -> None:
    """Point a broken stream at nothing, or Python complains when it flushes it at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _listed(choices: type[Choice]) -> str:
    default, *others = (choice.value for choice in choices)
    return ", ".join([f"{default} (default)", *others])


def k_range_in(text: str) -> tuple[int, int]:
    if not (ends := re.fullmatch(r"(\d+)(?:(?:\.\.|[-:,])(\d+))?", text.strip())):
        raise argparse.ArgumentTypeError(f"write it as LOW..HIGH, not {text!r}")
    return int(ends[1]), int(ends[2] or ends[1])

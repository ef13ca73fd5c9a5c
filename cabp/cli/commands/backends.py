"""`cabp backends`: what can run on this machine."""

import argparse
from collections.abc import Iterator

from cabp.cli.common import ExitCode
from cabp_core.errors import CabpError
from cabp_core.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    from cabp_backends.supervisor.processes.calling import call_in_child

    described = call_in_child(_describe_all, "asking the solvers")
    width = max(map(len, described))
    for name, rows in described.items():
        for row, (state, text) in enumerate(rows):
            print(printable(f"{'' if row else name:{width}}  {state:7}  {text}").rstrip())
    return ExitCode.DONE


def _describe_all() -> dict[str, list[tuple[str, str]]]:
    from cabp_backends.registry import backend_names

    return {name: list(_describe(name)) for name in backend_names()}


def _describe(name: str) -> Iterator[tuple[str, str]]:
    """Rows of a state and a text. One broken back end must not hide the others."""
    from cabp_backends.backend import Readiness
    from cabp_backends.registry import get_backend, installed_encodings

    try:
        backend = get_backend(name)
        availability = backend.availability()
    except Exception as error:
        yield Readiness.MISSING, str(error) if isinstance(error, CabpError) else repr(error)
        return
    yield availability.readiness, backend.summary
    if variants := [*backend.variants, *(installed_encodings() if name == "sat" else ())]:
        yield "", f"variants: {', '.join(variants)}"
    if availability.advice:
        yield "", availability.advice

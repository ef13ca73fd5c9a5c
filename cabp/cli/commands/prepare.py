"""`cabp prepare`: compile now, so that no run has to."""

import argparse

from cabp.cli.common import ExitCode


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    from cabp.preparing import prepare

    prepare()
    print("cabp's own solvers are compiled")
    return ExitCode.DONE

"""A signal ends a command even where a library drops its exception, or takes it for itself."""

import os
import signal
import time
from contextlib import suppress

import networkx as nx
import pytest

import support
from adapters import installed
from cabp.cli.common import run_command
from cabp.cli.signals import interruptible
from cabp_backends.solvers.mip.gurobi import Gurobi
from cabp_compare.plan.licences import licence_refusals
from sweeps import planned

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def dropped(number):
    """docplex waits for CP Optimizer to end in this way."""
    with suppress(BaseException):
        signal.raise_signal(number)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_dropped_signal_begins_no_work(number):
    def command():
        dropped(number)
        with interruptible():
            begun.append(True)

    begun = []
    assert (run_command(command), begun) == (130, [])
    assert (run_command(lambda: 0), signal.getitimer(signal.ITIMER_REAL)) == (0, (0, 0))


def test_a_dropped_signal_is_raised_again():
    def command():
        dropped(signal.SIGTERM)
        time.sleep(30)
        slept.append(True)

    slept = []
    assert (run_command(command), slept) == (130, [])


def test_a_signal_that_a_library_made_an_error_of_is_still_a_signal(capsys):
    def command():
        dropped(signal.SIGTERM)
        raise ImportError("cannot execute the solver")

    assert (run_command(command), capsys.readouterr().err) == (130, "interrupted\n")


def test_a_licence_is_asked_in_another_process(cabp_command, monkeypatch):
    """Gurobi's own handler would take Ctrl-C, and Python would never hear of it."""
    limited = installed("gurobi").limitation() is not None
    monkeypatch.setattr(Gurobi, "seat", None)
    run = planned(support.instance_of(nx.path_graph(60)), "gurobi")
    assert bool(licence_refusals([run])) == limited
    assert f"gurobi {'limited' if limited else 'ready'}" in " ".join(
        cabp_command("backends").out.split()
    )

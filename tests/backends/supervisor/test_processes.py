"""Warm children: what they share, what they do not, and how they end."""

import os
import pickle
import select
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

import cabp
import probes
from cabp_backends.supervisor.processes import posix
from cabp_backends.supervisor.processes.janitor import MARK, Janitor
from cabp_backends.supervisor.processes.launch import Child

forking = pytest.mark.skipif(not posix.CAN_FORK, reason="only where children are forked")


def ask(tmp_path):
    child = Child((), str(tmp_path / "log"))
    with child.inbox, child.outbox:
        child.greet(probes.describe_itself)
        child.inbox.flush()
        return pickle.load(child.outbox)


@pytest.mark.parametrize("fork", [pytest.param(True, marks=forking), False])
def test_a_child_has_todays_circumstances_and_nothing_of_the_last(fork, tmp_path, monkeypatch):
    monkeypatch.setattr(posix, "CAN_FORK", fork)
    first = ask(tmp_path)
    monkeypatch.setenv("PROBE", "set later")
    monkeypatch.chdir(tmp_path)
    second = ask(tmp_path)
    assert (first.variable, second.variable, second.folder) == (None, "set later", tmp_path)
    assert first.visits == second.visits == 1
    assert first.parent == second.parent
    assert (first.parent != os.getpid()) == fork


@forking
def test_a_nursery_that_died_is_replaced(tmp_path):
    nursery = psutil.Process(ask(tmp_path).parent)
    nursery.kill()
    os.waitid(os.P_PID, nursery.pid, os.WEXITED | os.WNOWAIT)
    assert ask(tmp_path).parent != nursery.pid


@forking
def test_a_dead_nursery_does_not_end_a_caller_that_restored_sigpipe():
    program = (
        "import os, signal, cabp, psutil\n"
        "signal.signal(signal.SIGPIPE, signal.SIG_DFL)\n"
        "solve = lambda: cabp.solve('cbt_10', 'sat', time_limit=60).value\n"
        "solve()\n"
        "for nursery in psutil.Process().children():\n"
        "    nursery.kill()\n"
        "    os.waitid(os.P_PID, nursery.pid, os.WEXITED | os.WNOWAIT)\n"
        "print(solve())\n"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"3"]


@forking
def test_the_janitor_finds_forks_and_their_forks():
    with closing(Janitor()) as janitor:
        child = Child((), str(janitor.scratch / "log"), **{MARK: str(janitor.scratch)})
        child.greet(probes.fork_and_sleep)
        child.inbox.flush()
        assert len(pickle.load(child.outbox)) == 2
    with child.inbox, child.outbox:  # both held this pipe open
        assert select.select([child.outbox], [], [], 20)[0]


@forking
def test_a_fork_of_the_caller_has_workers_of_its_own():
    program = (
        "import os, cabp\n"
        "solve = lambda: cabp.solve('cbt_10', 'sat', time_limit=60).value\n"
        "first = solve()\n"
        "if not (pid := os.fork()):\n"
        "    raise SystemExit(solve())\n"
        "print(first, os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), solve())\n"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"3"] * 3


def test_threads_share_the_workers_and_a_seed_still_repeats_a_run():
    def solve(seed):
        return cabp.solve("cbt_20", "sat", seed=seed, threads=1, k_range=(6, 6), time_limit=60)

    with ThreadPoolExecutor(3) as pool:
        first, other, again = pool.map(solve, [1, 2, 1])
    assert first.labeling == again.labeling != other.labeling
    assert 0 < first.solver_seconds <= first.seconds

import time
from dataclasses import replace
from threading import Event, Lock

import pytest

from cabp_compare.plan.columns import PlannedColumn
from cabp_compare.plan.making import make_plan
from cabp_compare.running import cluster, seats
from cabp_compare.running.display import Display
from cabp_compare.running.place import ThisMachine
from cabp_compare.running.sweep import run_sweep
from cabp_compare.store.folder import Store
from cabp_core.result import Cause, StopReason
from cabp_instances.locate import load_instance
from sweeps import PATH, planned, result_of


class LosesItsWorker(ThisMachine):
    def __init__(self, losses):
        super().__init__()
        self.losses = losses

    def solve(self, run, cancel, on_progress):
        self.losses -= 1
        return result_of(run, 3) if self.losses < 0 else None


@pytest.mark.parametrize(("losses", "stop"), [(2, StopReason.PROVED), (3, StopReason.ERROR)])
def test_a_lost_run_is_sent_again_but_not_for_ever(tmp_path, losses, stop):
    store = Store(tmp_path)
    run_sweep([planned()], store, LosesItsWorker(losses), Display(print), Event(), "command")
    assert [result.stop_reason for result in store.results()] == [stop]


class OneSeat(ThisMachine):
    """A licence with one seat, which someone else holds for the first few requests."""

    def __init__(self, jobs, taken=0):
        super().__init__(jobs)
        self.seat, self.taken, self.solved = Lock(), taken, []

    def solve(self, run, cancel, on_progress):
        self.taken -= 1
        if self.taken >= 0 or not self.seat.acquire(blocking=False):
            return replace(run.failure("", StopReason.UNAVAILABLE), causes=(Cause.SEAT_REFUSED,))
        time.sleep(0.02)
        self.solved.append(run.instance.name)
        self.seat.release()
        return result_of(run, 3)


@pytest.mark.parametrize(
    ("taken", "patience", "stop"), [(0, 0, "proved"), (5, 60, "proved"), (999, 0, "unavailable")]
)
def test_a_run_waits_for_a_seat_but_not_for_ever(tmp_path, monkeypatch, taken, patience, stop):
    monkeypatch.setattr(seats, "_RETRY_SECONDS", 0)
    store, plan = Store(tmp_path), [planned(seed=seed) for seed in range(4)]
    run_sweep(plan, store, OneSeat(3, taken), Display(print), Event(), "command", patience)
    assert [result.stop_reason for result in store.results()] == [stop] * 4


def test_equal_graphs_are_solved_once_and_each_name_gets_its_line(tmp_path):
    store, place = Store(tmp_path), OneSeat(2)
    for names in ("ab", "abc"):
        graphs = [replace(PATH, name=name) for name in names]
        plan = make_plan(graphs, [PlannedColumn("sat")], {})
        run_sweep(plan, store, place, Display(print), Event(), "command")
        assert [result.instance for result in store.results()] == list(names)
    assert place.solved == ["a"]


def test_a_worker_ends_a_run_that_nobody_asks_after(monkeypatch):
    monkeypatch.setattr(cluster, "_LEASE_SECONDS", 0.2)
    run = planned(load_instance("hypercube_7_128"), time_limit=600, threads=1)
    assert (
        cluster._work("key", run, cluster._Share(1, 1, None))[0].stop_reason
        is StopReason.INTERRUPTED
    )

"""Runs side by side get cores and memory of their own."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Barrier, Event

import pytest

from cabp_backends.supervisor.processes.calling import call_in_child
from cabp_compare.plan.runs import PlannedRun
from cabp_compare.running import cluster, pinning
from cabp_compare.running.allotment import Allotment
from cabp_compare.running.place import ThisMachine
from cabp_compare.store.machine import Machine
from cabp_core.resources import usable_cores
from sweeps import planned

can_pin = pytest.mark.skipif(
    sys.platform != "linux" or not 2 <= usable_cores() == len(os.sched_getaffinity(0)),
    reason="pinning needs Linux and two cores without a quota",
)


@pytest.fixture(autouse=True)
def _claims_that_no_other_test_sees(monkeypatch):
    monkeypatch.setattr(pinning, "_CLAIM", f"\0cabp-test-{os.getpid()}-{{}}")


@can_pin
def test_runs_side_by_side_start_their_solvers_on_different_cores(monkeypatch):
    both = Barrier(2, timeout=60)

    def cores_of_a_child(*_):
        cores = call_in_child(partial(os.sched_getaffinity, 0), "asking for cores")
        both.wait()
        return cores

    monkeypatch.setattr(PlannedRun, "perform", cores_of_a_child)
    with ThreadPoolExecutor(2) as threads:
        # Each place stands for another command on this machine.
        solve = [ThisMachine(2).solve for _ in range(2)]
        first, second = threads.map(lambda each: each(planned(threads=1), Event(), print), solve)
        assert (len(first), len(second), first & second) == (1, 1, set())
        assert threads.submit(os.sched_getaffinity, 0).result() == os.sched_getaffinity(0)


@can_pin
@pytest.mark.parametrize(("threads", "neighbours"), [(1, 1), (1, 9999), (9999, 2)])
def test_a_lone_run_or_a_crowd_is_not_pinned(threads, neighbours):
    before = os.sched_getaffinity(0)
    with pinning.own_cores(threads, neighbours):
        assert os.sched_getaffinity(0) == before


def test_the_halves_of_a_physical_core_go_to_one_run_or_stay_idle(tmp_path, monkeypatch):
    monkeypatch.setattr(pinning, "_TOPOLOGY", tmp_path)
    for core in range(4):
        (folder := tmp_path / f"cpu{core}/topology").mkdir(parents=True)
        (folder / "thread_siblings_list").write_text(f"{core % 2},{core % 2 + 2}")
    assert pinning._by_preference({0, 1, 2, 3}, 2)[:2] == [0, 1]
    assert pinning._by_preference({0, 1, 2, 3}, 4) == [0, 2, 1, 3]


def cluster_of(*allotments):
    place = cluster.Cluster(None, None, 1, print)
    place._workers = {str(at): cluster._Worker(each, 1) for at, each in enumerate(allotments)}
    return place


def test_workers_compete_by_what_they_share_and_not_by_their_hosts_name():
    job = Allotment(Machine("node", "Linux", "CPU", 4, 10), "cores 0-3", "job 1", 10 * 2**30)
    next_job = replace(job, core_pool="cores 4-7", memory_pool="job 2")
    apart = cluster_of(job, next_job)
    assert apart.warnings(2, 4) == []
    assert apart._share(apart._workers["0"]) == cluster._Share(1, 1, 8192)

    container = replace(job, machine=replace(job.machine, host="container"), stated_memory=None)
    together = cluster_of(job, container)
    assert "2 jobs of 4 threads on the 4 cores" in together.warnings(2, 4)[0]
    assert together._share(together._workers["1"]) == cluster._Share(2, 2, None)

"""The sharing of threads among methods, on a fake run with a fake clock."""

from dataclasses import dataclass
from types import SimpleNamespace

import pytest

from cabp_backends.auto.schedule import Method, share_time
from cabp_backends.supervisor.run import Ending
from cabp_core.features import DISTINCT, DISTINCT_ON_A_LINE
from cabp_core.graph import Graph
from cabp_core.result import StopReason
from cabp_core.settings import Settings
from cabp_models.model import Model

TICK = 0.05


@dataclass
class FakeWorker:
    task: object
    ready_at: float
    ready: bool = False
    running: bool = True
    seconds: float = 0.0
    improvements: int = 0
    ending: Ending | None = None

    def pause(self):
        self.running = False

    def resume(self):
        self.running = True


class FakeRun:
    """A task is called with its worker at each tick that it gets."""

    def __init__(self, threads=1, gap=1, loading=()):
        self.model = Model.maximising(Graph.from_edges(100, [(0, 1)]))
        self.settings, self.memory_cap_mb = Settings(threads=threads), 1000
        self.best = SimpleNamespace(value=10, labels=None, bound=SimpleNamespace(value=10 + gap))
        self.started = self.clock = 0.0
        self.remarks, self.workers, self.busiest, self.loading = [], {}, 0, dict(loading)

    def now(self):
        return self.clock

    def expect_kernels(self):
        pass

    def job(self, threads):
        return None

    def start(self, task, job, preloads, name):
        self.workers[name] = FakeWorker(task, self.clock + self.loading.get(name, 0))
        return self.workers[name]

    def stop(self, worker):
        worker.ending = Ending(StopReason.INTERRUPTED)

    def wait(self):
        self.clock += TICK
        at_work = [w for w in self.workers.values() if w.running and not w.ending]
        self.busiest = max(self.busiest, len(at_work))
        for worker in at_work:
            if worker.ready:
                worker.seconds += TICK
                worker.task(worker)
            worker.ready = self.clock >= worker.ready_at

    def share(self, *methods, seconds=60):
        self.failures = share_time(self, methods, seconds)
        return {name: worker.seconds for name, worker in self.workers.items()}


def method(name, task=lambda worker: None, **traits):
    return Method(name, task, **{"scope": DISTINCT, "preloads": (name,), **traits})


def improving(worker):
    worker.improvements += 1


@pytest.mark.parametrize("threads", [1, 2])
def test_time_goes_by_share_and_no_more_threads_are_used(threads):
    run = FakeRun(threads)
    used = run.share(method("a"), method("b"), method("c"), method("d", share=2.0))
    assert used["d"] == pytest.approx(2 * used["a"], rel=0.2)
    assert sum(used.values()) == pytest.approx(60 * threads, rel=0.05)
    assert run.busiest == threads


def test_progress_earns_time():
    used = FakeRun().share(method("stuck"), method("moving", improving))
    assert used["moving"] > 3 * used["stuck"] > 0


def test_a_wide_gap_is_dear_for_a_prover_and_keeps_some_waiting():
    methods = method("finder", proves=False), method("prover"), method("fine", widest_gap=0.05)
    used = FakeRun(gap=30).share(*methods)
    assert used["finder"] > 5 * used["prover"] > 0
    assert "fine" not in used


def test_finders_end_when_only_evidence_is_wanted():
    used = FakeRun(gap=0).share(method("finder", proves=False), method("prover"))
    assert used["finder"] < 1 < 58 < used["prover"]


def test_a_method_waits_its_time_unless_nothing_else_is_left():
    assert "late" not in FakeRun().share(method("a"), method("late", waits=15), seconds=14)
    assert FakeRun().share(method("late", waits=15), seconds=14)["late"] > 13


def test_a_failure_costs_only_its_method():
    def crash(worker):
        worker.ending = Ending(StopReason.ERROR, "it broke")

    run = FakeRun()
    assert run.share(method("frail", crash), method("sound"))["sound"] > 59
    assert (run.remarks, len(run.failures)) == (["frail ended early: it broke"], 1)


def test_what_is_too_large_or_for_another_problem_never_starts():
    huge = method("huge", clauses=lambda model: 10**9)
    assert FakeRun().share(huge, method("line", scope=DISTINCT_ON_A_LINE)) == {}


def test_only_a_brief_method_runs_beside_a_thread_that_compiles():
    run = FakeRun(loading={"compiled": 1000})
    used = run.share(method("compiled"), method("long"), method("brief", brief=True), seconds=5)
    assert used.keys() == {"compiled", "brief"}

"""The search over k, on real child processes."""

import threading

import networkx as nx
import psutil
import pytest

import support
from cabp_backends import solve as solving
from cabp_backends.job import LicenseLimit, OutOfTime, SolverError
from cabp_core.graph import Graph
from cabp_core.result import Status, StopReason
from cabp_core.settings import SearchOrder, Settings
from cabp_models.model import Model
from scripted_backend import Scripted

CYCLE = support.AWKWARD_GRAPHS["even-cycle"]  # the optimum is 3
# A triangle among 12 vertices: the optimum is 4, and the range of k is 1..6.
TRIANGLE = Graph.from_edges(12, [(0, 1), (1, 2), (0, 2)])


def sat(graph, model=None, **settings):
    settings = Settings(time_limit=120, **settings)
    return solving.solve(support.instance_of(graph), "sat", settings, model=model)


@pytest.fixture
def scripted(tmp_path, monkeypatch):
    """Solve TRIANGLE with a script. The run is cancelled once (value, bound) is `until`."""

    def run(settings, until=None, **script):
        backend, cancel = Scripted(tmp_path / "asked", **script), threading.Event()
        monkeypatch.setattr(solving, "get_backend", lambda _: backend)
        result = solving.solve(
            support.instance_of(TRIANGLE),
            "scripted",
            Settings(**{"time_limit": 120, "threads": 1, **settings}),
            cancel=cancel,
            on_progress=lambda now: (now.value, now.upper_bound) == until and cancel.set(),
        )
        return result, backend.asked()

    return run


def outcome(result):
    return result.stop_reason, result.value, result.upper_bound


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("order", SearchOrder)
def test_each_order_proves_the_optimum(order, threads):
    sat(CYCLE, k_range=(1, 1))  # its nursery stays
    before = set(psutil.Process().children())
    assert outcome(sat(CYCLE, search=order, threads=threads)) == (StopReason.PROVED, 3, 3)
    assert set(psutil.Process().children()) <= before


def test_one_linear_thread_goes_upwards_to_the_first_refutation(scripted):
    result, asked = scripted({"search": SearchOrder.LINEAR, "k_range": (3, 6)})
    assert outcome(result) == (StopReason.PROVED, 4, 4)
    assert asked == [3, 4, 5]


def test_the_top_of_a_range_is_not_a_bound():
    result = sat(TRIANGLE, k_range=(4, 4))
    assert outcome(result) == (StopReason.RANGE_EXHAUSTED, 4, 6)
    assert result.status is Status.FEASIBLE


def test_a_range_above_the_optimum_gives_only_a_bound():
    assert outcome(sat(TRIANGLE, k_range=(6, 6))) == (StopReason.RANGE_EXHAUSTED, None, 5)


def test_pins_that_clash_give_no_labeling():
    model = Model.maximising(CYCLE).pinned(0, 1).pinned(1, 1)
    assert outcome(sat(CYCLE, model, threads=1)) == (StopReason.RANGE_EXHAUSTED, None, 0)


@pytest.mark.parametrize("n", [3600, 100_000])
def test_a_formula_that_cannot_fit_is_never_built(n):
    result = sat(nx.path_graph(n), memory_limit_mb=4000, threads=64)
    assert outcome(result) == (StopReason.MEMORY_LIMIT, None, n // 2)
    assert result.peak_memory_mb == 0
    assert "k = 1 needs about" in result.message


def test_the_k_that_fit_are_still_searched(scripted):
    result, asked = scripted({"memory_limit_mb": 700, "threads": 2}, megabytes_per_k=200)
    assert outcome(result) == (StopReason.MEMORY_LIMIT, 3, 6)
    assert max(asked) == 3
    assert "k = 4 needs about 800 MB" in result.message


def test_a_probe_that_outgrows_its_estimate_ends_only_itself(scripted):
    result, _ = scripted({"memory_limit_mb": 200, "k_range": (2, 6)}, greedy=range(4, 7))
    assert outcome(result) == (StopReason.MEMORY_LIMIT, 3, 6)
    assert "at k = 4" in result.message


@pytest.mark.parametrize("threads", [1, 2])
def test_an_unfinished_k_does_not_starve_the_rest(scripted, threads):
    result, asked = scripted({"threads": threads}, until=(3, 5), endless=range(4, 6))
    assert outcome(result) == (StopReason.INTERRUPTED, 3, 5)
    assert asked.count(1) == 1


@pytest.mark.parametrize("failure", [SolverError, LicenseLimit, OutOfTime])
def test_a_probe_that_stops_ends_the_search_with_its_reason(scripted, failure):
    result, asked = scripted({}, failure=failure)
    assert outcome(result) == (failure.reason, None, 6)
    assert asked == [1]

"""`auto` and `heuristic` on real processes, and each way of proving by itself."""

import os
import subprocess
import sys
import time
from functools import partial

import networkx as nx
import pytest

import support
from cabp_backends.auto import counting, heuristic, refuting
from cabp_backends.job import Job, Standing
from cabp_backends.solve import solve
from cabp_core.labeling import value_of
from cabp_core.settings import Settings
from cabp_instances.locate import load_instance
from cabp_models.model import Model


class Board:
    """A run in which only one task is at work."""

    def __init__(self, graph, value):
        self.graph, self.value, self.upper_bound = graph, value, graph.n // 2

    def labeling(self, labels, source=""):
        self.value = max(self.value, value_of(self.graph, labels))

    def bound(self, bound):
        self.upper_bound = min(self.upper_bound, bound.value)

    def standing(self):
        return Standing(self.value, None, self.upper_bound)


def alone(task, graph, value=1):
    board = Board(graph, value)
    task(Job(Model.maximising(graph), Settings(threads=1), time.monotonic() + 600), board)
    return board


COMPLETE = [
    partial(refuting.decide_windows, certify=False),
    partial(refuting.decide_with_hall_lemmas, certify=False),
]
RELAXED = [
    counting.count,
    counting.weigh,
    partial(refuting.refute_colourings, certify=False),
    counting.count_independent_sets,
]
GRAPHS = [*support.AWKWARD_GRAPHS.values(), *(support.random_graph(seed) for seed in range(12))]


@pytest.mark.parametrize("task", COMPLETE + RELAXED)
def test_each_prover_alone_agrees_with_brute_force(task):
    tightened = 0
    for graph in GRAPHS:
        board, optimum = alone(task, graph), support.brute_force_optimum(graph)
        assert board.value <= optimum <= board.upper_bound
        assert board.value == board.upper_bound or task in RELAXED
        tightened += board.upper_bound < graph.n // 2
    assert tightened


@pytest.mark.parametrize(
    ("name", "optimum", "source"),
    [
        ("double_star_150_30", 15, "walk"),
        ("hypercube_7_128", 41, "hypercube"),
        ("3dmesh_5_5_35", 425, "crossing"),
    ],
)
def test_counting_closes_shuffled_structured_graphs(name, optimum, source):
    graph = load_instance(name).graph
    reversed_graph = graph.renumbered(range(graph.n - 1, -1, -1))
    result = solve(support.instance_of(reversed_graph), "heuristic", Settings(time_limit=120))
    assert (result.status, result.value, result.bound_source) == ("optimal", optimum, source)


@pytest.mark.parametrize("backend", ["auto", "heuristic"])
def test_a_seed_and_an_iteration_limit_fix_the_labeling(backend):
    instance = support.instance_of(nx.gnm_random_graph(60, 300, seed=0))
    first, again, other = (
        solve(instance, backend, Settings(time_limit=120, threads=1, iterations=7, seed=seed))
        for seed in (1, 1, 2)
    )
    assert first.stop_reason == "iteration_limit"
    assert first.labeling == again.labeling != other.labeling


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_that_ends_while_the_search_compiles_says_so(tmp_path, monkeypatch, threads):
    (tmp_path / "compiling_for_ever.py").write_text("import time; time.sleep(600)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(heuristic, "PRELOADS", ("compiling_for_ever",))
    monkeypatch.setattr(heuristic, "_COMPILED_FINDERS", ())
    result = solve(load_instance("3dmesh_6_6_8"), "heuristic", Settings(8, threads))
    assert 100 < result.value <= result.upper_bound < result.vertices // 2
    assert "run again" in result.message


DOUBLING = """
from cabp_backends.kernels.compiling import kernel, step
@step
def add(x, y): return x + y
@kernel
def double(x): return add(x, x)
"""


def start_doubling(folder, before=""):
    program = f"{before}\nimport doubling; assert doubling.double(2) == 4"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return subprocess.Popen([sys.executable, "-c", program], cwd=folder, env=environment)


@pytest.mark.parametrize("emptied", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_rebuilt_by_several_processes_at_once(tmp_path, emptied):
    (tmp_path / "doubling.py").write_text(DOUBLING)
    assert start_doubling(tmp_path).wait() == 0
    files = list(tmp_path.rglob(emptied))
    assert len(files) == 2
    for file in files:
        file.write_bytes(b"")
    assert [run.wait() for run in [start_doubling(tmp_path), start_doubling(tmp_path)]] == [0, 0]
    assert all(file.stat().st_size for file in tmp_path.rglob("*.nb?"))


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_costs_only_the_cache(tmp_path):
    (tmp_path / "doubling.py").write_text(DOUBLING)
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    assert start_doubling(tmp_path, full).wait() == 0
    assert not list(tmp_path.rglob("*.nbc"))


def test_compiled_code_is_cached_elsewhere_if_its_own_folder_is_not_writable(tmp_path):
    (tmp_path / "__pycache__").touch()  # not even root can make a folder of it
    (tmp_path / "doubling.py").write_text(
        "from cabp_backends.kernels.compiling import kernel\n@kernel\ndef double(x): return 2 * x\n"
    )
    home = tmp_path / "home"
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
    program = "import doubling; assert doubling.double(2) == 4"
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment, check=True)
    assert list(home.rglob("doubling*.nbc"))

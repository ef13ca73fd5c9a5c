"""`auto` and `heuristic` on real processes, and each way of proving by itself."""

import time
from functools import partial
from random import Random

import networkx as nx
import pytest

import cabp
import support
from cabp_backends.auto import heuristic
from cabp_backends.auto.finders.greedy import place_greedily
from cabp_backends.auto.provers import colouring_ratios, counting_bounds, exact_formulas
from cabp_backends.job import Job, Standing
from cabp_backends.solve import solve
from cabp_backends.supervisor.run import Run
from cabp_core.settings import Settings
from cabp_instances.locate import load_instance
from cabp_models.model import Model
from problem_cases import CASES
from support import value_of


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
    partial(exact_formulas.decide_windows, certify=False),
    partial(exact_formulas.decide_with_hall_lemmas, certify=False),
]
RELAXED = [
    counting_bounds.count,
    counting_bounds.weigh,
    partial(colouring_ratios.ask_about_colourings, certify=False),
    counting_bounds.count_independent_sets,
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
    monkeypatch.setattr(heuristic, "_LATER_FINDERS", ())
    monkeypatch.setattr("cabp_backends.running.uncompiled", lambda: ["compiling_for_ever"])
    result = solve(load_instance("3dmesh_6_6_8"), "heuristic", Settings(5, threads))
    assert 100 < result.value <= result.upper_bound < result.vertices // 2
    assert "cabp prepare" in result.message
    assert result.causes == ("compiling",)


@pytest.mark.parametrize("host", ["cycle", "line"])
def test_an_easy_graph_is_settled_without_a_process(host, monkeypatch):
    monkeypatch.delattr(Run, "start")
    graph = nx.random_geometric_graph(200, 0.1, seed=0)
    result = cabp.solve(graph, host=host, labels=201 if host == "line" else None)
    assert (result.status, result.trace[-1].source) == ("optimal", "greedy")


def test_greedy_labelings_have_their_value_and_usually_the_optimum():
    found = [place_greedily(case.model.at(case.optimum), [], Random(0), 5000) for case in CASES]
    for case, labels in zip(CASES, found, strict=True):
        assert labels is None or case.value_of(labels) == case.optimum
    assert sum(labels is not None for labels in found) > 0.9 * len(CASES)

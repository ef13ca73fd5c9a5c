from dataclasses import replace

import networkx as nx
import pytest

import support
from cabp_backends.solvers.sat.backend import Sat
from cabp_compare.plan.columns import PlannedColumn
from cabp_compare.plan.making import make_plan as plan_of
from cabp_compare.plan.paper import paper_settings
from cabp_compare.plan.selection import select_instances
from cabp_compare.running.display import worst_case_seconds
from cabp_compare.store.machine import Machine
from cabp_core.errors import InputError
from cabp_core.settings import Settings
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.locate import load_instance
from sweeps import PATH, planned


def make_plan(graphs, backends, settings, **keywords):
    return plan_of(graphs, list(map(PlannedColumn, backends)), settings, **keywords)


def test_every_graph_is_run_once_before_any_second_seed():
    star = support.instance_of(nx.star_graph(4), "star")
    plan = make_plan([PATH, star, PATH], ["sat", "sat"], {"seed": 5}, seeds=2)
    order = [(run.instance.name, run.settings.seed) for run in plan]
    assert order == [("path", 5), ("star", 5), ("path", 6), ("star", 6)]


def test_a_run_is_its_content_back_end_and_settings():
    assert planned(replace(PATH, name="renamed")).key == planned().key
    others = [planned(backend="cpsat"), planned(seed=1), planned(time_limit=3), planned()]
    others.append(planned(support.instance_of(nx.cycle_graph(7), "path")))
    assert len({run.key for run in others}) == len(others)


def test_an_option_can_be_for_one_back_end():
    settings = {"options": {"sat:engine": "kissat404", "sat:seq:x": 1, "y": 2}}
    plan = make_plan([PATH], ["sat", "sat:seq", "cpsat"], settings)
    assert [sorted(run.settings.options) for run in plan] == [
        ["engine", "y"],
        ["engine", "x", "y"],
        ["y"],
    ]
    with pytest.raises(InputError, match="not in --backends"):
        make_plan([PATH], ["cpsat"], settings)


def test_the_protocol_chooses_the_papers_model_unless_a_variant_is_named():
    backends = ["cpsat", "cpsat:disjunctive"]
    plan = make_plan([PATH], backends, {}, paper=True)
    assert [run.solver for run in plan] == ["cpsat:alldifferent", "cpsat:disjunctive"]
    assert [run.failure("").backend for run in plan] == backends


def test_the_papers_options_go_under_the_users_own(monkeypatch):
    monkeypatch.setattr(Sat, "paper_options", {"engine": "cadical300", "phase": 1})
    settings = {"options": {"sat:seq:phase": 0}}
    plan = make_plan([PATH], ["sat", "sat:seq", "cpsat"], settings, paper=True)
    assert [run.settings.options for run in plan] == [
        {"engine": "cadical300", "phase": 1},
        {"engine": "cadical300", "phase": 0},
        {},
    ]


def test_each_seed_shuffles_the_same_graph_in_its_own_way():
    tree = load_instance("cbt_30")
    plan = make_plan([tree], ["sat"], {}, seeds=2, shuffled=True)
    seen = [tree, *(run.as_solvers_see_it() for run in plan)]
    assert len({each.graph.edges.tobytes() for each in seen}) == 3
    assert {each.sha256 for each in seen} == {tree.sha256}


def test_a_file_of_many_graphs_gives_each_that_has_edges(tmp_path):
    path, notices = tmp_path / "three.g6", []
    path.write_text("B?\nBO\nBW\nBw\n")
    graphs = select_instances([], [str(path)], [], ReadingOptions(), notices.append)
    assert [(each.name, each.graph.m) for each in graphs] == [
        ("three#2", 1),
        ("three#3", 2),
        ("three#4", 3),
    ]
    assert notices == ["1 graph without edges left out, first three#1"]
    path.write_text("BO\nBW\nBw\nE?\n")
    with pytest.raises(InputError, match="line 4"):
        select_instances([], [str(path)], [], ReadingOptions(), notices.append)


def test_the_worst_case_follows_the_queue():
    runs = [planned(time_limit=limit) for limit in (10, 10, 10, 100)]
    assert [worst_case_seconds(runs, jobs) for jobs in (1, 2, 8)] == [130, 110, 100]


def test_only_more_threads_than_cores_is_warned_about():
    machine = Machine("host", "Linux", "CPU", cores=4, memory_gb=8)
    assert machine.oversubscription(2, 2) is None
    assert "3 jobs of 2 threads on the 4 cores" in machine.oversubscription(3, 2)


@pytest.mark.parametrize(
    ("name", "k_range", "seconds"),
    [
        ("3dmesh_3_3_3", (2, 10), 150),
        ("double_star_35_20", (2, 11), 150),
        ("hypercube_4_16", (2, 4), 150),
        ("cbt_31", (2, 15), 150),
        ("cbt_3", (1, 1), 150),
        ("standin1_100_200", (2, 50), 1800),
    ],
)
def test_the_papers_protocol(name, k_range, seconds):
    assert Settings(**paper_settings(load_instance(name))) == Settings(
        time_limit=seconds, symmetry="paper", search="breadth-first", k_range=k_range
    )

"""Weights, constraints and infeasibility in comparisons and confirmations."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import cabp
from cabp.cli.compare import main
from cabp_backends.conformance.cases import random_case
from cabp_compare.analysis.comparison import Comparison
from cabp_compare.analysis.cross_check import cross_check
from cabp_compare.analysis.ranking import rankings
from sweeps import PATH, planned, result_of

QUICK = {"threads": 1, "time_limit": 60}
CLASH = [cabp.Apart(0, 1, at_most=1), cabp.Apart(0, 2, at_most=1), cabp.Apart(0, 3, at_most=1)]


@pytest.fixture(autouse=True)
def _in_an_empty_folder_without_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)


def test_graphs_that_differ_only_in_weights_are_solved_apart_and_ranked_together(capsys):
    for name, weights in {"light": "1111", "middle": "1213", "heavy": "9111"}.items():
        rows = (f"{u},{v},{w}\n" for u, v, w in zip("abcd", "bcde", weights, strict=True))
        Path(f"{name}.csv").write_text("source,target,weight\n" + "".join(rows))
    line = (
        "light.csv middle.csv heavy.csv --backends sat --weighted --labels 9 --shuffle --threads 1"
    )
    assert main([*line.split(), "--certificates", "--time-limit", "60"]) == 0
    assert (
        "on 3 distinct graphs, with 3 proven optimal and a mean gap of 0.0%"
        in capsys.readouterr().out
    )
    study = cabp.read_study("cabp-results/graphs-weighted-constrained", certificates=True)
    assert {run.instance: run.value for run in study.results} == {
        "light": 4,
        "middle": 1,
        "heavy": 0,
    }


def test_a_proof_of_infeasibility_counts_and_is_confirmed():
    columns = {"all": "sat", "blind": cabp.Column("cpsat", k_range=(2, 2))}
    graphs = {"path": nx.path_graph(5)}
    study = cabp.compare(
        graphs, columns, constraints=iter(CLASH), shuffle=True, certificates=True, out="s", **QUICK
    )
    assert [run.status for run in study.results] == ["infeasible", "unknown"]
    measures = [
        (row["backend"], row["optimal"], row["best"], row["mean_gap"]) for row in study.ranking
    ]
    assert measures[:2] == [("all", 1, 1, 0), ("blind", 0, 0, 1)]
    assert (study.contradictions, "1 proven optimal or infeasible" in study.verdict) == ([], True)
    answers = {(each.backend, each.value, each.confirms) for each in study.confirmations}
    assert answers == {("cpsat", -1, True), ("sat", -1, True)}
    assert "**infeasible**" in Path("s/results.md").read_text()
    assert cabp.read_study("s", certificates=True).rows == study.rows


def test_a_labeling_of_value_0_contradicts_infeasibility():
    none = replace(result_of(planned()), upper_bound=-1)
    zero = replace(result_of(planned(backend="cpsat"), 1), value=0)
    assert cross_check([none, result_of(planned(seed=1))], lambda *_: None).contradictions == ()
    assert cross_check([none, zero], lambda *_: None).contradictions == (
        "path: cpsat reaches 0, but sat proves that there is no labeling",
    )


def test_two_problems_on_one_graph_are_never_ranked_together():
    def run(name, **keywords):
        graph = replace(PATH, name=name, weights=keywords.pop("weights", None))
        result = replace(result_of(planned(), 1), instance=name)
        return replace(result, problem=cabp.Problem.stated(graph, **keywords))

    first, second, third = PATH.vertices[:3]
    near, far = [cabp.Apart(first, second, at_most=1)], [cabp.Apart(first, third, at_least=2)]
    runs = [run("a", constraints=near), run("a", constraints=far), run("b", constraints=far)]
    runs += [run("a", weights=[2] * 6), run("a", weights=[3] * 6), run("b", weights=[4] * 6)]
    assert {each.where: each.graphs for each in rankings(Comparison.of(runs))} == {
        " on a cycle, further constraints #1": 1,
        " on a cycle, further constraints #2": 1,
        " on a cycle, weighted edges #1": 2,
        " on a cycle, weighted edges #2": 1,
    }


@pytest.mark.parametrize("optimum", [-1, 0, 1])
def test_a_confirmation_agrees_with_enumeration(optimum):
    cases = map(random_case, range(1000))
    case = next(
        each
        for each in cases
        if each.aparts and each.instance.weights is not None and each.optimum == optimum
    )
    claim = cabp.solve(case.instance, "sat", **case.keywords, **QUICK)
    for answer in cabp.confirm(case.instance, claim, "sat,cpsat", **QUICK):
        assert (answer.value, answer.confirms, answer.contradiction) == (optimum, True, None)
        assert cabp.Confirmation.from_json(answer.to_json()) == answer
    if optimum >= 0:
        false = replace(claim, value=None, labeling=None, upper_bound=-1)
        [answer] = cabp.confirm(case.instance, false, "sat", **QUICK)
        assert "the claim is that there is no labeling" in answer.contradiction


def test_the_command_confirms_infeasibility(cabp_command):
    pairs = "--apart 1,2=..1 --apart 1,3=..1 --apart 1,4=..1"
    cabp_command(f"solve path_5 -b sat {pairs} -o none.json")
    code, out, _ = cabp_command("confirm path_5 none.json --backends sat")
    assert code == 0
    assert out.endswith("it is infeasible, confirmed by SAT, with a checked refutation\n")


def test_a_confirmation_of_the_third_format_opens():
    data = json.loads(
        (Path(__file__).parents[1] / "compare/confirmation_format_3.json").read_text()
    )
    answer = cabp.Confirmation.from_json(data)
    assert (answer.value, answer.confirms, answer.to_json()["format"]) == (-1, True, 3)

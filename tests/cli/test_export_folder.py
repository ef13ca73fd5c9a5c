"""`cabp verify --export` writes a folder that a referee can read without cabp."""

import json
import re
import shlex
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import networkx as nx
import pytest
from pysat.formula import CNF
from pysat.solvers import Cadical195

import cabp
from cabp.cli.main import main
from cabp_proofs.certificate import INDEX

SAMPLES = Path(__file__).parents[1] / "proofs"
STORED = sorted(SAMPLES.glob("certificates_format_*/*"))
FRIENDS = nx.relabel_nodes(nx.petersen_graph(), dict(enumerate(["=a", "b c", "d\ne", *"fghijkl"])))


def comments_of(cnf):
    return " ".join(line[2:] for line in cnf.read_text().splitlines() if line.startswith("c "))


def is_satisfiable(cnf):
    with Cadical195(bootstrap_with=CNF(from_file=cnf).clauses) as solver:
        return solver.solve()


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_an_export_says_what_it_is_about(folder, tmp_path):
    index = json.loads((folder / INDEX).read_text())
    found = cabp.verify(index["instance"], folder, export=tmp_path)
    text, graph = (tmp_path / "README.txt").read_text(), tmp_path / "graph.json"
    assert cabp.read_graph(graph).sha256 == index["graph_sha256"]
    again = cabp.verify(graph, tmp_path / "labeling.csv", **found.problem.keywords)
    assert again.value == found.value
    formulas = list(tmp_path.glob("*.cnf"))
    assert ("drat-trim" in text) == bool(formulas) != (tmp_path / "witness.json").exists()
    assert f"no labeling has a value above {found.upper_bound}" in text
    for comments in map(comments_of, formulas):
        k = f" k {found.upper_bound + 1} "
        for part in index["graph_sha256"], f"problem: {found.problem}", k, "symmetry: ", "Variable":
            assert part in comments


@pytest.mark.parametrize("backend", ["sat:hall", "sat:window", "sat:ladder"])
def test_the_comments_are_enough_to_read_a_labeling_from_the_formula(backend, tmp_path):
    optimum = cabp.solve(FRIENDS, backend, certificate=(folder := tmp_path / "proof")).value
    index = json.loads((folder / INDEX).read_text())
    index["witness"] |= {"k": optimum} | ({"lemmas": []} if backend == "sat:hall" else {})
    (folder / INDEX).write_text(json.dumps(index))
    with pytest.raises(cabp.VerificationError):
        cabp.verify(FRIENDS, folder, export=tmp_path)
    comments = comments_of(cnf := tmp_path / "refutation.cnf")
    names = json.loads(re.search(r"from number 1 on: (\[.*?\])", comments)[1])
    with Cadical195(bootstrap_with=CNF(from_file=cnf).clauses) as solver:
        assert solver.solve()
        true = set(solver.get_model())
    if turn := re.search(
        r"position \(l - 1 \+ (\d+)\) mod 10\. Variable \(v - 1\) \* 11 ", comments
    ):
        positions = [max(p for p in range(11) if v * 11 + p + 1 in true) for v in range(10)]
        labels = [(p - int(turn[1])) % 10 + 1 for p in positions]
    else:
        assert "Variable (v - 1) * 10 + l " in comments
        labels = [next(l for l in range(1, 11) if v * 10 + l in true) for v in range(10)]  # noqa: E741
    labeling = dict(zip(names, labels, strict=True))
    assert cabp.evaluate(FRIENDS, labeling, shared=True) >= optimum
    assumed = re.findall(r'cycle, (".*?") has a label in (\d+)(?:\.\.(\d+))?', comments)
    assert len(assumed) == 2
    for name, lowest, highest in assumed:
        assert int(lowest) <= labeling[json.loads(name)] <= int(highest or lowest)


def test_a_counting_bound_has_its_witness_by_name_and_its_numbers(tmp_path, caplog):
    graph = nx.complete_graph(["ann", "bob", "cy", "di"])
    graph.add_nodes_from(range(9))
    cabp.solve(graph, certificate=tmp_path / "proof")
    index = json.loads((path := tmp_path / "proof" / INDEX).read_text())
    clique = [index["vertex_order"].index(name) for name in ("ann", "bob", "cy", "di")]
    path.write_text(json.dumps(index | {"bound_source": "clique", "witness": {"vertices": clique}}))
    cabp.verify(graph, tmp_path / "proof", export=tmp_path)
    witness = json.loads((tmp_path / "witness.json").read_text())
    assert witness == {"vertices": ["ann", "bob", "cy", "di"]}
    assert "so k <= 13 / 4." in " ".join((tmp_path / "README.txt").read_text().split())
    assert "no formula to export" in caplog.text


WEIGHTED = nx.Graph([(u, v, {"gap": 1 + (u + v) % 2}) for u, v in nx.wheel_graph(6).edges])
PROBLEMS = {
    "plain": {},
    "weights": {"weighted": "gap", "labels": 11, "shared": True, "host": "line", "fix": {0: 2}},
    "apart": {"constraints": [cabp.Apart(1, 3, at_most=1), cabp.Apart(2, 4, at_least=2)]},
    "infeasible": {
        "constraints": [cabp.AnyOf({0: 1}), cabp.AnyOf({1: 1, 0: 2}), cabp.Apart(2, 3, 2)]
    },
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_solvers_word_names_a_command_that_gives_its_formula(name, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    result = cabp.solve(WEIGHTED, "sat:window", certificate="proof", **PROBLEMS[name])
    cabp.verify(WEIGHTED, "proof", export="checked", require_checked=True)
    comments = comments_of(formula := Path("checked", "refutation.cnf"))
    assert comments.count("constraint: ") == len(result.problem.relations + result.problem.allowed)
    assert ("no labeling at all" in comments) == (name == "infeasible")
    assert not is_satisfiable(formula)
    assert cabp.verify("checked/graph.json", "proof").upper_bound == result.upper_bound

    index = json.loads((path := Path("proof", INDEX)).read_text())
    path.write_text(json.dumps(index | {"witness": None}))
    no_labeling = pytest.raises(cabp.VerificationError, match="nothing to check")
    with no_labeling if name == "infeasible" else nullcontext():
        cabp.verify(WEIGHTED, "proof", export="word")
    program, *words = shlex.split(caplog.messages[-1].partition("run: ")[2])
    if program == "cabp":
        assert main(words) == 0
    else:
        subprocess.run([sys.executable, *words], check=True)
    assert not is_satisfiable("formula.cnf")


def test_a_span_exports_its_labeling_and_the_bound_below_it(tmp_path):
    folder = SAMPLES / "span_format_3"
    index = json.loads((folder / INDEX).read_text())
    cabp.verify(nx.wheel_graph(6), folder, export=tmp_path)
    text = " ".join((tmp_path / "README.txt").read_text().split())
    assert f"needs {index['lower_bound']} labels or more" in text
    assert f"labels 1..{index['lower_bound'] - 1}," in comments_of(tmp_path / "refutation.cnf")
    assert (tmp_path / "labeling.csv").exists()


def test_an_export_replaces_an_earlier_one_and_nobody_elses_file(tmp_path):
    stored = {folder.name: folder for folder in STORED}
    (tmp_path / "graph.json").write_text("mine")
    with pytest.raises(cabp.InputError, match=r"would replace .*graph\.json"):
        cabp.verify("3dmesh_3_3_3", stored["cubes"], export=tmp_path)
    (tmp_path / "graph.json").rename(tmp_path / "mine.cnf")
    cabp.verify("3dmesh_3_3_3", stored["cubes"], export=tmp_path)
    cabp.verify("3dmesh_2_2_8", stored["crossing"], export=tmp_path)
    assert [path.name for path in tmp_path.glob("*.cnf")] == ["mine.cnf"]


def test_a_formula_on_some_vertices_names_its_own_symmetry(tmp_path):
    folder = SAMPLES / "differences_format_4"
    weights = json.loads((folder / INDEX).read_text())["problem"]["weights"]
    wheel = nx.wheel_graph(7)
    nx.set_edge_attributes(wheel, dict(zip(sorted(wheel.edges), weights, strict=True)), "weight")
    cabp.verify(wheel, folder, export=tmp_path)
    comments = comments_of(tmp_path / "refutation.cnf")
    assert 'constraint: "1" and "4" are 0 to 3 apart' in comments
    assert '"0" has a label in 1 ' in comments
    assert '"1" has a label in 1..13 ' in comments
    assert "176 implies p2 - p1 >= 8 and p1 - p2 >= -16" in comments

"""Each exported format, solved by a program that knows nothing of cabp."""

import json
import re
import subprocess

import networkx as nx
import numpy as np
import pytest

import support
from adapters import installed, program
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_models.export import EXPORT_FORMATS, export
from cabp_models.model import Model
from support import value_of

GRAPH = support.from_networkx(nx.grid_2d_graph(3, 4))
INSTANCE = support.instance_of(GRAPH)
MODEL = Model.maximising(GRAPH)
OPTIMUM = support.brute_force_optimum(GRAPH)


def output_of(name, *arguments):
    command = [program(name), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stdout


def in_vertex_order(pairs):
    """The lowest label at which each vertex has a 1."""
    lowest = dict(sorted(((int(v), int(label)) for v, label in pairs), reverse=True))
    return [lowest[v] for v in sorted(lowest)]


def cadical(path):
    text = output_of("cadical", "--strict", path)
    if "s UNSATISFIABLE" in text:
        return None
    literals = map(int, " ".join(re.findall(r"^v (.*)", text, re.MULTILINE)).split())
    n = GRAPH.n  # decoded as the file's comment says
    return [(literal - 1) % n + 1 for literal in literals if 0 < literal <= n * n]


def minizinc(path):
    text = output_of("minizinc", "--solver", "gecode", path)
    if "=====UNSATISFIABLE=====" in text:
        return None
    return json.loads(re.search(r"label = .*?(\[.*\])", text)[1])


def glpsol(path):
    report = path.with_suffix(".txt")
    output_of("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", report)
    if "INTEGER EMPTY" in (text := report.read_text()):
        return None
    return in_vertex_order(re.findall(r"[xz]_(\d+)_(\d+) +\*? +1 ", text))


def gurobi(path):
    installed("gurobi")
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}) as env:
        mip = gurobipy.read(str(path), env)
        mip.optimize()
        if mip.Status == gurobipy.GRB.INFEASIBLE:
            return None
        return in_vertex_order(x.VarName.split("_")[1:] for x in mip.getVars() if x.X > 0.5)


def cplex(path):
    installed("cplex-mip")
    from cplex import Cplex

    with Cplex(str(path)) as mip:
        mip.parameters.threads.set(1)
        mip.solve()
        if mip.solution.get_status() == mip.solution.status.MIP_infeasible:
            return None
        values = zip(mip.variables.get_names(), mip.solution.get_values(), strict=True)
        return in_vertex_order(name.split("_")[1:] for name, x in values if x > 0.5)


READERS = [
    ("cnf", cadical),
    ("mzn", minizinc),
    *((suffix, reader) for suffix in ("lp", "mps") for reader in (glpsol, gurobi, cplex)),
]


@pytest.mark.parametrize(("suffix", "reader"), READERS)
def test_an_outside_solver_finds_the_optimum_and_nothing_above(suffix, reader, tmp_path):
    path = tmp_path / f"model.{suffix}"
    export(MODEL.at(OPTIMUM), suffix, path, INSTANCE)
    labels = np.array(reader(path))
    assert value_of(GRAPH, labels) == OPTIMUM
    lowest, highest = MODEL.domains()
    assert ((lowest <= labels) & (labels <= highest)).all()
    export(MODEL.at(OPTIMUM + 1), suffix, path, INSTANCE)
    assert reader(path) is None


@pytest.mark.parametrize(("suffix", "reader"), READERS)
def test_no_name_breaks_a_file(suffix, reader, tmp_path):
    names = ["a\nEnd", "é\u2028", "*\\", "%", "p cnf 1 1", "x" * 400, *range(6)]
    path = tmp_path / f"model.{suffix}"
    export(MODEL.at(2), suffix, path, Instance("two\nlines", GRAPH, tuple(names)))
    assert value_of(GRAPH, reader(path)) >= 2


@pytest.mark.parametrize("suffix", EXPORT_FORMATS)
def test_a_file_records_its_k_and_its_graph(suffix, tmp_path):
    export(MODEL.at(3), suffix, tmp_path / "model", INSTANCE)
    comments = [line[2:] for line in (tmp_path / "model").read_text().splitlines()]
    assert {"k 3", f"graph_sha256 {INSTANCE.sha256}"} <= {*comments}


@pytest.mark.parametrize(("suffix", "reader"), READERS[2:])
def test_the_cumulative_model_can_be_exported(suffix, reader, tmp_path):
    path = tmp_path / f"model.{suffix}"
    export(MODEL.at(OPTIMUM), suffix, path, INSTANCE, "cumulative")
    assert value_of(GRAPH, reader(path)) == OPTIMUM
    for k in (OPTIMUM + 1, GRAPH.n):
        export(MODEL.at(k), suffix, path, INSTANCE, "cumulative")
        assert reader(path) is None


def test_another_encoding_can_be_exported(tmp_path):
    export(MODEL.at(OPTIMUM), "cnf", path := tmp_path / "model.cnf", INSTANCE, "pairwise")
    assert "pairwise" in path.read_text()
    assert value_of(GRAPH, cadical(path)) == OPTIMUM


HUGE = support.instance_of(nx.cycle_graph(50_000))


@pytest.mark.parametrize(
    ("model", "suffix", "instance", "encoding", "complaint"),
    [
        (MODEL.at(2), "xml", INSTANCE, "ladder", "unknown export format"),
        (MODEL.at(2), "cnf", INSTANCE, "stairs", "unknown encoding"),
        (MODEL.at(2), "mzn", INSTANCE, "cumulative", "lp or mps"),
        (MODEL.at(2), "lp", INSTANCE, "cumulativ", "did you mean"),
        (MODEL, "lp", INSTANCE, "ladder", "one fixed k"),
        (Model.maximising(HUGE.graph).at(9000), "mps", HUGE, "ladder", "more than is free"),
    ],
)
def test_a_refusal_keeps_the_old_file(model, suffix, instance, encoding, complaint, tmp_path):
    (path := tmp_path / "model").write_text("precious")
    with pytest.raises(InputError, match=complaint):
        export(model, suffix, path, instance, encoding)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_a_free_search_has_no_annotation(tmp_path):
    path = tmp_path / "model.mzn"
    export(MODEL.at(2), None, path, INSTANCE)
    assert "::" in path.read_text()
    export(MODEL.at(2), None, path, INSTANCE, free_search=True)
    assert "::" not in path.read_text()
    with pytest.raises(InputError, match="only mzn"):
        export(MODEL.at(2), "cnf", path, INSTANCE, free_search=True)

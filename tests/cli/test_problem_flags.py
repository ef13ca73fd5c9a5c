"""The problem's flags and keywords, from a solve to its check, export and drawing."""

import json
import subprocess
from pathlib import Path

import networkx as nx
import pytest
from matplotlib.figure import Figure

import cabp
from adapters import program

PROBLEM = "--host line --labels 6 --fix a=2 --allow d=1..2,6"
KEYWORDS = {"host": "line", "labels": 6, "fix": {"a": 2}, "allow": {"d": [1, 2, 6]}}
OPTIMUM = 3


@pytest.fixture(autouse=True)
def _path(cabp_command):
    Path("path.csv").write_text("a,b\nb,c\nc,d\n")


def test_a_result_keeps_its_problem(cabp_command):
    done = cabp_command(f"solve path.csv -b sat {PROBLEM} -o r.json --plot r.svg --time-limit 60")
    assert "a line of 6 labels, 1 vertex fixed, 1 vertex restricted" in done.out
    stored = json.loads(Path("r.json").read_text())
    assert (stored["format"], stored["status"], stored["value"]) == (2, "optimal", OPTIMUM)
    assert stored["problem"] == {"host": "line", "labels": 6, "allowed": {"a": "2", "d": "1..2,6"}}
    assert cabp_command("verify path.csv r.json -o labels.csv").code == 0
    assert "another problem" in cabp_command("verify path.csv r.json --host line").err
    assert cabp_command("verify path.csv labels.csv").code == 1
    assert f"value {OPTIMUM}" in cabp_command(f"verify path.csv labels.csv {PROBLEM}").out
    assert cabp_command("verify path.csv labels.csv --labels 6 --fix labels.csv").code == 0
    assert cabp.evaluate("path.csv", cabp.Result.from_json(stored)) == OPTIMUM


@pytest.mark.parametrize(
    "table",
    [
        'vertex,labels\na,2\nb,\nd,"1..2,6"\n',
        "a,2\nd,1..2,6\n",
        "a;2.0\nd;1..2\nd;6\n",
        "label,vertex\n2,a\n1..2,6,d\n",
    ],
)
def test_a_table_states_what_the_flags_do(table, cabp_command):
    Path("allowed.csv").write_text(table)
    export = "export path.csv -k 2 --format mzn -o -"
    from_table = cabp_command(f"{export} --host line --labels 6 --allow allowed.csv")
    assert from_table == cabp_command(f"{export} {PROBLEM}")
    assert "1..2 union 6..6" in from_table.out


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--fix a=1 --fix d=1", "'a' and 'd'"),
        ("--fix e=1", "unknown vertex 'e'"),
        ("--fix nowhere.csv", "no file 'nowhere.csv'"),
        ("--allow a=one", "vertex 'a'"),
        ("--allow path.csv", "path.csv, line 2"),
        ("--labels 3", "too few"),
    ],
)
def test_impossible_demands_exit_2_before_any_solver(flags, complaint, cabp_command, monkeypatch):
    monkeypatch.setattr("cabp_backends.running.Run", None)
    done = cabp_command(f"solve path.csv {flags}")
    assert (done.code, done.out) == (2, "")
    assert complaint in done.err


def test_an_outside_sat_solver_answers_the_same_problem(cabp_command):
    def answer(k):
        cabp_command(f"export path.csv -k {k} -o path.cnf {PROBLEM}")
        done = subprocess.run([program("cadical"), "path.cnf"], capture_output=True, text=True)
        Path("answer.txt").write_text(done.stdout)
        return cabp_command(f"verify path.csv answer.txt -k {k} {PROBLEM}")

    assert answer(OPTIMUM).code == 0
    assert "UNSATISFIABLE" in answer(OPTIMUM + 1).err


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_an_outside_mip_solver_answers_the_same_problem(format):
    import highspy

    for k, status in (OPTIMUM, "kOptimal"), (OPTIMUM + 1, "kInfeasible"):
        cabp.export("path.csv", f"path.{format}", k, **KEYWORDS)
        highs = highspy.Highs()
        highs.readModel(f"path.{format}")
        highs.run()
        assert highs.getModelStatus().name == status


@pytest.mark.parametrize(("host", "value"), [("line", 3), ("cycle", 2)])
def test_a_drawing_shows_every_label_of_the_host(host, value):
    ax = Figure().add_subplot()
    cabp.plot(nx.path_graph(3), {0: 2, 1: 6, 2: 3}, ax, host=host, labels=6, fix={0: 2})
    assert f"value {value} on a {host} of 6 labels" in ax.get_title()
    faces = [disc.get_facecolor() for disc in ax.patches]
    assert [faces.count(face) for face in faces] == [3, 1, 2, 3, 3, 2]  # unused, fixed and free

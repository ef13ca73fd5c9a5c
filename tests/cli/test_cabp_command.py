import json
import subprocess
from pathlib import Path

import pytest
from pysat.formula import CNF
from pysat.solvers import Cadical195

import cabp
from cabp.cli.main import COMMANDS

SAMPLE = Path(__file__).parents[1] / "core" / "result_format_1.json"
RING = "ann,bob\nbob,cy\ncy,di\ndi,ed\ned,flo\nflo,ann\n"  # its optimum is 2
SOLVE = "solve ring.csv -b sat --time-limit 60 --threads 1 -q"


@pytest.fixture(autouse=True)
def _ring(tmp_path):
    (tmp_path / "ring.csv").write_text(RING)


def sample(**changes):
    return json.loads(SAMPLE.read_text()) | changes


def write_lines(*results):
    Path("claim").write_text("".join(json.dumps(result) + "\n" for result in results))


def test_solve_prints_the_labeling_and_a_summary(cabp_command):
    code, out, err = cabp_command(SOLVE)
    rows = {line[:13].strip(): line[13:] for line in out.splitlines()}
    labeling = {
        name: int(label) for name, label in (p.split("=") for p in rows["labeling"].split())
    }
    assert (code, err) == (0, "")
    assert cabp.evaluate("ring.csv", labeling) == int(rows["value"]) == 2
    assert rows["status"].startswith("optimal")


def test_the_flags_reach_the_result_that_is_printed_and_saved(cabp_command):
    flags = "--seed 5 --symmetry paper --search linear --k-range 2..3 --memory-limit 900"
    code, out, _ = cabp_command(f"{SOLVE} {flags} --option phase=0 --json -o result.json")
    assert (code, out) == (0, Path("result.json").read_text())
    assert cabp.Result.from_json(json.loads(out)).settings == cabp.Settings(
        60, 1, 900, 5, "paper", "linear", (2, 3), options={"phase": 0}
    )
    code, out, _ = cabp_command("verify ring.csv result.json")
    assert code == 0
    assert "has value 2; the claimed upper bound 2 is not checked" in out


def test_a_label_table_and_a_drawing_are_saved(cabp_command):
    pytest.importorskip("matplotlib")
    assert cabp_command(f"{SOLVE} -o labels.csv --plot ring.svg").code == 0
    assert Path("labels.csv").read_text().startswith("vertex,label")
    assert "<svg" in Path("ring.svg").read_text()
    assert "has value 2" in cabp_command("verify ring.csv labels.csv").out


def test_no_labeling_leaves_an_earlier_table_alone(cabp_command):
    Path("labels.csv").write_text("earlier")
    code, out, err = cabp_command(f"{SOLVE} --time-limit 0.0001 -o labels.csv")
    assert (code, Path("labels.csv").read_text()) == (0, "earlier")
    assert "unknown" in out
    assert "no labeling" in err


def test_the_default_solver_reads_standard_input(launch):
    code, out, _ = launch("solve - --json --time-limit 60", stdin=subprocess.PIPE).finish(RING)
    result = json.loads(out)
    assert (code, result["backend"], result["status"], result["value"]) == (0, "auto", "optimal", 2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve", "required: GRAPH"),
        ("solve ring.csv --time-limit soon", "invalid float"),
        ("solve ring.csv --time-limit -1", "positive number"),
        ("solve ring.csv --k-range high", "LOW..HIGH"),
        ("solve ring.csv --option phase", "NAME=VALUE"),
        ("solve ring.csv -b sat --iterations 5", "no iteration limit"),
        ("solve ring.csv -o ring.csv", "already uses"),
        ("solve missing.txt", "missing.txt"),
        ("verify ring.csv missing.json", "cannot read missing.json"),
        ("export ring.csv -o ring.cnf", "-k"),
        ("export ring.csv -k 0 -o ring.cnf", "at least 1"),
        ("export ring.csv -k 2 -o -", "name the format"),
        ("export ring.csv -k 2 -o ring.dat", "format"),
        ("compare", "cabp-compare"),
        ("solve cbt_10 --timelimit 3", "did you mean --time-limit? (see cabp solve --help)"),
        ("solve cbt_10 --line", "unrecognized arguments: --line (see"),
        ("verify result.json cbt_10", "the first argument, GRAPH"),
    ],
)
def test_bad_usage_is_one_line(cabp_command, line, words):
    code, out, err = cabp_command(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert [path.read_text() for path in Path().iterdir()] == [RING]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"value": 3, "upper_bound": 3}, "claims value 3, but its labeling has 2"),
        ({"value": 3}, "above its upper bound"),
        ({"upper_bound": 3}, "claims to be optimal"),
        ({"upper_bound": 3, "status": "feasible"}, "claims a proof"),
        ({"edges": 7}, "7 edges"),
        ({"graph_sha256": "0" * 64}, "another graph"),
        ({"labeling": sample()["labeling"] | {"ann": 2}}, "share the label 2"),
        (
            {"value": None, "labeling": None, "status": "unknown", "stop_reason": "time_limit"},
            "no labeling to check",
        ),
    ],
)
def test_verify_refuses_a_wrong_claim(cabp_command, changes, words):
    write_lines(sample(**changes))
    code, out, err = cabp_command("verify ring.csv claim")
    assert (code, out) == (1, "")
    assert words in err


def test_verify_checks_this_graphs_lines_of_a_comparison(cabp_command):
    other = sample(graph_sha256="0" * 64, value=9, upper_bound=9)
    write_lines(other, sample(), sample(backend="cpsat"))
    assert "the best of 2 results" in cabp_command("verify ring.csv claim").out
    poor = dict(zip(["ann", "bob", "cy", "di", "ed", "flo"], range(1, 7), strict=True))
    write_lines(sample(), sample(backend="liar", value=1, upper_bound=1, labeling=poor))
    code, _, err = cabp_command("verify ring.csv claim")
    assert code == 1
    assert "beats the upper bound 1 that liar claims" in err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_verify_reads_a_result_however_it_was_saved(cabp_command, encoding):
    Path("claim").write_text(SAMPLE.read_text(), encoding, newline="\r\n")
    assert cabp_command("verify ring.csv claim").code == 0


@pytest.mark.parametrize("text", [SAMPLE.read_text()[:200], '{"ann": 1}', "", "v 1 -2 -3 -4"])
def test_verify_names_a_file_that_it_cannot_use(cabp_command, text):
    Path("claim").write_text(text)
    code, _, err = cabp_command("verify ring.csv claim")
    assert (code, err.count("\n")) == (2, 1)


def test_a_certificate_vouches_for_the_upper_bound(cabp_command):
    assert cabp_command("solve ring.csv --time-limit 60 --certificate proof").code == 0
    code, out, _ = cabp_command("verify ring.csv proof")
    assert code == 0
    assert "the upper bound 2 is checked" in out
    check = cabp.verify("ring.csv", "proof")
    assert (check.value, check.upper_bound, check.evidence) == (2, 2, cabp.Evidence.CHECKED)
    assert cabp_command("verify cbt_30 proof").code == 1


def test_an_exported_formula_comes_back_as_a_labeling(cabp_command):
    assert cabp_command("export ring.csv -k 2 -o ring.cnf") == (0, "", "")
    with Cadical195(bootstrap_with=CNF(from_file="ring.cnf")) as solver:
        assert solver.solve()
        literals = " ".join(map(str, solver.get_model()))
    Path("answer").write_text(f"c a solver\ns SATISFIABLE\nv {literals} 0\n")
    assert cabp_command("verify ring.csv answer -k 2 -o labels.csv").code == 0
    assert cabp.verify("ring.csv", "labels.csv").value == 2
    assert cabp_command("verify ring.csv answer -k 3").code == 1
    assert cabp_command("verify cbt_30 answer").code == 1
    Path("answer").write_text("s UNSATISFIABLE\n")
    assert cabp_command("verify ring.csv answer").code == 1


@pytest.mark.parametrize(
    "arguments", ["-k 2 --format cnf", "-k 2 --format lp", "-k 2 --format mzn"]
)
def test_export_writes_the_same_to_standard_output(cabp_command, arguments):
    assert cabp_command(f"export ring.csv {arguments} -o model").code == 0
    assert cabp_command(f"export ring.csv {arguments} -o -").out == Path("model").read_text() != ""


def test_backends_lists_each_with_its_state(cabp_command, plug_ins):
    code, out, _ = cabp_command("backends")
    states = dict(line.split()[:2] for line in out.splitlines() if not line.startswith(" "))
    assert code == 0
    assert states["auto"] == states["sat"] == states["cpsat"] == states["faulty"] == "ready"
    assert states["absent"] == states["broken"] == "missing"
    assert "pip install no-such-solver" in out


def test_datasets_lists_them_and_their_graphs(cabp_command):
    assert "harwell-boeing" in cabp_command("datasets").out
    assert "  p1_100_200\n" in cabp_command("datasets list random").out


def test_a_fetch_that_fails_says_why(cabp_command):
    code, _, err = cabp_command("datasets fetch harwell-boeing")
    assert code == 1
    assert "CABP_OFFLINE" in err


def test_the_version_is_shown(cabp_command):
    assert cabp_command("--version") == (0, f"cabp {cabp.__version__}\n", "")


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_imports_nothing_heavy(launch, command):
    code, out, err = launch(["-X", "importtime", "-m", "cabp", *command.split(), "-h"]).finish()
    assert (code, out.startswith("usage: cabp")) == (0, True)
    assert "numpy" not in err


def test_json_under_a_workbooks_name_is_told(cabp_command):
    code, _, err = cabp_command("solve ring.csv -o labels.xlsx")
    assert (code, "labels.xlsx holds JSON" in err) == (0, True)

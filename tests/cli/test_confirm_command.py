import json
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import cabp
from cabp.cli.compare import main as compare
from cabp_backends import registry
from cabp_compare.confirming import asking, optima
from sweeps import planned, result_of

POOR = {vertex: vertex for vertex in range(1, 15)}


@pytest.fixture
def liar(plug_ins, monkeypatch):
    monkeypatch.setitem(registry._BUILT_IN, "liar", "lying_backend:Liar")


@pytest.fixture
def poor_table(tmp_path):
    rows = "".join(f"{vertex},{vertex}\n" for vertex in range(1, 8))
    (tmp_path / "poor.csv").write_text(f"vertex,label\n{rows}")


def lines_of(text):
    return [json.loads(line) for line in text.splitlines()]


def test_our_record_is_confirmed_with_each_back_ends_refuter(cabp_command, monkeypatch):
    models, ask = [], asking.Asker.ask

    def spy(asker, model, **keywords):
        models.append((model.k, len(model.side_constraints)))
        return ask(asker, model, **keywords)

    monkeypatch.setattr(asking.Asker, "ask", spy)
    code, out, _ = cabp_command("confirm 3dmesh_2_2_3 --backends cpsat,sat:ladder --json")
    found = [(a["backend"], a["solver"], a["accepts"], a["evidence"]) for a in lines_of(out)]
    assert code == 0
    assert found == [
        ("cpsat", "cpsat:disjunctive", True, "solver"),
        ("sat:ladder", "sat:ladder", True, "checked"),
    ]
    assert sorted(models) == [(4, 12), (4, 12), (5, 0), (5, 0)]


@pytest.mark.parametrize(
    ("checker", "evidence", "verdict"),
    [
        ("dratify", "checked", "with a checked refutation"),
        ("not_installed", "solver's word", "on the solvers' word"),
    ],
)
def test_the_table_tells_a_checked_refutation_from_a_solvers_word(
    cabp_command, monkeypatch, checker, evidence, verdict
):
    monkeypatch.setattr(asking, "CHECKER", checker)
    code, out, _ = cabp_command("confirm 3dmesh_2_2_3 --backends sat")
    _, row, last = out.splitlines()
    assert (code, row.split()[0], evidence in row) == (0, "sat:hall", True)
    assert last == f"3dmesh_2_2_3: 4 is optimal, confirmed by SAT, {verdict}"


@pytest.mark.usefixtures("liar", "poor_table")
def test_a_refutation_whose_proof_is_rejected_confirms_nothing(cabp_command, monkeypatch):
    monkeypatch.setitem(registry._BUILT_IN, "forger", "forging_backend:Forger")
    code, out, _ = cabp_command("confirm cbt_7 poor.csv --backends forger --json")
    [answer] = lines_of(out)
    assert (code, answer["accepts"], answer["refutes"], answer["evidence"]) == (1, True, None, None)
    assert "the check of its proof failed: dratify rejects" in answer["message"]


def test_every_paradigm_accepts_a_poor_labeling_and_finds_a_better_one():
    backends = ["sat", "cpsat", "gurobi", "cplex-cp"]
    answers = cabp.confirm("cbt_14", POOR, backends, time_limit=90)
    assert [answer.paradigm for answer in answers] == ["SAT", "CP-SAT", "MIP", "CP"]
    for answer in answers:
        assert (answer.accepts, answer.refutes, answer.contradiction) == (True, False, None)
        assert cabp.evaluate("cbt_14", answer.labeling) == answer.better_value > 1


def test_a_false_optimum_in_a_certificate_is_a_contradiction(cabp_command, tmp_path):
    tree = cabp.read_graph("cbt_7")
    false = result_of(planned(tree), range(1, 8), bound=1)
    (tmp_path / "certificate.json").write_text(json.dumps(false.to_json()))
    code, out, err = cabp_command("confirm cbt_7 . --backends sat")
    assert (code, "above the claimed optimum 1" in err, "is optimal" in out) == (1, True, False)


@pytest.mark.usefixtures("liar", "poor_table")
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("cbt_30 --backends liar:refuses", "liar:refuses refuses a valid labeling of value 12"),
        ("cbt_30 --backends liar:always", "liar:always refuses a valid labeling"),
        ("cbt_7 poor.csv --backends liar:refutes,sat", "liar:refutes refutes 2, but sat reaches 2"),
    ],
)
def test_a_wrong_model_is_a_contradiction(cabp_command, line, message):
    code, _, err = cabp_command(f"confirm {line}")
    assert (code, f"CONTRADICTION: {message}" in err) == (1, True)


def test_a_claim_is_confirmed_for_its_own_problem():
    problem = {"host": "line", "labels": 6, "fix": {2: 3}}
    [answer] = cabp.confirm("path_3", {1: 6, 2: 3, 3: 1}, "sat", **problem)
    assert (answer.value, answer.confirms) == (2, True)  # without the fixed label, 4 is possible


@pytest.mark.usefixtures("plug_ins")
def test_what_cannot_run_is_undecided_and_is_asked_once():
    for answer in cabp.confirm("cbt_500", backends="absent,gurobi"):
        assert (answer.accepts, answer.refutes, answer.contradiction) == (None, None, None)
        assert answer.stop_reason in ("unavailable", "license_limit")


@pytest.mark.usefixtures("poor_table")
@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("cbt_7", 2, "no record for cbt_7"),
        ("cbt_30 --labels 31", 2, "no record for cbt_30 on a cycle of 31 labels"),
        ("cbt_30 --backends auto", 2, "no model of its own"),
        ("cbt_30 --backends cpsta", 2, "did you mean 'cpsat'"),
        ("cbt_30 --backends ,", 2, "at least one back end"),
        ("cbt_30 --time-limit 0", 2, "time limit"),
        ("cbt_30 absent.json", 2, "absent.json"),
        ("cbt_8 poor.csv", 1, "has no label"),
    ],
)
def test_a_bad_claim_is_one_line(cabp_command, line, code, message):
    outcome = cabp_command(f"confirm {line}")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (code, "", 1)
    assert message in outcome.err


def test_a_confirmation_of_the_first_format_opens():
    sample = Path(__file__).parents[1] / "compare" / "confirmation_format_1.json"
    data = json.loads(sample.read_text())
    answer = cabp.Confirmation.from_json(data)
    assert (answer.confirms, answer.evidence) == (True, "solver")
    assert answer.to_json() | data == answer.to_json()
    refused = data | {"refutes": None, "message": "no licence seat is free: all in use"}
    assert cabp.Confirmation.from_json(refused).causes == ("seat_refused",)
    with pytest.raises(cabp.InputError, match="refutes cannot be 'yes'"):
        cabp.Confirmation.from_json(data | {"refutes": "yes"})


def test_a_comparison_confirms_what_its_columns_left_open(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    mesh = cabp.read_graph("3dmesh_2_2_3")
    (tmp_path / "twin.txt").write_text("".join(f"{u} {v}\n" for u, v in mesh.graph.edges + 1))
    line = f"3dmesh_2_2_3 {tmp_path}/twin.txt --backends sat --k-range 2..2 --out {tmp_path}"
    file = tmp_path / "confirmations.jsonl"
    assert compare([*line.split(), "--no-confirm"]) == 0
    assert not file.exists()
    assert "equal graphs were solved once: 3dmesh_2_2_3 = twin" in capsys.readouterr().out
    for _ in range(2):
        assert compare(line.split()) == 0
    out, err = capsys.readouterr()
    assert "of 1 distinct graph: 2 confirmed by SAT; a refutation is checked for 2" in out
    assert "4  sat:hall (checked)" in out
    assert err.count("accepts 4; refutes 5") == 1
    assert [(a["instance"], a["value"], a["refutes"]) for a in lines_of(file.read_text())] == [
        ("3dmesh_2_2_3", 4, True),
        ("twin", 4, True),
    ]
    results = lines_of((tmp_path / "results.jsonl").read_text())
    assert [result["status"] for result in results] == ["feasible"] * 2


@pytest.mark.usefixtures("plug_ins")
def test_runs_and_confirmations_side_by_side_share_one_seat(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(registry._BUILT_IN, "gurobi", "licence_double:GurobiSeatedHere")
    monkeypatch.chdir(tmp_path)
    line = "3dmesh_2_2_3 --backends gurobi,gurobi:compact --k-range 2..2 --jobs 2 --out out"
    assert compare([*line.split(), "--time-limit", "90", "--confirm-limit", "90"]) == 0
    results, answers = (
        lines_of((tmp_path / "out" / name).read_text())
        for name in ("results.jsonl", "confirmations.jsonl")
    )
    assert [result["stop_reason"] for result in results] == ["range_exhausted"] * 2
    assert [answer["refutes"] for answer in answers] == [True] * 2


def test_a_hopeless_refutation_is_left_with_a_command_that_makes_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.chdir(tmp_path)
    record_of = optima.record_of
    monkeypatch.setattr(optima, "record_of", lambda key: replace(record_of(key), bound_seconds=180))
    mesh = cabp.read_graph("3dmesh_2_2_3")
    Path("a [1], b.txt").write_text("".join(f"{u} {v}\n" for u, v in mesh.graph.edges + 1))
    line = ["--backends", "cpsat", "--k-range", "2..2", "--inst", "a*", "--", "a [1], b.txt"]
    for _ in range(2):
        assert compare(line) == 0
    out, err = capsys.readouterr()
    assert err.count("accepts 4; 5 is not tried, as its refutation took us 3 min") == 1
    [note] = {line for line in out.splitlines() if "To try it: " in line}
    assert note.startswith("4 is accepted by cpsat, with no try at a refutation that took us 3 min")
    assert compare(shlex.split(note.partition("To try it: ")[2])[1:]) == 0
    assert "1 confirmed by CP-SAT" in capsys.readouterr().out
    assert compare(line) == 0
    assert "To try it" not in capsys.readouterr().out


@pytest.mark.parametrize("backends", ["sat:window,cpsat,sat:ladder", "cpsat"])
def test_the_proof_that_was_checked_is_kept(cabp_command, backends):
    code, _, err = cabp_command(f"confirm 3dmesh_2_2_3 --backends {backends} --certificate kept")
    assert (code, "gets no certificate" in err) == (0, backends == "cpsat")
    code, out, _ = cabp_command("verify 3dmesh_2_2_3 kept --require-optimal")
    assert (code, "sat:window" in out) == ((2, False) if backends == "cpsat" else (0, True))


def test_the_proof_that_there_is_no_labeling_is_kept(tmp_path):
    path, apart = [(1, 2), (2, 3)], [cabp.Apart(1, 3, at_least=2)]
    result = cabp.solve(path, "sat", constraints=apart)
    cabp.confirm(path, result, "sat", certificate=tmp_path)
    assert cabp.verify(path, tmp_path, require_checked=True).upper_bound == -1


def test_an_optimum_that_sat_proved_in_a_comparison_gets_a_checked_proof(tmp_path):
    study = cabp.compare(["3dmesh_2_2_3"], backends=["sat:window"], out=tmp_path, time_limit=60)
    [result], [confirmation] = study.results, study.confirmations
    assert (result.status, confirmation.evidence) == ("optimal", "checked")
    [optimum] = optima.claimed_optima(study.results, study.confirmations).values()
    assert list(map(str, optimum.confirmers)) == ["sat:window (checked)"]

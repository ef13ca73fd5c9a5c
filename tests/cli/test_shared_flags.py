"""Shared labels and spans, wherever a problem goes."""

import json
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import cabp
from adapters import program
from cabp.cli.compare import main as compare
from cabp_proofs.certificate import problem_digest

SAMPLE = Path(__file__).with_name("no_hole_format_3")


@pytest.fixture
def wheel(cabp_command):
    nx.write_edgelist(nx.wheel_graph(8), "wheel.txt", data=False)
    return cabp_command


def test_value_zero_is_explained_and_the_advice_works(wheel):
    assert "cabp span --shared --distance 1" in wheel("solve wheel.txt --shared --labels 3").err
    enough = json.loads(wheel("span wheel.txt --shared --distance 1 --json").out)["span"]
    assert "share a label" not in wheel(f"solve wheel.txt --shared --labels {enough}").err
    fixed = wheel("solve wheel.txt --shared --labels 9 --fix 0=1 --fix 1=1").err
    assert ("share a label" in fixed, "span" in fixed) == (True, False)


def test_a_forgotten_number_of_labels_is_told(wheel):
    assert "as many labels as vertices: 8" in wheel("solve wheel.txt --shared").err


def test_too_few_labels_advise_sharing_and_the_advice_works(wheel):
    refusal = wheel("solve wheel.txt --labels 4")
    assert (refusal.code, "--shared" in refusal.err) == (2, True)
    assert wheel("solve wheel.txt --labels 4 --shared -o out.json --plot out.png").code == 0
    result = json.loads(Path("out.json").read_text())
    assert (result["format"], result["value"], result["status"]) == (3, 1, "optimal")
    assert wheel("verify wheel.txt out.json -o labels.csv").code == 0
    assert wheel("verify wheel.txt labels.csv --labels 4 --no-hole").code == 0
    assert "hole" in wheel("verify wheel.txt labels.csv --labels 5 --no-hole").err
    assert "share the label" in wheel("verify wheel.txt labels.csv").err


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--no-hole --labels 9", "cannot use all of 9"),
        ("--no-hole --labels 7 --fix 0=1 --fix 1=1 --fix 2=1", "only 6 labels"),
        ("--shared --labels 1", "at least 2"),
    ],
)
def test_impossible_demands_are_bad_input(wheel, flags, complaint):
    refusal = wheel(f"solve wheel.txt {flags}")
    assert (refusal.code, complaint in refusal.err) == (2, True)


@pytest.mark.parametrize(("labels", "value"), [(3, 0), (9, 2)])
def test_an_optimum_is_confirmed_and_compared(wheel, labels, value, capsys):
    assert (
        f"value        {value}"
        in wheel(f"solve wheel.txt --shared --labels {labels} -o r.json").out
    )
    assert f"{value} is optimal, confirmed" in wheel("confirm wheel.txt r.json").out
    flags = (
        f"wheel.txt --backends auto,sat,cpsat --shared --labels {labels} --shuffle --certificates"
    )
    assert compare([*flags.split(), "--out", "out"]) == 0
    assert compare(["--report", "out", "--certificates"]) == 0
    assert f"{value}*" in capsys.readouterr().out


@pytest.mark.parametrize("suffix", ["cnf", "lp", "mps", "mzn"])
@pytest.mark.parametrize("flag", ["--shared", "--no-hole"])
def test_an_export_is_solved_by_an_outside_program(wheel, suffix, flag):
    command = {
        "cnf": ["cadical"],
        "mzn": ["minizinc"],
        "lp": ["glpsol", "--lp"],
        "mps": ["glpsol", "--freemps"],
    }[suffix]
    for k, has_none in (1, False), (2, True):
        assert wheel(f"export wheel.txt -k {k} --labels 5 {flag} -o m.{suffix}").code == 0
        said = subprocess.run(
            [program(command[0]), *command[1:], f"m.{suffix}"], capture_output=True, text=True
        ).stdout
        assert any(word in said for word in ("UNSATISFIABLE", "HAS NO")) == has_none
        if suffix == "cnf" and not has_none:
            Path("answer").write_text(said)
            assert wheel(f"verify wheel.txt answer --labels 5 {flag}").code == 0


def test_a_certificate_for_distinct_labels_is_none_for_shared_ones(wheel):
    assert wheel("solve wheel.txt --labels 12 --certificate proof").code == 0
    index = Path("proof/certificate.json")
    data = json.loads(index.read_text())
    data["problem"] |= {"shared": True, "no_hole": False}
    for edit in {}, {"format": 3}, {"certificate_format": 3}, None:
        data |= (
            edit
            if edit is not None
            else {"problem_sha256": problem_digest(cabp.Result.from_json(data))}
        )
        index.write_text(json.dumps(data))
        refusal = wheel("verify wheel.txt proof")
        assert refusal.code in (1, 2)
    assert "does not hold for this problem" in refusal.err


def test_span_prints_its_keys_and_its_files_verify(wheel):
    found = json.loads(wheel("span wheel.txt --distance 3 --shared --json --certificate c").out)
    assert [found[key] for key in ("distance", "span", "lower_bound", "status")] == [
        3,
        12,
        12,
        "optimal",
    ]
    assert found.keys() >= cabp.solve(nx.path_graph(3)).to_json().keys()
    assert "the span 12 is optimal" in wheel("verify wheel.txt c --require-checked").out
    assert wheel("verify wheel.txt c --shared --require-optimal").code == 1
    assert wheel("verify wheel.txt c --shared --require-optimal --distance 3").code == 0
    assert "a span is not confirmed" in wheel("confirm wheel.txt c").err
    shutil.rmtree("c/below")
    assert wheel("verify wheel.txt c").code != 0
    assert "infeasible" in wheel("span wheel.txt --distance 3 --no-hole -o s.json").out
    assert wheel("span wheel.txt --distance 0").code == 2
    assert wheel("span wheel.txt --distance 2 --fix 0=1").code == 2


def test_the_stored_sample_still_checks():
    checked = cabp.verify(nx.wheel_graph(8), SAMPLE, require_checked=True)
    assert (checked.value, checked.upper_bound, checked.problem.no_hole) == (1, 1, True)

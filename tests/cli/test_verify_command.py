"""`cabp verify` on a stranger's certificate: limits, export, and what a script can demand."""

import gzip
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import dratify
import pytest

import cabp
from cabp.cli.main import main
from cabp_core.problem import Problem
from cabp_core.result import Result
from cabp_instances.locate import load_instance
from cabp_proofs.certificate import INDEX, PROOF, problem_digest
from cabp_proofs.limits import CLAUSE_LIMIT_VARIABLE, CUBE_LIMIT_VARIABLE, PROOF_LIMIT_VARIABLE

SAMPLES = Path(__file__).parents[1] / "proofs"
EXACT = ["sat-hall", "sat-hall-in-part", "sat-window", "sat-ladder", "cubes"]


class Certificate:
    """A copy of a stored one."""

    def __init__(self, name, tmp_path):
        [stored] = SAMPLES.glob(f"certificates_format_*/{name}")
        self.folder = shutil.copytree(stored, tmp_path / "certificate")
        self.index = json.loads((self.folder / INDEX).read_text())
        self.graph, self.witness = self.index["instance"], self.index["witness"]

    def restate(self, **problem):
        stated = Problem.stated(load_instance(self.graph), **problem)
        self.index |= {"problem": stated.to_json(), "format": 2, "certificate_format": 2}
        self.index["problem_sha256"] = problem_digest(Result.from_json(self.index))

    def leave_open(self, value, upper_bound):
        self.index |= {"value": value, "upper_bound": upper_bound}
        self.index |= {"status": "feasible", "stop_reason": "time_limit"}

    def command(self, *flags):
        (self.folder / INDEX).write_text(json.dumps(self.index))
        return ["verify", self.graph, str(self.folder), *map(str, flags)]


def refusal_in_300_mb(certificate):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [sys.executable, "-m", "cabp", *certificate.command()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (300 << 20,) * 2),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode in (1, 2)
    return done.stderr


@pytest.mark.parametrize(
    ("name", "pattern", "padding"),
    [("sat-hall", PROOF, b"a\0"), ("cubes", "*.drat.gz", b"a\0"), ("cubes", "*.json.gz", b"[],")],
)
def test_a_padded_file_is_refused(name, pattern, padding, tmp_path):
    certificate, packed = Certificate(name, tmp_path), gzip.compress(padding * 8_000_000)
    for path in certificate.folder.rglob(pattern):
        path.write_bytes(packed + path.read_bytes())
    assert PROOF_LIMIT_VARIABLE in refusal_in_300_mb(certificate)


@pytest.mark.parametrize(
    ("name", "source"), [("sat-hall", "sat:hall"), ("sat-window", "sat:card"), ("cubes", "cubes")]
)
def test_a_formula_for_100000_spare_labels_is_refused(name, source, tmp_path):
    certificate = Certificate(name, tmp_path)
    labels = certificate.index["vertices"] + 100_000
    value = cabp.evaluate(certificate.graph, certificate.index["labeling"], labels=labels)
    certificate.leave_open(value, 40_000)
    certificate.restate(labels=labels)
    certificate.index["bound_source"], certificate.witness["k"] = source, 40_001
    assert CLAUSE_LIMIT_VARIABLE in refusal_in_300_mb(certificate)


def test_repeated_cubes_are_refused(tmp_path):
    certificate = Certificate("cubes", tmp_path)
    certificate.witness["cubes"] *= 10_000
    assert "listed twice" in refusal_in_300_mb(certificate)


def test_cubes_that_the_cover_does_not_need_are_refused(tmp_path, capsys):
    certificate = Certificate("cubes", tmp_path)
    certificate.witness["cubes"].append([*certificate.witness["cubes"][0], 1])
    assert main(certificate.command()) == 1
    assert "more cubes than" in capsys.readouterr().err


@pytest.mark.parametrize(
    "variable", [PROOF_LIMIT_VARIABLE, CLAUSE_LIMIT_VARIABLE, CUBE_LIMIT_VARIABLE]
)
def test_each_limit_names_the_variable_that_moves_it(variable, tmp_path, monkeypatch, capsys):
    command = Certificate("cubes", tmp_path).command()
    for setting in "0", "many":
        monkeypatch.setenv(variable, setting)
        assert main(command) == 2
        assert variable in capsys.readouterr().err
    monkeypatch.setenv(variable, "100000000")
    assert main(command) == 0


def test_a_padded_proof_is_checked_for_one_who_raises_the_limit(tmp_path, monkeypatch):
    certificate = Certificate("sat-hall", tmp_path)
    proof = certificate.folder / PROOF
    proof.write_bytes(gzip.compress(b"d" + b"\x04" * 2**21 + b"\0") + proof.read_bytes())
    assert main(certificate.command()) == 2
    monkeypatch.setenv(PROOF_LIMIT_VARIABLE, "3")
    assert main(certificate.command()) == 0


def cadical_finds_a_solution(cnf):
    if not shutil.which("cadical"):
        pytest.skip("needs the cadical program")
    code = subprocess.run(["cadical", "-q", "-n", cnf], capture_output=True, check=False).returncode
    return {10: True, 20: False}[code]


@pytest.mark.parametrize("name", [*EXACT, "buckets", "circular-colouring", "line-*"])
def test_each_exported_formula_is_unsatisfiable_and_has_its_proof(name, tmp_path):
    certificate, out = Certificate(name, tmp_path), tmp_path / "out"
    assert main(certificate.command("--export", out)) == 0
    formulas = list(out.glob("*.cnf"))
    assert len(formulas) == 1 + len(certificate.witness.get("cubes", ()))
    for cnf in formulas:
        formula = dratify.parse_dimacs(cnf.read_text())
        assert dratify.check_proof(formula, cnf.with_suffix(".drat").read_text()).ok
        assert not cadical_finds_a_solution(cnf)


@pytest.mark.parametrize("name", EXACT)
def test_an_exported_formula_is_satisfiable_once_k_is_the_optimum(name, tmp_path, monkeypatch):
    certificate, out = Certificate(name, tmp_path), tmp_path / "out"
    certificate.witness["k"] -= 1
    for stored in certificate.folder.glob("cubes/*"):  # its name depends on k
        monkeypatch.setattr("cabp_proofs.cubes.folder_of", lambda *_, stored=stored: stored)
    assert main(certificate.command("--export", out)) == 1
    assert any(map(cadical_finds_a_solution, out.glob("*.cnf")))


def test_there_is_nothing_to_export_without_a_refutation(tmp_path, capsys):
    certificate, out = Certificate("clique", tmp_path), tmp_path / "out"
    assert main(certificate.command("--export", out)) == 0
    assert "no formula to export" in capsys.readouterr().err
    with pytest.raises(cabp.InputError, match="not a certificate folder"):
        cabp.verify(certificate.graph, certificate.folder / INDEX, export=out)
    assert not list(out.glob("*.cnf"))


def test_a_problem_that_the_caller_did_not_state_is_a_warning_or_a_failure(
    tmp_path, capsys, caplog
):
    certificate = Certificate("clique", tmp_path)
    assert main(certificate.command("--require-checked")) == 0
    assert not capsys.readouterr().err
    vertex, label = next(iter(certificate.index["labeling"].items()))
    certificate.restate(fix={vertex: label})
    assert main(certificate.command("--require-checked")) == 0
    assert "the certificate's own problem" in capsys.readouterr().err
    assert main(certificate.command("--require-checked", "--fix", f"{vertex}={label}")) == 0
    assert not capsys.readouterr().err
    assert main(certificate.command("--require-optimal")) == 1
    assert "another problem" in capsys.readouterr().err

    cabp.verify(certificate.graph, certificate.folder, require_checked=True)
    assert "the certificate's own problem" in caplog.text
    with pytest.raises(cabp.VerificationError, match="another problem"):
        cabp.verify(certificate.graph, certificate.folder, require_optimal=True)


def test_only_a_checked_and_tight_bound_meets_require_optimal(tmp_path, capsys):
    certificate = Certificate("sat-window", tmp_path)
    assert main(certificate.command("--require-optimal")) == 0
    assert main(["verify", certificate.graph, str(certificate.folder / INDEX), "--require-optimal"])
    certificate.leave_open(value := certificate.index["value"], value + 1)
    assert main(certificate.command("--require-checked")) == 0
    assert main(certificate.command("--require-optimal")) == 1
    assert "not proven optimal" in capsys.readouterr().err

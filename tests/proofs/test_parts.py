"""A proof that is checked in parts: every step counts, wherever it lies and whoever checks it."""

import json
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from itertools import repeat
from pathlib import Path

import dratify
import numpy as np
import psutil
import pytest

import cabp
from cabp.cli.main import main
from cabp_backends import parallel_checker
from cabp_backends.parallel_checker import ParallelChecker
from cabp_core.errors import InputError, VerificationError
from cabp_instances.locate import load_instance
from cabp_models.cnf.formula import Formula
from cabp_proofs import refutation
from cabp_proofs.certificate import INDEX
from cabp_proofs.check import check_certificate
from cabp_proofs.checker import Checker
from cabp_proofs.drat import Proof
from cabp_proofs.refutation import parts_of
from parts import Dying, Failing, Greedy, Sleeping

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
WITH_A_PROOF = sorted(path.parent for path in HERE.glob("certificates_format_*/*/proof.drat.gz"))
CUBES, MESH = HERE / "certificates_format_1" / "cubes", "3dmesh_3_3_3"


def proof_of(steps):
    literals = [literal for _, clause in steps for literal in (*clause, 0)]
    return Proof(np.array(literals, np.int32), np.array([kind == "d" for kind, _ in steps]))


def passes(formula, steps, cuts):
    try:
        Checker().require_all(parts_of(repeat(formula), proof_of(steps), cuts), len(cuts) + 1)
    except VerificationError:
        return False
    return True


SIGNS = np.array([[a, b, c, d] for a in (1, -1) for b in (2, -2) for c in (3, -3) for d in (4, -4)])
EVERY_CLAUSE = Formula(6, 16, lambda: [SIGNS.astype(np.int32)])
STEPS = [
    *(("a", [1, 2, 3]), ("a", [1, 2]), ("d", [3, 2, 1]), ("d", [1, 2, 3, 4])),
    *(("a", [1, -2, 3]), ("a", [1]), ("d", [1, 2]), ("d", [1])),
    *(("a", [2, 3]), ("a", [2]), ("a", [3]), ("a", [])),
]


@pytest.fixture(params=["native", "python"])
def engine(request, monkeypatch):
    if request.param == "python":
        whole = dratify.check_proof
        monkeypatch.setattr(dratify, "check_proof", lambda *a, **k: whole(*a, **k, engine="python"))


@pytest.mark.usefixtures("engine")
def test_one_wrong_step_is_rejected_on_either_side_of_any_cut():
    for cut in range(1, len(STEPS)):
        assert passes(EVERY_CLAUSE, STEPS, [cut])
        for place in range(len(STEPS) - 1):  # After that, the formula is already refuted.
            wrong = [*STEPS[:place], ("a", [5, 6]), *STEPS[place:]]
            assert not passes(EVERY_CLAUSE, wrong, [cut]), (cut, place)


@pytest.mark.usefixtures("engine")
def test_a_proof_needs_its_end_however_it_is_cut():
    assert passes(EVERY_CLAUSE, STEPS, range(1, len(STEPS)))
    for cuts in [], [4], range(1, 9):
        assert not passes(EVERY_CLAUSE, STEPS[:9], cuts)


def test_no_cut_lets_a_part_assume_its_own_steps():
    satisfiable = Formula(6, 15, lambda: [SIGNS[:-1].astype(np.int32)])
    for cut in range(1, len(STEPS)):
        assert not passes(satisfiable, STEPS, [cut])


def test_a_part_gets_the_clauses_that_are_in_force():
    *_, last = parts_of(repeat(EVERY_CLAUSE), proof_of(STEPS), [2, 8])
    assert "".join(last.earlier.lines()) == "d 1 2 3 4 0\n1 -2 3 0\n1 0\nd 1 0\n"


def test_a_clause_that_names_a_variable_twice_keeps_its_meaning():
    def formula(*clauses):
        return Formula(2, len(clauses), lambda: [np.array(clauses, np.int32)])

    assert passes(formula([1, 1], [-1, 2], [-2, -2]), [("a", [])], [])
    assert not passes(formula([1, -1], [-1, -1]), [("a", [])], [])


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(refutation, "_FEWEST_ADDED", 1)
    monkeypatch.setattr(refutation, "_LEAST_SHARE", 0)


@pytest.mark.usefixtures("small_parts")
@pytest.mark.parametrize("folder", WITH_A_PROOF, ids=lambda folder: folder.name)
def test_stored_proofs_verify_in_parts(folder):
    graph, told = json.loads((folder / INDEX).read_text())["instance"], []
    found = cabp.verify(graph, folder, threads=3, on_progress=lambda *news: told.append(news))
    assert found.evidence == "checked"
    assert told[-1][0] == told[-1][1]
    assert told[-1][1] > 1 or folder.name.startswith("line")


def test_a_checker_that_loses_a_part_proves_nothing():
    class Careless(Checker):
        def passed(self, parts, count):
            return [0, *range(count - 1)]

    with pytest.raises(VerificationError, match="was not checked"):
        check_certificate(load_instance(MESH), CUBES, checker=Careless())


@pytest.fixture
def in_children(monkeypatch):
    monkeypatch.setattr(parallel_checker, "_MOST_MB_IN_THIS_PROCESS", 0)


@pytest.fixture(params=["here", "on-dask"])
def flags(request, in_children):
    if request.param == "here":
        yield ["--threads", "2"]
        return
    from distributed import LocalCluster

    options = {"processes": False, "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **options) as cluster:
        yield ["--scheduler", cluster.scheduler_address]


def test_cubes_are_checked_in_other_processes(flags, tmp_path, capsys):
    folder = shutil.copytree(CUBES, tmp_path / "copy")
    assert main(["verify", MESH, str(folder), "--require-checked", *flags]) == 0
    smallest, *_, largest = sorted(folder.rglob("*.drat.gz"), key=lambda path: path.stat().st_size)
    largest.write_bytes(smallest.read_bytes())
    assert main(["verify", MESH, str(folder), *flags]) == 1
    assert re.search(r"in cube \d, dratify rejects", capsys.readouterr().err)


def test_a_part_whose_process_is_killed_fails(flags):
    checker = ParallelChecker(2, scheduler=flags[1] if flags[0] == "--scheduler" else None)
    with pytest.raises(VerificationError, match="checking a part died"):
        checker.require_all([Sleeping(0), Dying(), Sleeping(0)], 3)


def test_the_first_failure_ends_the_other_parts(tmp_path):
    with pytest.raises(VerificationError, match="it is wrong"):
        ParallelChecker(2).require_all(
            [Sleeping(600, tmp_path / "id"), Failing(tmp_path / "id")], 2
        )
    with suppress(psutil.NoSuchProcess):
        psutil.Process(int((tmp_path / "id").read_text())).wait(10)


def test_parts_that_pass_the_memory_limit_together_take_turns(tmp_path):
    parts = [Greedy(tmp_path / "first", tmp_path / "second"), Greedy(tmp_path / "second")]
    ParallelChecker(2, memory_limit_mb=250).require_all(parts, 2)
    assert len((tmp_path / "second").read_text().split()) == 2
    with pytest.raises(InputError, match="memory limit of 60 MB"):
        ParallelChecker(2, memory_limit_mb=60).require_all([Greedy(tmp_path / "alone")], 1)


def test_the_manual_lists_every_file_that_the_checker_imports():
    program = (
        "import sys, cabp_proofs.span\n"
        "for name in sys.modules:\n"
        "    if name.startswith('cabp'): print(sys.modules[name].__file__)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    files = map(Path, done.stdout.splitlines())
    imported = {path for path in files if path.name != "__init__.py"}
    manual = (ROOT / "docs" / "bounds.md").read_text("utf-8")
    listed = set()
    for package, names in re.findall(r"^\| `(cabp_\w+)` \|([^|]+)\|", manual, re.MULTILINE):
        folder = Path(import_module(package).__file__).parent
        for pattern in re.findall(r"`([^`]+)`", names):
            matches = set(folder.glob(pattern)) & imported
            assert matches, pattern
            listed |= matches
    assert listed == imported

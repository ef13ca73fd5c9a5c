"""`--option program=`: real SAT programs, and scripts that break the conventions."""

import os
import shlex
import time

import networkx as nx
import psutil
import pytest

import cabp
import support
from adapters import ask, program
from cabp_backends.job import SolverError
from cabp_backends.solvers.sat.backend import Sat
from cabp_models.model import Model

pytestmark = pytest.mark.skipif(os.name != "posix", reason="its scripts need a POSIX shell")

MESH, OPTIMUM = nx.grid_graph([2, 2, 3]), 4
MODEL = Model.maximising(support.from_networkx(MESH))


@pytest.fixture
def script(tmp_path):
    """Make a command of a shell script, whose path has a space."""

    def write(text):
        path = tmp_path / "my solver"
        path.write_text(f"#!/bin/sh\n{text}\n")
        path.chmod(0o755)
        return shlex.quote(str(path))

    return write


def solve(command, backend="sat", **keywords):
    keywords = {"time_limit": 60, "threads": 1, "k_range": (OPTIMUM, OPTIMUM + 1), **keywords}
    return cabp.solve(MESH, backend, options={"program": command}, **keywords)


@pytest.mark.parametrize(
    ("command", "backend", "evidence"),
    [
        ("cadical", "sat", "checked"),
        ("cadical --no-binary", "sat:seq", "checked"),
        ("cryptominisat5", "sat", "solver"),
    ],
)
def test_a_real_program_proves_the_optimum(command, backend, evidence, tmp_path):
    program(name := command.split()[0])
    result = solve(command, backend, certificate=tmp_path / "proof", log=tmp_path / "log")
    assert (result.status, result.value) == ("optimal", OPTIMUM)
    assert any(map(str.isdigit, result.versions[name]))
    assert result.statistics["conflicts"] > 0
    assert "| s UNSATISFIABLE" in (tmp_path / "log").read_text()
    assert cabp.verify(MESH, tmp_path / "proof").evidence == evidence
    assert ("program's word" in result.message) == (evidence == "solver")


@pytest.mark.parametrize(
    "text", ['[ -z "$2" ] && exec cadical "$1"', 'echo 0 > "${2:-/dev/null}"; exec cadical "$1"']
)
def test_a_missing_or_false_proof_leaves_the_programs_word(text, script, tmp_path):
    program("cadical")
    result = solve(script(text), certificate=tmp_path / "proof")
    assert (result.status, "program's word" in result.message) == ("optimal", True)
    assert cabp.verify(MESH, tmp_path / "proof").evidence == "solver"


@pytest.mark.parametrize(
    ("text", "reason", "words"),
    [
        ("sleep 600", "time_limit", "time limit"),
        ("echo 'last words' >&2; kill -KILL $$", "error", "last words"),
        ("exit 0", "error", "no 's' line"),
        ("echo 's SATISFIABLE'; echo 'v 1 2 3 0'; exit 10", "error", "answer is wrong"),
    ],
)
def test_a_bad_program_gives_no_bound_and_leaves_no_process(text, reason, words, script, tmp_path):
    pids = tmp_path / "pids"
    orphan = f"(sleep 600 >/dev/null 2>&1 & echo $! >> '{pids}'); echo $$ >> '{pids}'"
    hangs = reason == "time_limit"
    result = solve(script(f"{orphan}; {text}"), time_limit=2 if hangs else 60)
    assert (result.stop_reason, result.value, result.bound_source) == (reason, None, "half-cycle")
    assert words in result.message
    give_up_at = time.monotonic() + 10
    while any(map(is_alive, map(int, pids.read_text().split()))):
        assert time.monotonic() < give_up_at
        time.sleep(0.05)


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    "text",
    [
        "exit 20",
        "echo 's UNSATISFIABLE'",
        "echo 's UNSATISFIABLE'; exit 10",
        "echo 's UNSATISFIABLE' >&2; exit 20",
        "echo 's UNKNOWN'; exit 20",
        "echo 's SATISFIABLE'; echo 's UNSATISFIABLE'; exit 20",
        "echo 's UNSATISFIABLE'; echo 'v 1 0'; exit 20",
        "echo 's SATISFIABLE'; exit 10",
        "echo 's SATISFIABLE'; echo 'v 1 2'; exit 10",
        "echo 's UNSATISFIABLE'; yes 'v 1' | head -9999; exit 20",
    ],
)
def test_an_unclear_answer_is_an_error(text, script):
    with pytest.raises(SolverError, match="my solver"):
        ask(Sat(), MODEL.at(2), options={"program": script(text)})


def test_no_shell_reads_the_command(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = script('printf "%s|" "$1" "$2" "$3" > words') + " '$HOME x' ; *"
    with pytest.raises(SolverError):
        ask(Sat(), MODEL.at(2), options={"program": command})
    assert (tmp_path / "words").read_text() == "$HOME x|;|*|"


def test_a_bad_command_is_named():
    assert solve("no-such-solver").stop_reason == "unavailable"
    for options, words in [
        ({"program": "cadical 'open"}, "no closing quotation"),
        ({"program": " "}, "needs a command"),
        ({"program": 7}, "not a command"),
        ({"program": "cadical", "phase": 0}, "flags in its command"),
        ({"program": "cadical", "engine": "kissat404"}, "flags in its command"),
    ]:
        with pytest.raises(cabp.InputError, match=words):
            cabp.solve(MESH, "sat", options=options)
    Sat().check_settings(cabp.Settings(options={**Sat.paper_options, "program": "cadical"}))

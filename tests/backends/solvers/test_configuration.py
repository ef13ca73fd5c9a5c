"""Solvers' own files and environment variables, and where a solver differs from the others."""

import json
import os
import socket
import sys
from pathlib import Path

import networkx as nx
import pytest

import cabp
import support
from adapters import ask, installed, program
from cabp_backends.job import LicenseLimit
from cabp_backends.solve import solve
from cabp_core.errors import InputError
from cabp_core.settings import Settings
from cabp_models.model import Model

MESH = support.instance_of(nx.grid_graph([2, 2, 3]))
OPTIMUM = 4
HOST = socket.gethostname()
GECODE = "org.gecode.gecode"


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))


def run(name, **choices):
    installed(name)
    return solve(MESH, name, Settings(**{"time_limit": 120, "threads": 1, **choices}))


def in_force(name, **choices):
    """The recorded parameters of a run, which must have proven the optimum."""
    result = run(name, k_range=(3, 6), **choices)
    assert (result.value, result.upper_bound) == (OPTIMUM, OPTIMUM), result.message
    return json.loads(json.dumps(result.to_json(), allow_nan=False)).get("solver_parameters", {})


def prefer(*flags, solver=GECODE):
    Path(".minizinc").mkdir(exist_ok=True)
    defaults = [[solver, *flag] for flag in flags]
    Path(".minizinc/Preferences.json").write_text(json.dumps({"solverDefaults": defaults}))


def add_solver(name, monkeypatch, executable=None):
    """Gecode under another solver's name."""
    installed("minizinc")
    description = {
        "id": f"org.example.{name}",
        "name": name,
        "version": "1",
        "executable": executable or program("fzn-gecode"),
        "stdFlags": ["-a"],
    }
    Path(f"{name}.msc").write_text(json.dumps(description))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(Path.cwd()))
    minizinc = sys.modules["minizinc"]
    monkeypatch.setattr(minizinc, "default_driver", minizinc.Driver.find())  # it caches solvers


@pytest.mark.parametrize("name", ["gurobi:compact", "gurobi:window"])
def test_gurobi_env_keeps_its_harmless_parameters_and_its_secrets(name):
    Path("gurobi.env").write_text(
        "Cutoff 100\nObjScale 1e9\nMIPGap 0.9\nThreads 7\nPresolve 1\nMIPFocus 1\n"
        "CSAPISecret hunter2\nServerPassword hunter2\nImproveStartGap inf\n"
    )
    assert in_force(name, options={"presolve": 2}) == {
        "MIPFocus": 1,
        "CSAPISecret": "***",
        "ServerPassword": "***",
        "ImproveStartGap": "inf",
    }


@pytest.mark.parametrize("file", ["cplex_config.py", f"cplex_config_{HOST}.py"])
def test_cplex_config_keeps_its_harmless_parameters(file):
    Path(file).write_text(
        "context.cplex_parameters.mip.tolerances.lowercutoff = 100\n"
        "context.cplex_parameters.mip.tolerances.mipgap = 0.9\n"
        "context.cplex_parameters.emphasis.mip = 1\n"
    )
    assert in_force("cplex-mip:compact") == {"emphasis.mip": 1}


def test_the_variables_of_cplex_and_docplex_keep_their_harmless_parameters(monkeypatch):
    Path("tuned.prm").write_text(
        "CPLEX Parameter File Version 22.1.0.0\n"
        "CPXPARAM_MIP_Tolerances_LowerCutoff 100\nCPXPARAM_Emphasis_MIP 1\n"
    )
    monkeypatch.setenv("ILOG_CPLEX_PARAMETER_FILE", "tuned.prm")
    monkeypatch.setenv("DOCPLEX_CONTEXT", "cplex_parameters.mip.tolerances.objdifference=3")
    assert in_force("cplex-mip:compact") == {"emphasis.mip": 1}
    assert in_force("cplex-cp") == {}


@pytest.mark.parametrize("file", ["cpo_config.py", f"cpo_config_{HOST}.py"])
def test_cpo_config_keeps_its_harmless_parameters(file, monkeypatch):
    Path(file).write_text(
        "context.params.OptimalityTolerance = 5\n"
        "context.params.ObjectiveLimit = 3\n"
        "context.params.TimeLimit = 0.001\n"
        "context.params.SearchType = 'Restart'\n"
        "context.solver.solve_with_search_next = True\n"
    )
    monkeypatch.setenv("DOCPLEX_CP_CONTEXT", "params.RelativeOptimalityTolerance=0.9")
    assert in_force("cplex-cp") == {"SearchType": "Restart"}


def test_a_limit_from_a_file_is_no_time_limit_and_stays_in_its_folder(monkeypatch):
    Path("elsewhere").mkdir()
    Path("elsewhere/cpo_config.py").write_text("context.params.SolutionLimit = 1")
    with monkeypatch.context() as patch:
        patch.chdir("elsewhere")
        assert run("cplex-cp").stop_reason == "iteration_limit"
    assert in_force("cplex-cp") == {}


@pytest.mark.parametrize(
    ("name", "file"), [("cplex-mip", "cplex_config.py"), ("cplex-cp", "cpo_config.py")]
)
def test_a_broken_file_is_bad_input_that_names_it(name, file):
    Path(file).write_text("context.")
    with pytest.raises(InputError, match=file):
        run(name)


@pytest.mark.parametrize(
    ("name", "file", "text"),
    [
        ("highs:compact", "HiGHS.set", "objective_bound = -100"),
        ("scip:compact", "scip.set", "limits/primal = 3"),
        ("minizinc", "all_different.mzn", "constraint false;"),
    ],
)
def test_a_file_for_the_command_line_is_not_read(name, file, text):
    Path(file).write_text(text)
    assert in_force(name) == {}


def test_minizinc_keeps_harmless_default_flags():
    prefer(("--fzn-flags", "-restart luby"), ("-f", ""))
    expected = {"--fzn-flags": "-restart luby", "-f": True}
    assert in_force("minizinc") == expected


@pytest.mark.parametrize(
    ("flag", "named"),
    [
        (("--relGap", "0.5"), "--relGap"),
        (("--fzn-flags", "-f --absGap=3"), "--absGap"),
        (("--param-file", "more"), "--param-file"),
        (("-D", "k=3;"), "-D"),
        (("more.mzn", ""), "more.mzn"),
    ],
)
def test_minizinc_refuses_an_unsound_default_flag(flag, named):
    prefer(flag)
    with pytest.raises(InputError, match=rf"allow {named}:.*\.minizinc.Preferences\.json"):
        ask(installed("minizinc"), Model.of(MESH))


def test_gurobi_env_is_judged_under_minizinc_too(monkeypatch):
    add_solver("gurobi", monkeypatch)
    Path("gurobi.env").write_text("MIPFocus 1\nCutoff 100\n")
    with pytest.raises(InputError, match=r"Cutoff.*gurobi\.env"):
        run("minizinc:org.example.gurobi")
    Path("gurobi.env").write_text("MIPFocus 1\n# Cutoff 100\nWLSSecret hunter2\n")
    assert in_force("minizinc:org.example.gurobi") == {"MIPFocus": "1", "WLSSecret": "***"}


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
def test_chuffed_is_not_given_the_annotation_that_aborts_it(monkeypatch):
    script = Path("fzn-chuffed").resolve()
    script.write_text(
        '#!/bin/sh\ngrep -qs indomain_random -- "$@" && exit 134\n'
        f'exec "{program("fzn-gecode")}" "$@"\n'
    )
    script.chmod(0o755)
    add_solver("chuffed", monkeypatch, str(script))
    heard = ask(installed("minizinc:org.example.chuffed"), Model.of(MESH).at(OPTIMUM))
    assert heard.value == OPTIMUM


def test_scip_takes_more_threads_than_it_can_use():
    model = Model.of(support.instance_of(nx.cycle_graph(5)))
    assert ask(installed("scip:compact"), model, threads=65).value == 2


@pytest.mark.parametrize("vertices", [139, 140, 600])
def test_cp_optimizer_foretells_what_its_licence_refuses(vertices):
    backend = installed("cplex-cp")
    model = Model.of(support.instance_of(nx.cycle_graph(vertices))).at(1)
    if backend.licence_refuses(model):
        with pytest.raises(LicenseLimit):
            ask(backend, model)
    else:
        assert ask(backend, model).value >= 1


def test_cadicals_variables_spoil_no_certificate(monkeypatch, tmp_path):
    for name in "LRAT", "FRAT", "IDRUP", "VERIPB", "FACTOR", "SHUFFLE":
        monkeypatch.setenv(f"CADICAL_{name}", "1")
    monkeypatch.setenv("CADICAL_BINARY", "0")
    settings = Settings(120, k_range=(OPTIMUM, OPTIMUM + 1))
    result = solve(MESH, "sat", settings, certificate=tmp_path / "proof")
    assert result.solver_parameters == {"CADICAL_SHUFFLE": "1"}
    checked = cabp.verify(MESH, tmp_path / "proof")
    assert (checked.upper_bound, checked.evidence) == (OPTIMUM, "checked")

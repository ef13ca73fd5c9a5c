"""Gurobi's licence as people hold it: with few seats, expired, or on a server."""

import networkx as nx
import pytest

import support
from adapters import ask, installed
from cabp_backends.job import Unavailable
from cabp_backends.solve import solve
from cabp_compare.plan.licences import open_alternatives
from cabp_core.settings import Settings
from cabp_models.model import Model
from licence_double import OneSeatGurobi

CUBE = support.instance_of(nx.hypercube_graph(3))


@pytest.fixture(autouse=True)
def _gurobi():
    installed("gurobi")


def run(backend, instance, monkeypatch, **choices):
    monkeypatch.setattr("cabp_backends.solve.get_backend", lambda _: backend)
    return solve(instance, "gurobi", Settings(time_limit=120, threads=2, **choices))


@pytest.mark.parametrize("variant", ["compact", "window"])
def test_a_run_takes_one_seat_once_and_gives_it_back(variant, tmp_path, monkeypatch):
    backend = OneSeatGurobi(variant, tmp_path)
    # One run ends on a bound, and the other on a labeling that meets the trivial one.
    for instance, optimum in (CUBE, 2), (support.instance_of(nx.cycle_graph(7)), 3):
        result = run(backend, instance, monkeypatch, options={"MIPFocus": 1})
        assert (result.status, result.value) == ("optimal", optimum), result.message
        assert not backend.taken.exists()
    assert backend.log.read_text().count("request") == 2


def test_a_seat_in_use_is_told_from_a_missing_licence(tmp_path, monkeypatch):
    backend = OneSeatGurobi(None, tmp_path)
    backend.availability()
    backend.taken.touch(exist_ok=False)
    result = run(backend, CUBE, monkeypatch)
    assert result.causes == ("seat_refused",)
    assert backend.availability().readiness == "limited"


@pytest.mark.parametrize(
    ("code", "complaint", "in_use", "remedy"),
    [
        (10009, "Single-use license. Another Gurobi process running.", True, "end another"),
        (10009, "All tokens currently in use", True, "end another"),
        (10030, "Too many sessions, 3 active sessions for a baseline of 2", True, "WLS session"),
        (10009, "License expired 2024-10-28", False, "grbgetkey"),
        (10030, "License has expired", False, "Web License Manager"),
        (10009, "Failed to connect to token server 'tokens' (port 41954)", False, "TOKENSERVER"),
        (10030, "Unauthorized access", False, "WLSSECRET"),
        (10022, "Could not resolve host", False, "proxy"),
        (10009, "HostID mismatch (licensed to 1a, hostid is 2b)", False, "this machine"),
        (10009, "Version number is 12.0, license is for version 11.0", False, "that version"),
        (10009, "License is for 4 cores, machine has 16", False, "smaller machine"),
        (10009, "License is for 1 sockets, machine has 2", False, "smaller machine"),
        (10009, "No Gurobi license found", False, "GRB_LICENSE_FILE"),
    ],
)
def test_each_refusal_has_its_cause_and_remedy(code, complaint, in_use, remedy, tmp_path):
    backend = OneSeatGurobi(None, tmp_path, (code, complaint))
    backend.taken.touch()
    with pytest.raises(Unavailable, match=remedy) as refusal:
        ask(backend, Model.of(CUBE))
    assert complaint in str(refusal.value)
    assert (refusal.value.cause == "seat_refused") == in_use


def test_a_refusal_recommends_an_open_solver_of_its_own_kind():
    assert open_alternatives(["cplex-cp"], ["sat", "cplex-cp", "highs"]) == {"cpsat": "CP"}
    assert open_alternatives(["gurobi", "cplex-mip"], ["cpsat"]) == {"highs": "MIP"}
    assert open_alternatives(["gurobi", "cplex-cp"], ["scip", "cpsat:stepping"]) == {}

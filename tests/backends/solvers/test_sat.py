"""The engines and the `sat` adapter, in this process."""

import math

import networkx as nx
import numpy as np
import pytest

import support
from cabp_backends.job import Job
from cabp_backends.solvers.sat import backend
from cabp_backends.solvers.sat.backend import Sat
from cabp_backends.solvers.sat.engine import ENGINES, load
from cabp_core.errors import InputError
from cabp_core.graph import Graph
from cabp_core.settings import Settings, Symmetry
from cabp_models.cnf.encodings import lower_to_cnf
from cabp_models.cnf.formula import Formula
from cabp_models.model import Model
from support import value_of

each_engine = pytest.mark.parametrize("engine", ENGINES)
each_cadical = pytest.mark.parametrize("engine", [e for e in ENGINES if e.startswith("cadical")])
PETERSEN = Model.maximising(support.AWKWARD_GRAPHS["petersen"], Symmetry.NONE)


def decide(model, hint=None, **settings):
    return Sat().decide(Job(model, Settings(**settings), math.inf, hint))


@each_engine
def test_each_engine_agrees_with_brute_force(engine):
    for graph in support.AWKWARD_GRAPHS.values():
        model, optimum = Model.maximising(graph), support.brute_force_optimum(graph)
        assert value_of(graph, decide(model.at(optimum), options={"engine": engine})) == optimum
        assert decide(model.at(optimum + 1), options={"engine": engine}) is None


@each_engine
def test_every_row_of_a_long_batch_is_loaded(engine):
    units = -np.arange(1, 5001, dtype=np.int32)[:, None]
    solver = load(Formula(5000, 5000, lambda: [units]), engine)
    assert solver.solve()
    assert solver.get_model() == units.ravel().tolist()


@each_engine
def test_an_empty_clause_is_loaded(engine):
    assert load(Formula(1, 1, lambda: [np.empty((1, 0), np.int32)]), engine).solve() is False


@each_cadical
def test_an_option_reaches_the_engine(engine):
    either = Formula(2, 1, lambda: [np.array([[1, -2], [-1, 2]], np.int32)])
    for phase, model in [(False, [-1, -2]), (True, [1, 2])]:
        solver = load(either, engine, {"phase": phase, "lucky": False})
        assert solver.solve()
        assert solver.get_model() == model


@each_cadical
@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"nonsense": 1}, "has no option 'nonsense'"),
        ({"phase\0": 1}, "has no option"),
        ({"phase": 7}, "out of range .* the nearest is 1"),
        ({"phase": 0.5}, "32-bit integer"),
        ({"phase": "yes"}, "32-bit integer"),
        ({"seed": 2**40}, "32-bit integer"),
    ],
)
def test_a_bad_option_is_refused(engine, options, complaint):
    with pytest.raises(InputError, match=complaint):
        decide(PETERSEN.at(2), options={"engine": engine, **options})


def test_what_an_engine_cannot_do_is_refused():
    formula = lower_to_cnf(PETERSEN.at(2))
    with pytest.raises(InputError, match="writes no proofs"):
        load(formula, "kissat404", with_proof=True)
    with pytest.raises(InputError, match="no option, such as 'phase'"):
        load(formula, "kissat404", {"phase": 0})
    with pytest.raises(InputError, match="factor"):
        load(formula, "cadical300", {"factor": 1})


def test_a_mistyped_engine_is_refused_before_the_run():
    with pytest.raises(InputError, match="did you mean 'kissat404'"):
        Sat().check_settings(Settings(options={"engine": "kissat"}))


@each_engine
def test_the_seed_decides_the_answer(engine):
    model = Model(support.from_networkx(nx.gnm_random_graph(30, 60, seed=0)), 8, 8)
    answers = [
        tuple(decide(model, seed=seed, options={"engine": engine}))
        for seed in (2_000_000_000, 2_000_000_000, 0, 1, 2)
    ]
    assert answers[0] == answers[1]
    assert len(set(answers)) > 1


@each_cadical
def test_a_warm_start_is_followed(engine):
    hint = np.array(support.labeling_of_value(PETERSEN.graph, 2, {4: 7}), np.int32)
    options = {"engine": engine}
    assert (decide(PETERSEN.at(2), hint, warm_start=True, options=options) == hint).all()
    assert (decide(PETERSEN.at(2), hint, options=options) != hint).any()
    assert decide(PETERSEN.at(5), hint, warm_start=True, options=options) is None


def test_kissat_goes_without_the_warm_start():
    hint = np.arange(1, 11, dtype=np.int32)
    labels = decide(PETERSEN.at(2), hint, warm_start=True, options={"engine": "kissat404"})
    assert value_of(PETERSEN.graph, labels) >= 2


@each_cadical
def test_a_refutation_comes_with_a_proof(engine):
    solver = load(lower_to_cnf(PETERSEN.at(3)), engine, with_proof=True)
    assert solver.solve() is False
    assert solver.get_proof()


def test_the_memory_estimate_follows_the_formula():
    model = Model.maximising(support.from_networkx(nx.path_graph(300)))
    ladder, direct = Sat().megabytes_needed, Sat("seq").megabytes_needed
    assert ladder(model.at(1)) < ladder(model.at(100)) < 1000 < direct(model.at(100))


def test_a_hopeless_graph_is_judged_without_lowering_it(monkeypatch):
    monkeypatch.delattr(backend, "lower_to_cnf")
    assert Sat().megabytes_needed(Model(Graph.from_edges(100_000, [(0, 1)]), 1, 1)) > 10**6


def test_the_papers_engine_has_none_of_our_tuning():
    job = Job(PETERSEN.at(2), Settings(options=Sat.paper_options), math.inf)
    engine, options = backend._engine_and_options(job)
    switched_off = {name for name, value in options.items() if value == 0}
    newer = {"backbone", "congruence", "fastelim", "luckyearly", "preprocesslight", "sweep"}
    assert (engine, switched_off) == ("cadical300", newer)
    assert options.keys() - newer == {"elimeffort", "stabilizeonly", "subsumeeffort"}
    assert value_of(PETERSEN.graph, Sat().decide(job)) >= 2

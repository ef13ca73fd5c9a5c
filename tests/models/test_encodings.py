"""Every line of ENCODINGS, against brute force."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Cadical195

import support
from cabp_core.errors import InputError
from cabp_core.graph import Graph
from cabp_core.settings import Symmetry
from cabp_models.cnf import template
from cabp_models.cnf.encodings import ENCODINGS, lower_to_cnf
from cabp_models.cnf.formula import decode, label_variables
from cabp_models.model import Model, Within
from support import value_of

each_encoding = pytest.mark.parametrize("encoding", ENCODINGS)
GRAPHS = [*support.AWKWARD_GRAPHS.values(), *(support.random_graph(s, 2, 8) for s in range(20))]


def clauses_of(formula):
    return [clause for batch in formula.batches() for clause in batch.tolist()]


def solver_for(model, encoding):
    return Cadical195(bootstrap_with=clauses_of(lower_to_cnf(model, encoding)))


def solution(model, encoding):
    with solver_for(model, encoding) as solver:
        return decode(model.n, solver.get_model()) if solver.solve() else None


def meets(model, labels):
    inside = all(labels[c.vertex] in c.labels for c in model.restrictions)
    return inside and value_of(model.graph, labels) >= model.k


@each_encoding
@pytest.mark.parametrize("symmetry", Symmetry)
def test_satisfiable_up_to_the_optimum_and_no_further(encoding, symmetry):
    for graph in GRAPHS:
        model, optimum = Model.maximising(graph, symmetry), support.brute_force_optimum(graph)
        for k in range(1, optimum + 1):
            assert meets(model.at(k), solution(model.at(k), encoding))
        assert solution(model.at(optimum + 1), encoding) is None


@each_encoding
def test_pins_are_obeyed_and_lose_no_labeling(encoding):
    for seed, graph in enumerate(GRAPHS):
        rng, count = random.Random(seed), min(graph.n, 1 + seed % 3)
        vertices, labels = rng.sample(range(graph.n), count), rng.sample(range(graph.n), count)
        pins = {vertex: label + 1 for vertex, label in zip(vertices, labels, strict=True)}
        model = Model.maximising(graph)
        for vertex, label in pins.items():
            model = model.pinned(vertex, label)
        optimum = support.brute_force_optimum(graph, pins)
        assert meets(model.at(optimum), solution(model.at(optimum), encoding))
        assert solution(model.at(optimum + 1), encoding) is None


@each_encoding
@pytest.mark.parametrize("clash", [Within(1, 2, 2), Within(0, 3, 4)])
def test_restrictions_that_clash_are_unsatisfiable(encoding, clash):
    graph = support.AWKWARD_GRAPHS["odd-cycle"]
    assert solution(Model(graph, 1, 1, side_constraints=(Within(0, 2, 2), clash)), encoding) is None


@each_encoding
@pytest.mark.parametrize("n", [5, 6])
def test_the_solutions_are_exactly_the_labelings(encoding, n):
    model = Model(Graph.from_edges(n, [(0, 1), (1, 2), (3, 4)]), 2, 2, Symmetry.NONE)
    variables, found = label_variables(n), set()
    with solver_for(model, encoding) as solver:
        while solver.solve():
            labels = decode(n, solver.get_model())
            found.add(tuple(labels.tolist()))
            solver.add_clause((-variables[np.arange(n), labels - 1]).tolist())
            assert labels.all()
    assert found == {p for p in itertools.permutations(range(1, n + 1)) if meets(model, p)}


@each_encoding
def test_a_k_beyond_half_the_cycle_is_unsatisfiable(encoding):
    for n in range(2, 8):
        model = Model.maximising(Graph.from_edges(n, [(0, 1)]))
        for k in [*range(n // 2 + 1, n + 2), 10**9]:
            assert solution(model.at(k), encoding) is None


@each_encoding
def test_the_declared_size_is_the_real_size(encoding):
    for graph in [*support.AWKWARD_GRAPHS.values(), support.random_graph(0, 23, 23)]:
        for k in range(1, graph.n // 2 + 2):
            formula = lower_to_cnf(Model.maximising(graph).at(k), encoding)
            batches = list(formula.batches())
            assert sum(map(len, batches)) == formula.clauses
            used = np.abs(np.concatenate([batch.ravel() for batch in batches]))
            assert (used.min(), used.max()) == (1, formula.variables)


@each_encoding
def test_the_clauses_do_not_depend_on_the_batch_size(encoding, monkeypatch):
    model = Model.maximising(support.AWKWARD_GRAPHS["petersen"]).at(3)
    whole = clauses_of(lower_to_cnf(model, encoding))
    monkeypatch.setattr(template, "_LITERALS_IN_A_BATCH", 100)
    assert sorted(clauses_of(lower_to_cnf(model, encoding))) == sorted(whole)


def test_a_formula_beyond_32_bits_has_a_size_but_no_clauses():
    formula = lower_to_cnf(Model(support.from_networkx(nx.path_graph(2000)), 900, 900), "seq")
    assert formula.variables > 2**31
    with pytest.raises(InputError, match="no SAT solver takes"):
        formula.batches()


def test_a_mistyped_encoding_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'ladder'"):
        lower_to_cnf(Model(GRAPHS[0], 1, 1), "lader")


def test_a_vertex_without_exactly_one_label_decodes_to_zero():
    assert decode(3, [-1, 2, -3, 4, 5, 10, -11]).tolist() == [2, 0, 0]

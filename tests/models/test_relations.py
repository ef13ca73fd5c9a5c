"""Weights, Apart and AnyOf in each lowering, against enumeration."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Cadical195

import cabp
from cabp_backends.conformance.cases import KINDS, random_case
from cabp_models.cnf.encodings import ENCODINGS
from cabp_models.compact import compact_size, lower_to_compact
from cabp_models.cumulative import cumulative_size, lower_to_cumulative
from cabp_models.linear import linear_size

CASES = [random_case(seed) for seed in range(3 * KINDS)]


def solver_for(formula):
    clauses = [clause for batch in formula.batches() for clause in batch.tolist()]
    assert len(clauses) == formula.clauses
    return Cadical195(bootstrap_with=clauses)


def trials(case, count):
    """Some solutions, and some rows of labels that are mostly none."""
    rng, n = random.Random(0), case.instance.graph.n
    others = [tuple(rng.choices(range(1, case.size + 1), k=n)) for _ in range(count)]
    return [*rng.sample(sorted(case.solutions), min(count, len(case.solutions))), *others]


def test_the_cases_are_infeasible_and_have_the_value_0_in_every_kind():
    outcomes = {(c.host, c.shared, c.no_hole, min(c.optimum, 1)) for c in CASES}
    assert len(outcomes) >= 17
    assert max(case.optimum for case in CASES) > 5


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_symmetry_breaking_loses_no_optimum_and_no_formula_allows_more(encoding):
    for case in CASES:
        for k in range(max(case.optimum, 0), case.optimum + 2):
            with solver_for(cabp.lower_to_cnf(case.model.at(k), encoding)) as solver:
                assert solver.solve() == (k <= case.optimum), case
                if k <= case.optimum:
                    labels = cabp.decode(case.size, solver.get_model(), case.model.placed)
                    assert case.value_of(labels) >= k, case


@pytest.mark.parametrize("encoding", ["ladder", "window"])
def test_a_formula_is_the_definition(encoding):
    for case in CASES:
        model = replace(case.model, symmetry=cabp.Symmetry.NONE)
        for k in {0, max(1, case.optimum)}:
            with solver_for(cabp.lower_to_cnf(model.at(k), encoding)) as solver:
                for labels in trials(case, 20):
                    literals = [v * case.size + label for v, label in enumerate(labels)]
                    assert solver.solve(literals) == (case.solutions.get(labels, -1) >= k), case


def holds(programme, x):
    sums = programme.matrix @ x
    inside = ((programme.lower <= x) & (x <= programme.upper)).all()
    return inside and ((programme.floors <= sums) & (sums <= programme.limits)).all()


def test_the_linear_models_are_the_definition_and_know_their_size():
    for case in CASES[:KINDS]:
        k, every = max(0, case.optimum), np.arange(1, case.size + 1)
        model = replace(case.model, symmetry=cabp.Symmetry.NONE).at(k)
        linear, cumulative = cabp.lower_to_linear(model).programme(), lower_to_cumulative(model)
        for size, matrix in (
            (linear_size(model), linear.matrix),
            (cumulative_size(model), cumulative.matrix),
            (compact_size(model), lower_to_compact(model).matrix),
        ):
            assert size[:2] == matrix.shape[::-1]
            assert matrix.nnz <= size.nonzeros
        for labels in trials(case, 20):
            column, is_solution = np.array(labels)[:, None], case.solutions.get(labels, -1) >= k
            assert holds(linear, (column == every).ravel()) == is_solution, case
            assert holds(cumulative, (column <= every).ravel()) == is_solution, case


def test_the_evaluator_is_the_definition():
    for case in CASES:
        for labels in trials(case, 10):
            try:
                value = case.problem.value_of(case.instance, labels)
            except cabp.VerificationError:
                value = None
            assert value == case.solutions.get(labels), case


def test_a_vertex_has_one_ladder_for_each_width_among_its_edges():
    def variables(*weights):
        star = nx.Graph([(0, leaf, {"weight": w}) for leaf, w in enumerate(weights, 1)])
        instance = cabp.read_graph(star, weighted=True)
        model = cabp.Model.of(instance, cabp.Problem.stated(instance, labels=60))
        return cabp.lower_to_cnf(model.at(3)).variables

    # A ladder of n labels has about 2n registers. Only the hub has a second one.
    assert 60 < variables(2, 2, 3, 4) - variables(2, 2, 3, 3) < 2.5 * 60

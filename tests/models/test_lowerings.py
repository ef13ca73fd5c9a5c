"""The linear and integer lowerings accept exactly the labelings that the definition does."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import support
from cabp_core.graph import Graph
from cabp_core.settings import Symmetry
from cabp_models.compact import compact_size, lower_to_compact
from cabp_models.cumulative import cumulative_size, lower_to_blocks, lower_to_cumulative
from cabp_models.integer import lower_to_integer
from cabp_models.linear import linear_size, lower_to_linear
from cabp_models.model import Model
from problem_cases import CASES
from support import value_of


def small_models():
    for seed, symmetry in zip(range(9), itertools.cycle(Symmetry)):
        model = Model.maximising(support.random_graph(seed, largest=6), symmetry)
        yield model.pinned(1, 2) if seed == 0 else model


def labelings_with_verdicts(model):
    allowed = model.allowed()
    for labels in map(np.array, itertools.permutations(range(1, model.n + 1))):
        inside = allowed[range(model.n), labels - 1].all()
        yield labels, inside and value_of(model.graph, labels) >= model.k


def satisfies(linear, x):
    sums = linear.matrix @ x
    return (x <= linear.upper).all() and (sums <= 1).all() and sums[: linear.equalities].all()


class Evaluator:
    """A vocabulary in which each variable is its start value."""

    def __init__(self, arc):
        self.arc, self.holds = arc, True

    def variable(self, lowest, highest, start):
        self.require(lowest <= start <= highest)
        return start

    def all_different(self, variables):
        self.require(len(set(variables)) == len(variables))

    def require(self, comparison):
        self.holds &= comparison

    def maximise(self, objective):
        self.objective = objective


@pytest.mark.parametrize("model", list(small_models()))
def test_the_linear_model_is_the_definition(model):
    for k in [*range(1, model.n // 2 + 2), model.n + 3]:
        linear = lower_to_linear(model.at(k))
        assert linear_size(model.at(k)) == (*linear.matrix.shape[::-1], linear.matrix.nnz)
        assert linear.matrix.has_canonical_format
        for labels, is_solution in labelings_with_verdicts(model.at(k)):
            assert satisfies(linear, linear.values_of(labels)) == is_solution


@pytest.mark.parametrize("case", CASES[:24])
def test_the_compact_model_is_the_definition(case):
    model, edges = replace(case.model, symmetry=Symmetry.NONE), case.instance.graph.m
    programme = lower_to_compact(model)
    assert compact_size(model) == (*programme.matrix.shape[::-1], programme.matrix.nnz)
    for labels, value in list(case.solutions.items())[::97]:
        x = lower_to_compact(model, model.completed(labels)).start
        assert (x[-1], programme.labels_of(x).tolist()) == (value, list(labels))
        assert ((programme.lower <= x) & (x <= programme.upper)).all()
        sums = programme.matrix @ x
        assert ((programme.floors <= sums) & (sums <= programme.limits)).all()
        if value < model.highest_k:  # at the next k, some edge fits on neither side
            fits = []
            for side in (0, 1):
                x[-1 - edges :] = [side] * edges + [value + 1]
                holds = (programme.matrix @ x <= programme.limits)[-2 * edges :]
                fits.append(holds.reshape(2, edges).all(axis=0))
            assert not np.any(fits, axis=0).all()


def holds(programme, x):
    sums = programme.matrix @ x
    inside = ((programme.lower <= x) & (x <= programme.upper)).all()
    return inside and ((programme.floors <= sums) & (sums <= programme.limits)).all()


@pytest.mark.parametrize("case", CASES[:24])
def test_the_cumulative_model_is_the_definition(case):
    model = replace(case.model, symmetry=Symmetry.NONE)
    every = itertools.product(range(1, model.n + 1), repeat=model.placed)
    tried = [*list(case.solutions)[::53], *itertools.islice(every, 0, 20_000, 211)]
    for k in range(1, model.n + 2):
        programme, size = lower_to_cumulative(model.at(k)), cumulative_size(model.at(k))
        assert size[:2] == programme.matrix.shape[::-1]
        assert size.nonzeros >= programme.matrix.nnz
        for labels in tried:
            z = (np.array(labels)[:, None] <= np.arange(1, model.n + 1)).ravel()
            assert holds(programme, z) == (case.solutions.get(labels, 0) >= k)
            assert tuple(programme.labels_of(z * 1.0000001)) == labels


@pytest.mark.parametrize("case", [case for case in CASES[:48] if not case.allow])
def test_every_solution_over_blocks_is_a_labeling_of_value_k(case):
    model = case.model
    for k, blocks in itertools.product(range(1, 4), range(2, min(4, model.n - 1) + 1)):
        programme = lower_to_blocks(model.at(k), blocks)
        for places in list(itertools.product(range(blocks), repeat=model.placed))[::7]:
            if holds(programme, z := (np.array(places)[:, None] <= np.arange(blocks)).ravel()):
                assert case.value_of(programme.labels_of(z)) >= k


def test_blocks_hold_a_labeling_where_k_leaves_room():
    ring = Model.maximising(support.AWKWARD_GRAPHS["even-cycle"]).at(3)
    programme = lower_to_blocks(Model.maximising(Graph.from_edges(8, [(0, 1)])).at(3), 4)
    z = (np.array([0, 2, 0, 1, 1, 2, 3, 3])[:, None] <= np.arange(4)).ravel()
    assert holds(programme, z)
    assert not holds(lower_to_blocks(ring, 4), z)


def test_the_linear_model_accepts_only_permutations():
    model = Model.maximising(support.random_graph(0, 3, 3), Symmetry.NONE)
    linear = lower_to_linear(model.at(1))
    assert sum(satisfies(linear, np.array(x)) for x in itertools.product([0, 1], repeat=9)) == 6


def test_inexact_values_give_the_labeling():
    linear = lower_to_linear(Model.maximising(support.AWKWARD_GRAPHS["complete"]).at(1))
    labels = np.array([3, 1, 5, 2, 4])
    assert linear.labels_of(linear.values_of(labels) * 0.99999 + 1e-6).tolist() == labels.tolist()


@pytest.mark.parametrize("arc", [lambda a, b, n: abs(a - b), lambda a, b, n: (b - a) % n])
@pytest.mark.parametrize("model", list(small_models()))
def test_the_integer_model_is_the_definition_with_either_arc(model, arc):
    for k in range(1, model.n // 2 + 2):
        for labels, is_solution in labelings_with_verdicts(model.at(k)):
            lower_to_integer(model.at(k), labels).state_in(evaluator := Evaluator(arc))
            assert (evaluator.holds, evaluator.objective) == (is_solution, k)

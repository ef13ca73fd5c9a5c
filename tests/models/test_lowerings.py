"""The linear and integer lowerings accept exactly the labelings that the definition does."""

import itertools

import numpy as np
import pytest

import support
from cabp_core.labeling import value_of
from cabp_core.settings import Symmetry
from cabp_models.integer import lower_to_integer
from cabp_models.linear import linear_size, lower_to_linear
from cabp_models.model import Model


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

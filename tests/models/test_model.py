"""The model keeps every constraint, and the attributes and arguments that were released."""

import pickle
from dataclasses import replace

import pytest

import cabp
from cabp_core.graph import Graph
from cabp_core.problem import LabelSet
from cabp_models.model import Model, Within

RING = cabp.read_graph("cycle_5")


def views(model):
    sizes = model.n, model.graph.n, model.placed, model.spare, model.shared_labels
    return *sizes, model.no_hole, model.side_constraints, model.host


def test_no_hole_is_kept_where_no_labeling_can_meet_it():
    model = Model.of(RING, cabp.Problem(labels=8, no_hole=True))
    assert model.no_hole
    assert cabp.Feature.NO_HOLE in model.features
    with pytest.raises(cabp.VerificationError, match="hole"):
        model.value_of([1, 4, 7, 2, 5])


def test_released_arguments_give_the_released_attributes():
    padded, pin = Graph(8, RING.graph.edges), (Within(1, 2, 2),)
    spare = Model(padded, 1, 4, cabp.Symmetry.NONE, pin, None, cabp.Host.LINE, 3)
    assert views(spare) == (8, 8, 5, 3, None, False, pin, "line")
    assert views(replace(spare, spare=0)) == (8, 8, 8, 0, None, False, pin, "line")
    assert views(replace(spare, side_constraints=())) == (8, 8, 5, 3, None, False, (), "line")
    assert views(pickle.loads(pickle.dumps(spare.at(2)))) == views(spare)
    shared = Model(graph=RING.graph, lowest_k=1, highest_k=1, shared_labels=3, no_hole=True)
    assert views(shared) == (3, 5, 5, 0, 3, True, (), "cycle")
    assert views(replace(shared, no_hole=False)) == (3, 5, 5, 0, 3, False, (), "cycle")


def test_a_problem_takes_and_shows_its_released_fields():
    allowed = (("2", LabelSet.of("1,3")),)
    problem = cabp.Problem("line", 4, allowed, True, False)
    assert (problem.allowed, problem.shared, problem.no_hole) == (allowed, True, False)
    assert cabp.Problem.stated(RING, **problem.keywords) == problem
    changed = replace(problem, no_hole=True, allowed=())
    assert changed == cabp.Problem("line", 4, no_hole=True)

"""Symmetry breaking loses no labeling, whatever the host and the demands."""

import itertools

import networkx as nx
import numpy as np
import pytest

import support
from cabp_core.settings import Symmetry
from problem_cases import CASES, Case


def test_every_solution_has_an_image_that_is_left():
    for case in CASES:
        model, allowed = case.model, case.model.allowed()
        step = len(case.solutions) // 40 + 1
        for labels, value in itertools.islice(case.solutions.items(), 0, None, step):
            image = model.orient(model.completed(labels))
            assert allowed[range(model.placed), image[: model.placed] - 1].all()
            assert case.value_of(image) == value


def test_any_labeling_meets_the_demands():
    for case in CASES:
        labels = case.model.any_labeling()
        assert case.model.value_of(labels) == case.value_of(labels)
        assert sorted(labels) == list(range(1, case.size + 1))


@pytest.mark.parametrize(
    ("host", "allow", "left_to_the_hub"),
    [
        ("line", {}, [1, 2, 3, 4]),
        ("line", {2: [4]}, [1, 2, 3, 4]),
        ("line", {2: [3]}, [1, 2, 3, 4, 5, 6, 7]),
        ("cycle", {2: [3]}, [1, 2, 3, 7]),
        ("cycle", {2: [3], 3: [1, 5]}, [1, 2, 3, 7]),
        ("cycle", {2: [3], 3: [1]}, [1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_a_reflection_is_broken_where_the_demands_leave_one(host, allow, left_to_the_hub):
    star = support.instance_of(nx.star_graph(5))
    model = Case(star, host, 7, allow, Symmetry.DIHEDRAL).model
    assert (np.flatnonzero(model.allowed()[0]) + 1).tolist() == left_to_the_hub

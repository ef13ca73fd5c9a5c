import random

import pytest

import support
from cabp_core.errors import VerificationError
from cabp_core.graph import Graph, Instance
from cabp_core.labeling import by_index, by_vertex
from support import value_of

PATH = Instance("path", Graph.from_edges(3, [(0, 1), (1, 2)]), (10, (2, 0), "c"))


@pytest.mark.parametrize("seed", range(20))
def test_the_value_is_the_fewest_steps_round_the_cycle(seed):
    graph = support.random_graph(seed, largest=14)
    labels = random.Random(seed).sample(range(1, graph.n + 1), graph.n)
    arcs = [*graph.edges.tolist(), *graph.edges[:, ::-1].tolist()]
    assert value_of(graph, labels) == min((labels[u] - labels[v]) % graph.n for u, v in arcs)


@pytest.mark.parametrize(
    "labels", [[1, 2], [0, 1, 2], [1, 1, 3], [1, 2.5, 3], [[1, 2, 3]], [None] * 3, "123", 3]
)
def test_only_a_permutation_has_a_value(labels):
    with pytest.raises(VerificationError):
        value_of(PATH.graph, labels)


def test_a_labeling_may_use_the_vertices_or_their_names():
    labels = by_index(PATH, {"c": 1, "10": 2, "(2, 0)": 3})
    assert by_vertex(PATH, labels) == {10: 2, (2, 0): 3, "c": 1}
    assert by_index(PATH, by_vertex(PATH, labels)).tolist() == [2, 3, 1]


@pytest.mark.parametrize(
    ("labeling", "words"),
    [
        ({10: 1, (2, 0): 2}, "'c' has no label"),
        ({10: 1, (2, 0): 2, "c": 3, "d": 4}, "no vertex 'd'"),
        ({10: 1, (2, 0): 2, "c": 2}, "share the label 2"),
        ({10: 1, (2, 0): 2, "c": 4}, "not one of 1..3"),
        ({10: True, (2, 0): 2, "c": 3}, "not one of 1..3"),
        ({10: 3, "10": 1, "(2, 0)": 2, "c": 3}, "twice"),
    ],
)
def test_a_fault_in_a_labeling_is_named(labeling, words):
    with pytest.raises(VerificationError, match=words):
        by_index(PATH, labeling)

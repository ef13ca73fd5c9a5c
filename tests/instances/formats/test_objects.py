import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from cabp_core.errors import InputError
from cabp_instances.formats.objects import instance_from

PATH = np.array([[0, 1, 0, 0], [1, 0, 2, 0], [0, 2, 0, 0], [0, 0, 0, 0]])


def test_a_networkx_graph_keeps_its_own_nodes(notices):
    nodes = [object(), (0, 1), 1, "1"]
    graph = nx.MultiDiGraph(name="mine")
    graph.add_nodes_from(nodes)
    graph.add_edges_from([nodes[:2], nodes[:2], (1, 1)])
    instance = instance_from(graph, notices.append)
    assert all(ours is theirs for ours, theirs in zip(instance.vertices, nodes, strict=True))
    assert instance.graph.edges.tolist() == [[0, 1]]
    assert notices == ["mine: dropped 1 self-loop, 1 duplicate edge, edge directions"]
    assert instance_from(instance) is instance


@pytest.mark.parametrize(
    "kind", [np.array, scipy.sparse.csr_array, scipy.sparse.lil_matrix, scipy.sparse.dok_array]
)
def test_a_matrix_has_a_vertex_for_each_row(notices, kind):
    instance = instance_from(kind(PATH), notices.append)
    assert (instance.vertices, instance.graph.edges.tolist()) == ((0, 1, 2, 3), [[0, 1], [1, 2]])
    assert not notices


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_alone():
    matrix = scipy.sparse.coo_array(([1, 0, 1], ([0, 1, 0], [1, 2, 1])), shape=(3, 3))
    assert instance_from(matrix).graph.m == 1
    assert matrix.nnz == 3


@pytest.mark.parametrize(
    "edges",
    [
        [(5, 6), (6, 7)],
        [[5, 6, 0.5], [6, 7, {"weight": 1}]],
        np.array([(5, 6), (6, 7)]),
        zip((5, 6), (6, 7), strict=True),
        nx.path_graph([5, 6, 7]).edges,
    ],
)
def test_lists_of_edges(edges):
    instance = instance_from(edges)
    assert (instance.vertices, instance.graph.m) == ((5, 6, 7), 2)


@pytest.mark.parametrize(
    ("obj", "message"),
    [
        (None, "expected a networkx graph"),
        ({1: [2]}, "expected a networkx graph"),
        ([], "no edges"),
        (nx.empty_graph(3), "no edges"),
        (["ab", "bc"], "edge 1 is 'ab'"),
        ([(1, 2), (3,)], "edge 2 is"),
        ([([1], 2)], "unhashable"),
        ([(1, float("nan"))], "missing vertex"),
        (PATH[:3, :3].tolist(), "look like a matrix"),
        (np.ones((3, 4)), "3 × 4"),
        (np.full((3, 3), np.nan), "NaN"),
        (np.array([[0, 2], [2, 0]]), "ambiguous"),
        (scipy.sparse.coo_array((10**12, 10**12)), "limit"),
    ],
)
def test_what_is_no_graph_is_refused(obj, message):
    with pytest.raises(InputError, match=message):
        instance_from(obj)

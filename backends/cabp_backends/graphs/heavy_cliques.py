"""Finding a clique whose edges need many labels."""

import numpy as np

from cabp_backends.graphs.matrices import edge_of_arc
from cabp_core.graph import Graph, Ints

# Cliques are grown from so many vertices, among so many of their neighbours. More takes longer.
_ROOTS, _NEIGHBOURS = 48, 200


def heavy_clique(graph: Graph, lengths: np.ndarray) -> Ints:
    """The labels of a clique span at least its lightest spanning tree, so that should be heavy."""
    starts, targets = graph.adjacency
    by_arc = lengths[edge_of_arc(graph)]
    totals = np.bincount(graph.edges.ravel(), np.repeat(lengths, 2), graph.n)
    place, found = np.full(graph.n, -1), []
    for root in np.argsort(-totals, kind="stable")[:_ROOTS].tolist():
        around = graph.neighbours(root)
        near = np.append(root, around[np.argsort(-totals[around], kind="stable")[:_NEIGHBOURS]])
        place[near], matrix = np.arange(len(near)), np.zeros((len(near), len(near) + 1))
        for row, v in zip(matrix, near.tolist(), strict=True):
            # A neighbour that is not near has the place -1, and lands in the spare column.
            row[place[targets[starts[v] : starts[v + 1]]]] = by_arc[starts[v] : starts[v + 1]]
        place[near], members = -1, _grown(matrix[:, :-1])
        found.append((_lightest_tree(matrix[np.ix_(members, members)]), near[members].tolist()))
    return np.array(max(found)[1], np.int32)


def _grown(matrix: np.ndarray) -> np.ndarray:
    """From vertex 0, add the candidate with the longest edges to the members and candidates."""
    is_member, is_candidate = np.arange(len(matrix)) == 0, matrix[0] > 0
    while is_candidate.any():
        v = np.where(is_candidate, matrix @ (is_member | is_candidate), 0).argmax()
        is_member[v] = True
        is_candidate &= matrix[v] > 0
    return np.flatnonzero(is_member)


def _lightest_tree(matrix: np.ndarray) -> float:
    """The length of a minimum spanning tree, by Prim's algorithm."""
    outside, reach, total = np.arange(1, len(matrix)), matrix[0], 0.0
    while len(outside):
        v = outside[reach[outside].argmin()]
        total += reach[v]
        outside, reach = outside[outside != v], np.minimum(reach, matrix[v])
    return total

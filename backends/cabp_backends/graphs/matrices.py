"""A graph as a sparse matrix, whose entries are its arcs."""

from typing import Any

import numpy as np

from cabp_core.graph import Graph, Ints


def adjacency_matrix(graph: Graph) -> Any:
    from scipy.sparse import csr_array

    starts, targets = graph.adjacency
    return csr_array((np.ones(len(targets)), targets, starts), shape=(graph.n, graph.n))


def edge_of_arc(graph: Graph) -> Ints:
    """For each arc of `graph.adjacency`, its row of `graph.edges`."""
    return (np.argsort(graph.edges.T[::-1].ravel(), kind="stable") % graph.m).astype(np.int32)

"""A graph as a sparse matrix."""

from typing import Any

import numpy as np

from cabp_core.graph import Graph


def adjacency_matrix(graph: Graph) -> Any:
    from scipy.sparse import csr_array

    starts, targets = graph.adjacency
    return csr_array((np.ones(len(targets)), targets, starts), shape=(graph.n, graph.n))

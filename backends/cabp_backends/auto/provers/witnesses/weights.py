"""Finding the prices of the weight bound, by a linear programme."""

import warnings
from contextlib import suppress

import numpy as np

from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first, far_vertex
from cabp_proofs.arguments.weights import HEAVIEST, subtree_shapes, weight_bound
from cabp_proofs.bound import Bound

# Variables of the linear programme. It takes seconds at this size.
_LARGEST_PROGRAMME = 30_000


def refute_by_weights(graph: Graph, k: int) -> Bound | None:
    """Take the weights from the linear programme that spreads the tree most evenly."""
    for root in _centres(graph):
        if (prices := _label_prices(graph, root, k)) is not None:
            with suppress(VerificationError):
                return weight_bound(graph, root, k, [int(HEAVIEST * p) for p in prices.clip(0, 1)])
    return None


def _centres(graph: Graph) -> list[int]:
    """The middle vertex of a longest path, or the two. Either may refute what the other cannot."""
    end = far_vertex(graph, int(graph.degrees.argmax()))
    order, from_end = breadth_first(graph, [end])
    from_other_end = breadth_first(graph, [order[-1]])[1]
    reach = np.maximum(from_end, from_other_end)[order]
    return sorted(np.array(order)[reach == reach.min()].tolist(), key=graph.degrees.__getitem__)


def _label_prices(graph: Graph, root: int, k: int) -> np.ndarray | None:
    """Minimise the greatest load of a label, and return the dual value of each label's load.

    A vertex at depth d lies x = 0..ds beyond the label dk. The variables are the cumulative
    distribution of x, less a half, and like siblings share them. A child's x exceeds its parent's
    by 0..s. Mirror images are equally good, so half of a distribution is minus the other half,
    which a negative variable number stands for, and half of the rows say it all.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    n, slack, shapes = graph.n, graph.n - 2 * k, subtree_shapes(graph, root)
    zero, half, load, variables = 0, 1, 2, 3
    labels, loaded, shares = [np.arange(n)], [np.full(n, load)], [np.full(n, -1)]
    ordered = []  # pairs of a smaller and a larger variable
    groups = [(len(shapes) - 1, 1, 0, np.array([half]))]
    for shape, size, depth, cumulative in groups:  # grows as it is read
        previous = np.append(-half, cumulative[:-1])
        labels += [(depth * k + np.arange(len(cumulative))) % n] * 2
        loaded += cumulative, previous
        shares += np.full(len(cumulative), size), np.full(len(cumulative), -size)
        ordered.append(np.array([previous, cumulative])[:, : len(cumulative) // 2 + 1])
        for child_shape, count in shapes[shape]:
            pairs, middle = divmod((depth + 1) * slack, 2)
            own = variables + np.arange(pairs)
            child = np.concatenate([own, np.full(middle, zero), -own[::-1], [half]])
            if (variables := variables + pairs) > _LARGEST_PROGRAMME:
                return None
            ordered.append(np.array([child[: len(cumulative)], cumulative]))
            groups.append((child_shape, size * count, depth + 1, child))
    smaller, larger = np.hstack(ordered)
    pair_rows, ones = n + np.arange(len(smaller)), np.ones(len(smaller))
    rows = np.concatenate([*labels, pair_rows, pair_rows])
    columns = np.concatenate([*loaded, smaller, larger])
    entries = np.concatenate([*shares, ones, -ones]) * np.sign(columns)
    entries[(n // 2 < rows) & (rows < n)] = 0
    matrix = coo_array((entries, (rows, np.abs(columns))))
    # SciPy warns as it hands an option on to HiGHS. Any simplex step would take far longer.
    with warnings.catch_warnings(action="ignore"):
        answer = linprog(  # type: ignore[call-overload]
            np.arange(variables) == load,
            A_ub=matrix,
            b_ub=np.zeros(matrix.shape[0]),
            bounds=[(0, 0), (0.5, 0.5), (0, None), *[(-0.5, 0)] * (variables - 3)],
            method="highs-ipm",
            options={"run_crossover": "off"},
        )
    if not answer.success:
        return None
    prices = -np.asarray(answer.ineqlin.marginals[:n])
    return np.asarray((prices + prices[-np.arange(n)]) / 2)

"""The weight bound, for trees: Hall's condition with a price on each label."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first
from cabp_proofs.bound import Bound, require, whole

HEAVIEST = 10**9


def weight_bound(graph: Graph, root: int, k: int, weights: Sequence[int]) -> Bound:
    """Turn a labeling so that the root has label 1. Its labels weigh at most all the weights.

    If the root's breadth-first tree weighs more than that however it is placed with its edges k
    long, even with labels shared, then there is no labeling of value k.
    """
    n = graph.n
    require(len(weights) == n, "there must be a weight for each label")
    weight = np.array([whole(w, 0, HEAVIEST) for w in weights], dtype=np.int64)
    reach = n - 2 * whole(k, 1, n // 2) + 1
    lightest_child: list[np.ndarray] = []
    for children in subtree_shapes(graph, whole(root, 0, n - 1)):
        lightest = weight + sum(count * lightest_child[shape] for shape, count in children)
        lightest_child.append(_least_of_runs(np.roll(lightest, -k), reach))
    require(lightest[0] > weight.sum(), "the tree can be placed within the total weight")
    witness = {"root": root, "k": k, "weights": list(weights)}
    numbers = {"lightest": int(lightest[0]), "total": int(weight.sum())}
    return Bound(k - 1, "weights", witness, numbers=numbers)


def _least_of_runs(values: np.ndarray, length: int) -> np.ndarray:
    """Entry i is the least of the `length` cyclically consecutive values from i on."""
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        values, covered = np.minimum(values, np.roll(values, -step)), covered + step
    return values


def subtree_shapes(graph: Graph, root: int) -> list[tuple[tuple[int, int], ...]]:
    """The distinct subtrees, the root's last: each as pairs of an earlier shape and a count."""
    order, depth = breadth_first(graph, [root])
    children: list[Counter[int]] = [Counter() for _ in range(graph.n)]
    numbers: dict[tuple[tuple[int, int], ...], int] = {}
    for v in reversed(order):
        shape = numbers.setdefault(tuple(sorted(children[v].items())), len(numbers))
        if v != root:
            parent = next(u for u in graph.neighbour_lists[v] if depth[u] < depth[v])
            children[parent][shape] += 1
    return list(numbers)

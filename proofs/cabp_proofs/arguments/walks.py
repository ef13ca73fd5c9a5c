"""Bounds from walks. An edge moves a label forwards by k to n - k: a slack of s = n - 2k."""

import numpy as np

from cabp_core.graph import Graph
from cabp_proofs.bound import Bound, divided_up, require, whole


def walk_bound(graph: Graph, root: int, steps: int) -> Bound:
    """Walks of r edges from one root end within rs + 1 labels. With W ends, s ≥ (W - 1) / r."""
    ends = int(_ends_of_walks(graph, root, steps).sum())
    slack = max(0, divided_up(ends - 1, steps))
    numbers = {"ends": ends, "slack": slack}
    return Bound((graph.n - slack) // 2, "walk", {"root": root, "steps": steps}, numbers=numbers)


def odd_cycle_bound(graph: Graph, root: int, steps: int) -> Bound:
    """A closed walk of 2j + 1 edges turns j times at most in one direction: (2j + 1)k ≤ jn."""
    closed = _ends_of_walks(graph, root, steps)[root]
    require(closed and steps % 2, "there is no closed walk of that odd length")
    turns, witness = steps // 2, {"root": root, "steps": steps}
    return Bound(graph.n * turns // steps, "odd-cycle", witness, numbers={"turns": turns})


def _ends_of_walks(graph: Graph, root: int, steps: int) -> np.ndarray:
    tails, heads = np.concatenate([graph.edges, graph.edges[:, ::-1]]).T
    reached: np.ndarray = np.arange(graph.n) == whole(root, 0, graph.n - 1)
    # A longer walk than this only goes to and fro, however many labels are spare.
    for _ in range(min(whole(steps, 1, graph.n), 2 * graph.m + steps % 2)):
        reached = np.bincount(heads[reached[tails]], minlength=graph.n) > 0
    return reached

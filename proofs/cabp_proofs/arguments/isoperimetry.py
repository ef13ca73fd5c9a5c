"""The isoperimetric bound, for grids, meshes, cylinders and tori: products of paths and cycles.

The *profile* of a graph gives, for each t, at most the least number of vertices that are in or
next to a set of t vertices.
"""

import math
from collections.abc import Sequence

import numpy as np

from cabp_core.graph import Graph, Ints
from cabp_proofs.bound import Bound, divided_up, require, vertices_of, whole

# A profile takes about n² steps.
MOST_VERTICES = 12_000


def isoperimetric_bound(
    graph: Graph, vertices: Sequence[int], sizes: Sequence[int], cycles: int
) -> Bound:
    """The graph holds the product of these factors, of which the first `cycles` are even cycles.

    With a cycle: the product is bipartite with equal sides, so some 2t consecutive labels hold t
    vertices of each. If t of a side have t + b neighbours, then 2t + 2b fit in 2t + s labels.

    With paths only, and 4s < n: y = 2·label mod n lifts to the integers as in the crossing bound.
    For any t, either t or t + 1 vertices lie up to some value of y, and their other neighbours are
    among the s or fewer vertices with the next s values.
    """
    n = whole(graph.n, 2, MOST_VERTICES)
    require_spanning(graph, vertices, sizes, whole(cycles, 0, min(2, len(sizes))))
    require(all(size % 2 == 0 and size > 2 for size in sizes[:cycles]), "a cycle is not even")
    profile = np.array([0, 1])
    if cycles == 2:
        profile = np.minimum([0, *range(3, sizes[1] + 3)], sizes[1])
    for length in sizes[cycles:]:
        profile = times_line(profile, length)
    if cycles:
        profile = times_line(profile, sizes[0] // 2)
    surplus = profile - np.arange(len(profile))
    if not cycles and n % 2 == 0:
        surplus = np.minimum(surplus[:-1], surplus[1:])
    most = int(surplus.max())
    slack = 2 * most if cycles else min(most, divided_up(n, 4))
    witness = {"vertices": list(vertices), "sizes": list(sizes), "cycles": cycles}
    numbers = {"t": int(surplus.argmax()), "surplus": most, "slack": slack}
    return Bound((n - slack) // 2, "isoperimetry", witness, numbers=numbers)


def times_line(profile: np.ndarray, length: int) -> np.ndarray:
    """The profile once each vertex is a line in which a > 0 vertices reach min(a + 1, length).

    Such a line is a path, or one side of an even cycle reaching the other. Let b(i) lines hold i or
    more vertices of a set, so that b falls and adds up to t. At least i vertices are reached on
    profile[b(i)] lines, from next door, and on b(i - 1) lines, from within. Minimise the sum.
    """
    width = len(profile) - 1
    sizes = np.arange(width + 1)
    never = 2 * width * length + 1
    least = np.full((width + 1, width * length + 1), never, dtype=np.int32)  # Entry [last b, t].
    least[sizes, sizes] = profile
    for _ in range(length - 1):
        earlier, least = least, np.full_like(least, never)
        from_within = earlier + sizes[:, None].astype(np.int32)
        for b in reversed(range(width)):  # Take the least over this earlier b and all larger ones.
            np.minimum(from_within[b], from_within[b + 1], out=from_within[b])
        for b, reached in enumerate(profile.tolist()):
            next_door = earlier[b:reached].min(axis=0, initial=never) + reached
            least[b, b:] = np.minimum(next_door, from_within[reached])[: least.shape[1] - b]
    return np.asarray(least.min(axis=0))


def product_edges(sizes: Sequence[int], cycles: int) -> Ints:
    """The vertices are numbered by their coordinates, the last one fastest."""
    grid = np.arange(math.prod(sizes), dtype=np.int32).reshape(sizes)
    pairs = []
    for axis in range(len(sizes)):
        lines = np.moveaxis(grid, axis, 0)
        ends = np.stack([lines, np.roll(lines, -1, axis=0)], axis=-1)
        pairs.append((ends if axis < cycles else ends[:-1]).reshape(-1, 2))
    return np.vstack(pairs)


def require_spanning(
    graph: Graph, vertices: Sequence[int], sizes: Sequence[int], cycles: int
) -> None:
    """`vertices[x]` plays the product's vertex x. More edges only lower the optimum."""
    n, playing = graph.n, vertices_of(graph, vertices).astype(np.int64)
    count = math.prod(whole(size, 2, n) for size in sizes)
    require(len(playing) == count == n, "the product does not have the graph's vertices")
    needed = np.sort(playing[product_edges(sizes, cycles)]) @ [n, 1]
    present = graph.edges.astype(np.int64) @ [n, 1]
    require(np.isin(needed, present).all(), "the graph lacks an edge of the product")

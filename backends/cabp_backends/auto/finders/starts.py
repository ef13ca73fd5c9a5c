"""Starting labelings from a graph's structure. None of this is compiled, so it is ready at once."""

import numpy as np
from numpy.typing import ArrayLike

from cabp_backends.graphs.matrices import adjacency_matrix
from cabp_core.graph import Graph, Ints
from cabp_core.traversal import components, spread

# Vertices times the squared width of the widest level: about the work of a sparse factorisation.
_LARGEST_FACTORISATION = 2 * 10**9
_INVERSE_ITERATIONS = 24
_POWER_ITERATIONS = 200
CENTRING_PASSES = 30
# Vertices and edges visited for the first start, a microsecond each. More delays the search.
_FIRST_TRIES_BUDGET = 200_000
_MOST_FIRST_TRIES = 16


def ranks(keys: ArrayLike) -> Ints:
    """The positions that put the vertices in the order of their keys."""
    order = np.argsort(keys, kind="stable")
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order))
    return position


def shortest_edge(graph: Graph, position: Ints) -> int:
    gaps = np.abs(position[graph.edges[:, 0]] - position[graph.edges[:, 1]])
    return int(min(gaps.min(), graph.n - gaps.max()))


def breadth_first_start(graph: Graph, rng: np.random.Generator, *, from_an_end: bool) -> Ints:
    """For bipartite graphs: Cuthill–McKee order, with the odd levels half a cycle from the even.

    Components follow one another, each turned so as to keep the two halves level.
    """
    number = ranks(graph.degrees + rng.random(graph.n))
    shuffled = graph.renumbered(number)
    depth = [-1] * graph.n
    halves: tuple[list[int], list[int]] = [], []
    for component in sorted(components(shuffled), key=len, reverse=True):
        root = component[-1] if from_an_end else component[rng.integers(len(component))]
        order = spread(shuffled.neighbour_lists, [root], depth)
        sides = [[v for v in order if depth[v] % 2 == parity] for parity in (0, 1)]
        pairs = zip(sorted(halves, key=len), sorted(sides, key=len, reverse=True), strict=True)
        for half, side in pairs:
            half += side
    return ranks(np.argsort(halves[0] + halves[1]))[number]


def first_start(graph: Graph, rng: np.random.Generator) -> Ints:
    """The best of several from an end: on a mesh, the first few ties decide the value."""
    tries = min(_MOST_FIRST_TRIES, 1 + _FIRST_TRIES_BUDGET // (graph.n + graph.m))
    starts = (breadth_first_start(graph, rng, from_an_end=True) for _ in range(tries))
    return centred(graph, max(starts, key=lambda start: shortest_edge(graph, start)))


def spectral_start(graph: Graph, rng: np.random.Generator) -> Ints:
    """For graphs that wind round the cycle: unit vectors, each opposed to its neighbours'.

    They minimise the signless Laplacian's form, the sum of |z(u) + z(v)|² over the edges.
    """
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import splu

    adjacency = adjacency_matrix(graph)
    z = rng.normal(size=(graph.n, 2))
    if graph.n * _widest_level(graph) ** 2 <= _LARGEST_FACTORISATION:
        # The shift is below the gap between the lowest eigenvalues of the longest cycle.
        inverse = splu((adjacency + diags_array(graph.degrees + 1 / graph.n**2)).tocsc())
        for iteration in range(_INVERSE_ITERATIONS):
            z = np.linalg.qr(inverse.solve(z)).Q
            z = _unit(z) if iteration > _INVERSE_ITERATIONS // 2 else z
    else:
        for _ in range(_POWER_ITERATIONS):
            z = _unit(z - adjacency @ z)
    return ranks(np.arctan2(z[:, 0], z[:, 1]))


def _unit(z: np.ndarray) -> np.ndarray:
    return np.asarray(z / np.maximum(np.hypot(z[:, 0], z[:, 1]), 1e-300)[:, None])


def _widest_level(graph: Graph) -> int:
    depth = [-1] * graph.n
    spread(graph.neighbour_lists, [int(graph.degrees.argmax())], depth)
    return int(np.bincount([d for d in depth if d >= 0]).max())


def centred(graph: Graph, position: Ints) -> Ints:
    """The best labeling met while each vertex moves toward the middle of its free arc."""
    n, (starts, targets) = graph.n, graph.adjacency
    active = np.flatnonzero(graph.degrees)
    sources = np.repeat(np.arange(n), graph.degrees)
    best, least_strain = position, np.inf
    for _ in range(CENTRING_PASSES):
        from_opposite = (position[targets] - position[sources]) % n - n / 2
        ahead = np.maximum.reduceat(from_opposite, starts[active])
        behind = np.minimum.reduceat(from_opposite, starts[active])
        if (strain := max(ahead.max(), -behind.min())) < least_strain:
            best, least_strain = position, strain
        wanted = position.astype(float)
        wanted[active] += (ahead + behind) / 4  # half-way, because the neighbours move too
        position = ranks(wanted % n)
    return best

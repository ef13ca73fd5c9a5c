"""Labelings of large meshes: each colour gets an arc, and fills it in the order of one sweep.

Neighbours are close in the sweep, so they end almost a whole arc apart.

1. The Laplacian's two lowest modes draw the graph in the plane. The sweep takes the direction in
   which edges are shortest.
2. It is coloured with p = 2, 3, … colours. Where none is free, Kempe chains are flipped.
3. Flipping short chains evens out the colours along the sweep.
4. Each colour is laid out on its own p-th of the cycle, and short swaps anneal the result.
"""

from collections.abc import Iterator

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.distinct.annealing import Annealing
from cabp_backends.auto.finders.offers import Offers
from cabp_backends.auto.finders.starts import centred, ranks
from cabp_backends.auto.finders.structure.kempe import kempe_colouring
from cabp_backends.graphs.matrices import adjacency_matrix
from cabp_backends.graphs.peeling import peeling_order
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Graph, Ints
from cabp_core.traversal import breadth_first, components
from cabp_models.model import Model

SOURCE = "mesh"
# A mesh's widest breadth-first level is a few times the root of its size, and a small share of it.
_WIDEST_LEVEL_PER_ROOT = 12
_WIDEST_SHARE = 0.25
_INVERSE_ITERATIONS = 12
_DIRECTIONS = 24
_TRIES = 12
_WORST_EDGE = 1e6
_STEEPNESS = 8
_TEMPERATURES = np.geomspace(0.05, 0.0002, 5)
_MOVES_A_VERTEX = 200
# A round that leaves more of the loss than this is the last for its colouring.
_WORTH_ANOTHER_ROUND = 0.95
_MOST_COLOURS = 32


def label_mesh(job: Job, report: Reporter) -> None:
    offers = Offers(job, report, SOURCE)
    graph, rng = offers.arena.own_graph, offers.rng
    if (sweep := narrow_sweep(graph, rng)) is None:
        return
    orders = [peeling_order(graph, rng, growing=growing) for growing in (True, False)]
    progress, colours, tries = np.argsort(sweep) / graph.n, 2, 0
    # With p colours, the value is just below n/p on a cycle.
    while tries < _TRIES and colours <= _MOST_COLOURS:
        if report.standing().value * colours > job.model.n * (1 + offers.arena.is_line):
            return
        found = (kempe_colouring(graph, colours, order, sweep, rng) for order in orders)
        colour = next((each for each in found if each is not None), None)
        if colour is None and tries == 0:
            colours += 1
            continue
        tries += 1
        if colour is None:
            continue
        position = centred(graph, ranks(rng.permutation(colours)[colour] + progress))
        offers.fitted(position)
        for better in _annealed(graph, position, graph.n // colours, rng):
            offers.fitted(better)


def _annealed(graph: Graph, position: Ints, arc: int, rng: np.random.Generator) -> Iterator[Ints]:
    """Short swaps under a steep penalty, which spreads the strain of the worst edges far out."""
    arena = Arena(Model.maximising(graph))
    annealing, value = Annealing(arena, rng), arena.value(position)
    while (loss := arc - value) > 0:
        strain = (arc - arena.distance(np.arange(graph.n))).clip(0, 3 * loss) / loss
        annealing.begin_with(position, _WORST_EDGE * strain**_STEEPNESS)
        for heat in _TEMPERATURES:
            annealing.run(_MOVES_A_VERTEX * graph.n, _WORST_EDGE * heat, 2 * loss)
            if (reached := arena.value(annealing.state.position)) > value:
                position, value = annealing.state.position.copy(), reached
                yield position
        if arc - value > _WORTH_ANOTHER_ROUND * loss:
            return


def narrow_sweep(graph: Graph, rng: np.random.Generator) -> Ints | None:
    """An order in which neighbours are close, or None if the graph is too wide to have one."""
    largest, *others = sorted(components(graph), key=len, reverse=True)
    order, depth = breadth_first(graph, largest[-1:])
    widest = np.bincount(depth[order]).max()
    if widest > min(_WIDEST_LEVEL_PER_ROOT * len(order) ** 0.5, _WIDEST_SHARE * graph.n):
        return None
    rest = [v for component in others for v in component]
    candidates = [np.array(order), *_spectral_orders(graph, np.array(order), rng)]
    sweeps = (np.append(candidate, rest).astype(np.int32) for candidate in candidates)
    return min(sweeps, key=lambda sweep: _width(graph, sweep))


def _spectral_orders(graph: Graph, members: np.ndarray, rng: np.random.Generator) -> list[Ints]:
    """The Laplacian's two lowest modes draw a component in the plane. Sweep it every way."""
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import splu

    adjacency = adjacency_matrix(graph)
    laplacian = (diags_array(graph.degrees + 1 / graph.n**2) - adjacency).tocsr()
    inverse = splu(laplacian[members][:, members].tocsc())
    z = rng.normal(size=(len(members), 2))
    for _ in range(_INVERSE_ITERATIONS):
        z = np.linalg.qr(inverse.solve(z - z.mean(axis=0))).Q
    angles = np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS
    return [members[np.argsort(z @ [np.cos(angle), np.sin(angle)])] for angle in angles]


def _width(graph: Graph, sweep: Ints) -> float:
    """A few long edges are mended later, so a high mean counts and not the longest."""
    place = np.argsort(sweep)
    return float(((place[graph.edges[:, 0]] - place[graph.edges[:, 1]]) ** 4.0).mean())

"""Choosing what to fix before a Hall refutation: two anchors, and automorphisms of the graph."""

from dataclasses import replace
from typing import Any

import numpy as np

from cabp_backends.graphs.cliques import pinned_clique
from cabp_backends.graphs.matrices import adjacency_matrix
from cabp_backends.graphs.refinement import alike_classes
from cabp_core.graph import Graph
from cabp_core.settings import Symmetry
from cabp_core.traversal import spread
from cabp_models.cnf.window import twin_pairs
from cabp_models.model import Model

# Vertices of high degree that are tried as the anchor.
_CANDIDATES = 64
# Entries of permutations that may be composed. More breaks more of a large group.
_BUDGET = 3_000_000

Moves = dict[int, int]
"""The image of each vertex that a permutation moves."""


def symmetry_parameters(model: Model) -> dict[str, Any]:
    """All the parameters of `hall_system` but k."""
    order: list[int] = []
    anchors, automorphisms = model.anchors, []
    if model.symmetry is Symmetry.DIHEDRAL:
        anchors = anchors or _anchors(model.graph)
        depth = [-1] * model.placed
        for root in anchors[0], *range(model.placed):
            if depth[root] < 0:
                order += spread(model.own_graph.neighbour_lists, [root], depth)
        automorphisms = _orbit_representatives(_generators(replace(model, anchors=anchors)), order)
    return {
        "symmetry": str(model.symmetry),
        "anchors": anchors and list(anchors),
        "order": order if automorphisms else [],
        "automorphisms": [[list(move) for move in moves.items()] for moves in automorphisms],
    }


def _anchors(graph: Graph) -> tuple[int, int]:
    """Two adjacent vertices where the labels have least room, so that fixing them narrows most.

    That is in a largest clique, or else on most closed walks of 7 edges, or else of 6.
    """
    if len(clique := pinned_clique(graph)) > 3:
        return clique[0], clique[1]
    matrix = adjacency_matrix(graph)

    def best_of(vertices: np.ndarray) -> int:
        chosen = vertices[np.argsort(-graph.degrees[vertices], kind="stable")[:_CANDIDATES]]
        walks: np.ndarray = np.asarray(matrix @ (matrix @ matrix[chosen].T.toarray()))
        even, odd = (walks * walks).sum(axis=0), (walks * (matrix @ walks)).sum(axis=0)
        return int(chosen[np.lexsort([even, odd])[-1]])

    first = best_of(np.arange(graph.n))
    return first, best_of(graph.neighbours(first))


def _generators(model: Model) -> list[Moves]:
    """Exchanges of twins, and generators of the automorphisms that keep the restrictions."""
    twins = twin_pairs(model).tolist()
    exchanges = [{u: v, v: u} for u, v in twins]
    kinds: dict[object, int] = {None: 0}
    restricted = model.label_sets()
    colours = [kinds.setdefault(restricted.get(v), len(kinds)) for v in range(model.placed)]
    classes = alike_classes(model.own_graph, colours)
    if classes.max() + 1 + len(twins) >= model.placed:
        return exchanges  # igraph takes longer to import than many refutations take

    import igraph

    network = igraph.Graph(n=model.placed, edges=model.own_graph.edges.tolist())
    permutations = network.automorphism_group(color=colours)
    return exchanges + [{v: w for v, w in enumerate(each) if v != w} for each in permutations]


def _orbit_representatives(generators: list[Moves], order: list[int]) -> list[Moves]:
    """For each vertex w, a permutation that takes its first moved vertex, a late one, to w."""
    rank = {v: place for place, v in enumerate(order)}
    starting: dict[int, list[Moves]] = {}
    for moves in generators:
        starting.setdefault(min(moves, key=rank.__getitem__), []).append(moves)
    moving: dict[int, list[Moves]] = {}
    chosen: dict[int, Moves] = {}
    budget = _BUDGET
    for base in sorted(starting, key=rank.__getitem__, reverse=True):
        for moves in starting[base]:
            for v in moves:
                moving.setdefault(v, []).append(moves)
        taking: dict[int, Moves] = {base: {}}
        orbit = [base]
        for v in orbit:  # grows as it is read
            for moves in moving[v] if budget > 0 or v == base else ():
                budget -= 1
                if (w := moves[v]) not in taking:
                    taking[w] = _followed_by(taking[v], moves)
                    budget -= 10 * len(taking[w])
                    orbit.append(w)
                    chosen.setdefault(w, taking[w])
    return list(chosen.values())


def _followed_by(first: Moves, second: Moves) -> Moves:
    images = second | {v: second.get(w, w) for v, w in first.items()}
    return {v: w for v, w in images.items() if v != w}

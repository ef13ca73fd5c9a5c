"""Symmetry breaking by automorphisms of the graph."""

from collections.abc import Sequence

import numpy as np

from cabp_core.features import DISTINCT
from cabp_models.model import Model
from cabp_proofs.bound import require, vertices_of


def ascending_pairs(
    model: Model, order: Sequence[int], automorphisms: Sequence[Sequence[Sequence[int]]]
) -> list[tuple[int, int]]:
    """Pairs (v, w) such that, if the model has a solution, one has label(v) < label(w) for all.

    Take the solution whose labels, read in this order of the vertices, come first. A permutation π
    that keeps the edges and the restrictions makes another solution of it, label∘π. The two first
    differ at the first vertex v that π moves, so label(v) < label(π(v)).

    That holds however the labels are renamed. An automorphism is given as the pairs of a vertex
    that it moves and its image.
    """
    if not automorphisms:
        return []
    require(DISTINCT.covers(model.features), "automorphisms order only distinct labels")
    graph, restricted = model.graph, model.label_sets()
    rank = {v: place for place, v in enumerate(vertices_of(graph, order).tolist())}
    require(rank.keys() == set(range(model.placed)), "the order does not list the vertices")
    pairs = []
    for moves in automorphisms:
        image = {v: w for v, w in moves}  # noqa: C416 - each must be a pair
        moved = vertices_of(graph, [v for v, _ in moves])
        images = vertices_of(graph, list(image.values()))
        permutes = image and image.keys() == set(image.values()) and (moved != images).all()
        require(permutes and moved.max() < model.placed, "an automorphism is no permutation")
        for v, w in image.items():
            neighbours = [image.get(u, u) for u in graph.neighbour_lists[v]]
            require(np.array_equal(np.sort(neighbours), graph.neighbours(w)), "an edge is not kept")
            require(restricted.get(v) == restricted.get(w), "a restriction is not kept")
        first = min(image, key=rank.__getitem__)
        pairs.append((first, image[first]))
    return pairs

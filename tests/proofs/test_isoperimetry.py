"""The isoperimetric bound: its profiles against every vertex set, and its values against optima."""

import math

import networkx as nx
import numpy as np
import pytest

import support
from cabp_backends.auto.provers.witnesses.products import product_bounds
from cabp_backends.hall.solver import HallSolver
from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_models.model import Model
from cabp_proofs.arguments.isoperimetry import isoperimetric_bound, product_edges, times_line
from cabp_proofs.formulas.hall import differences_of


def product(sizes, cycles=0):
    return Graph.from_edges(math.prod(sizes), product_edges(sizes, cycles))


def least_reached(reaches):
    """For each t, the least union of t of these sets of bits."""
    unions = np.zeros(1, dtype=np.int64)
    for bits in reaches:
        unions = np.concatenate([unions, unions | bits])
    least = np.full(len(reaches) + 1, 99)
    np.minimum.at(least, np.bitwise_count(np.arange(len(unions))), np.bitwise_count(unions))
    return least


def neighbour_bits(graph):
    return [sum(1 << u for u in neighbours) for neighbours in graph.neighbour_lists]


@pytest.mark.parametrize("sizes", [[5], [2, 7], [3, 3], [3, 6], [4, 4], [2, 3, 3], [2, 2, 2, 2]])
def test_the_profile_of_a_mesh_is_exact(sizes):
    profile = np.array([0, 1])
    for length in sizes:
        profile = times_line(profile, length)
    closed = [bits | 1 << v for v, bits in enumerate(neighbour_bits(product(sizes)))]
    assert profile.tolist() == least_reached(closed).tolist()


@pytest.mark.parametrize(
    ("sizes", "cycles"),
    [([4, 4], 2), ([4, 6], 2), ([8, 4], 2), ([6, 6], 2), ([6, 5], 1), ([4, 3, 3], 1), ([8], 1)],
)
def test_no_side_of_a_torus_or_cylinder_has_fewer_neighbours_than_claimed(sizes, cycles):
    graph = product(sizes, cycles)
    value = isoperimetric_bound(graph, range(graph.n), sizes, cycles).value
    parity = np.indices(sizes).sum(axis=0).ravel() % 2
    for side in 0, 1:
        least = least_reached(np.array(neighbour_bits(graph))[parity == side])
        assert graph.n // 2 - value <= (least - np.arange(len(least))).max()


@pytest.mark.parametrize(
    ("sizes", "cycles"),
    [([a, b], 0) for a in (2, 3, 4, 5) for b in range(a, 7)]
    + [([2, 2, 5], 0), ([2, 3, 4], 0), ([4, 4], 2), ([4, 6], 2), ([4, 5], 1), ([6, 3], 1)],
)
def test_no_labeling_beats_the_bound(sizes, cycles):
    graph = product(sizes, cycles)
    k = isoperimetric_bound(graph, range(graph.n), sizes, cycles).value + 1
    search = HallSolver(differences_of(Model(graph, k, k)))
    while (satisfiable := search.advance()) is None:
        continue
    assert not satisfiable
    assert graph.n > 10 or support.brute_force_optimum(graph) < k


@pytest.mark.parametrize(
    ("network", "optimum"),
    [
        (nx.grid_2d_graph(20, 5), 47),
        (nx.grid_2d_graph(12, 12), 66),
        (nx.grid_2d_graph(10, 10, periodic=True), 40),
        (nx.grid_graph([5, 7, 5]), 75),
    ],
)
def test_a_shuffled_product_is_recognised_and_bounded_at_its_optimum(network, optimum):
    graph = support.from_networkx(network)
    graph = graph.renumbered(np.random.default_rng(0).permutation(graph.n))
    assert min(bound.value for bound in product_bounds(graph, graph.n)) == optimum


@pytest.mark.parametrize(
    ("vertices", "sizes", "cycles", "why"),
    [
        (range(20), [4, 5], 2, "lacks an edge"),
        (range(20), [5, 4], 0, "lacks an edge"),
        ([1, 0, *range(2, 20)], [4, 5], 0, "lacks an edge"),
        (range(15), [3, 5], 0, "vertices"),
        (range(20), [4, 5, 1], 0, "whole number"),
        (range(20), [4, 5], 3, "whole number"),
    ],
)
def test_a_false_witness_is_refused(vertices, sizes, cycles, why):
    with pytest.raises(VerificationError, match=why):
        isoperimetric_bound(product([4, 5], 1), vertices, sizes, cycles)


def test_an_odd_cycle_is_refused():
    with pytest.raises(VerificationError, match="not even"):
        isoperimetric_bound(product([4, 5], 2), range(20), [4, 5], 2)

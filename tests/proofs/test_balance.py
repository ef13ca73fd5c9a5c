"""The balance bound: its sweep against every vertex set, and its values against optima."""

import itertools
import random

import networkx as nx
import pytest

import support
from cabp_backends.auto.provers.witnesses.balance import balance_bounds
from cabp_core.errors import VerificationError
from cabp_proofs.arguments.balance import balance_bound, largest_independent_sets


def test_the_sweep_finds_the_largest_independent_set_for_each_count():
    rng = random.Random(0)
    for graph in (support.random_graph(seed, 4, 10) for seed in range(60)):
        side, edges = set(rng.sample(range(graph.n), rng.randint(0, graph.n))), graph.edges.tolist()
        largest = [-1] * (graph.n + 1)
        for size in range(graph.n + 1):
            for chosen in map(set, itertools.combinations(range(graph.n), size)):
                if not any(u in chosen and v in chosen for u, v in edges):
                    largest[len(chosen & side)] = size
        found = largest_independent_sets(graph, side, rng.sample(range(graph.n), graph.n))
        assert found.clip(-1).tolist() == largest[: len(side) // 2 + 1]


@pytest.mark.parametrize(("short", "long"), [(3, 9), (4, 12), (5, 15), (5, 20), (7, 21)])
def test_a_long_grid_gets_its_known_antibandwidth(short, long):
    [bound] = balance_bounds(support.from_networkx(nx.grid_2d_graph(short, long)))
    assert bound.value == -(-short * (long - 1) // 2)


def test_a_sweep_that_is_partial_or_too_wide_is_refused():
    with pytest.raises(VerificationError, match="leaves out"):
        balance_bound(support.from_networkx(nx.path_graph(4)), [0, 2], [0, 1, 2])
    matching = support.Graph.from_edges(40, [(v, v + 20) for v in range(20)])
    with pytest.raises(VerificationError, match="too wide"):
        balance_bound(matching, list(range(20)), list(range(40)))

"""The starts, the compiled kernels against plain recomputation, and the searcher."""

import networkx as nx
import numpy as np
import pytest

import support
from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.bandit import Bandit
from cabp_backends.auto.finders.climbing.moves import VIOLATED, Tuning
from cabp_backends.auto.finders.distinct import swaps
from cabp_backends.auto.finders.distinct.annealing import Annealing
from cabp_backends.auto.finders.distinct.colouring_starts import Colourings
from cabp_backends.auto.finders.distinct.searcher import Searcher
from cabp_backends.auto.finders.distinct.swaps import Swaps
from cabp_backends.auto.finders.starts import centred, first_start, spectral_start
from cabp_core.settings import Host
from cabp_models.model import Model
from problem_cases import CASES
from support import edge_distances, value_of

GRAPHS = [*support.AWKWARD_GRAPHS.values(), *(support.random_graph(seed, 5) for seed in range(12))]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def shuffled(graph, rng):
    numbered = support.from_networkx(graph)
    return numbered.renumbered(rng.permutation(numbered.n))


def arena_of(graph, host=Host.CYCLE):
    return Arena(Model.maximising(graph, host=host))


def random_position(graph, rng):
    return rng.permutation(graph.n).astype(np.int32)


@pytest.mark.parametrize(
    ("graph", "optimum"),
    [
        (nx.path_graph(301), 150),
        (nx.path_graph(300), 149),
        (nx.cycle_graph(300), 149),
        (nx.disjoint_union_all([nx.path_graph(2)] * 20), 20),
        (nx.disjoint_union_all([nx.path_graph(11)] * 20), 109),
    ],
)
def test_the_first_start_solves_thin_bipartite_graphs(graph, optimum, rng):
    graph = shuffled(graph, rng)
    assert value_of(graph, first_start(graph, rng) + 1) == optimum


@pytest.mark.parametrize(
    ("graph", "optimum"),
    [(nx.cycle_graph(1001), 500), (nx.disjoint_union_all([nx.complete_graph(3)] * 30), 30)],
)
def test_the_spectral_start_winds_to_within_one_of_the_optimum(graph, optimum, rng):
    graph = shuffled(graph, rng)
    assert value_of(graph, centred(graph, spectral_start(graph, rng)) + 1) >= optimum - 1


def test_each_colour_of_a_triangulated_mesh_gets_a_third_of_the_cycle(rng):
    graph = shuffled(nx.triangular_lattice_graph(8, 16), rng)
    start = Colourings(graph, rng).next_start(graph.n)
    thirds = start[graph.edges] // (graph.n // 3)
    assert (thirds[:, 0] != thirds[:, 1]).all()


@pytest.mark.parametrize("host", Host)
@pytest.mark.parametrize("tabled", [True, False])
@pytest.mark.parametrize("tuning", [Tuning(1, 0, 0.1), Tuning(0, 99, 1), Tuning(3, 2, 0.3)])
def test_swaps_keep_their_books(host, tabled, tuning, rng, monkeypatch):
    monkeypatch.setattr(swaps, "_MOST_VERTICES_FOR_A_TABLE", 99 * tabled)
    graph, k = support.from_networkx(nx.gnm_random_graph(30, 90, seed=1)), 12
    moves = Swaps(arena_of(graph, host), rng)
    moves.begin(random_position(graph, rng), k, tuning)
    state, at_first = moves.state, moves.fewest_violated
    assert moves.run(3000) == 3000
    assert moves.fewest_violated < at_first

    too_short = np.flatnonzero(edge_distances(graph, state.position + 1, host) < k)
    assert sorted(state.violated[: state.counts[VIOLATED]]) == list(too_short)
    assert list(state.holder[state.position]) == list(range(graph.n))
    assert state.priority.min() >= 1
    cost = np.zeros_like(state.cost)
    for (u, v), weight in zip(graph.edges, state.priority, strict=True):
        for place in range(cost.shape[1]):
            for moved, fixed in ((u, v), (v, u)):
                gap = abs(place - state.position[fixed])
                if (short := k - (gap if host == "line" else min(gap, graph.n - gap))) > 0:
                    cost[moved, place] += weight * (tuning.flat + min(short, tuning.steepest))
    assert np.array_equal(cost, state.cost)
    assert cost.any() == tabled


@pytest.mark.parametrize("host", Host)
def test_annealing_keeps_its_energy(host, rng):
    graph, k = support.from_networkx(nx.gnm_random_graph(40, 120, seed=2)), 13
    annealing = Annealing(arena_of(graph, host), rng)
    annealing.begin(random_position(graph, rng), k)
    at_first = annealing.energy
    for temperature in (5.0, 0.3):
        annealing.run(20_000, temperature, 100)
        distances = edge_distances(graph, annealing.state.position + 1, host)
        assert annealing.energy == np.maximum(0, k - distances).sum()
    assert annealing.energy < at_first / 2


@pytest.mark.parametrize("graph", GRAPHS)
def test_the_searcher_reaches_the_optimum_through_every_kind_of_start(graph, rng):
    found = []
    searcher = Searcher(
        arena_of(graph), rng, lambda position: found.append(value_of(graph, position + 1))
    )
    for _ in range(12):
        searcher.run_round()
    assert found == sorted(set(found))
    assert found[-1] == searcher.value == support.brute_force_optimum(graph)


@pytest.mark.parametrize("tabled", [True, False])
def test_the_searcher_keeps_to_the_problem_and_reaches_its_optimum(tabled, rng, monkeypatch):
    monkeypatch.setattr(swaps, "_MOST_VERTICES_FOR_A_TABLE", 99 * tabled)
    for case in CASES[tabled::3]:
        found, arena = [], Arena(case.model)
        searcher = Searcher(arena, rng, found.append)
        searcher.adopt(start := arena.fit(first_start(arena.own_graph, rng), rng))
        for _ in range(60):
            if searcher.value < case.optimum:
                searcher.run_round()
        assert max(case.value_of(position + 1) for position in [start, *found]) == case.optimum


def test_the_bandit_favours_what_works_and_starves_nothing():
    bandit, chosen = Bandit(["poor", "good"]), []
    for _ in range(300):
        chosen.append(option := bandit.choose())
        bandit.record(option, float(option == "good"), work=1)
    assert 0 < chosen[100:].count("poor") < 20

"""Products, quotients and meshes, on shuffled graphs."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import support
from cabp_backends.auto.finders.structure import kempe, meshes, products, quotients
from cabp_backends.auto.finders.structure.automorphisms import free_turns
from cabp_backends.graphs.peeling import peeling_order
from cabp_backends.job import Job, Standing
from cabp_core.graph import Graph
from cabp_core.settings import Settings
from cabp_instances.locate import load_instance
from cabp_models.model import Model
from problem_cases import CASES
from support import edge_distances, value_of


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def shuffled(graph):
    graph = load_instance(graph).graph if isinstance(graph, str) else support.from_networkx(graph)
    return graph.renumbered(np.random.default_rng(1).permutation(graph.n))


def triangulation(points):
    corners = Delaunay(np.random.default_rng(0).random((points, 2))).simplices
    return Graph.from_edges(points, np.stack([corners, np.roll(corners, 1, 1)], 2))


class Enough(Exception):
    pass


class Board:
    """Checks each labeling, and ends the task at a value or after so many looks."""

    def __init__(self, model, enough, looks):
        self.model, self.enough, self.looks, self.value = model, enough, looks, 0

    def labeling(self, labels, source=""):
        assert self.model.allows(labels)
        self.value = max(self.value, self.model.value_of(labels))

    def standing(self):
        self.looks -= 1
        if self.value >= self.enough or not self.looks:
            raise Enough
        return Standing(self.value, None, self.model.widest)


def reached(task, model, enough=np.inf, looks=200):
    board = Board(model, enough, looks)
    try:
        task(Job(model, Settings(), np.inf), board)
    except Enough:
        return board.value
    return board.value


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("hamming_3_4_7", 12), ("hamming_2_5_5", 9), ("torus_13", 77), ("torus_12", 60)],
)
def test_linear_labelings_of_products_are_optimal(name, optimum):
    assert reached(products.label_product, Model.maximising(shuffled(name))) == optimum


def test_every_edge_of_a_product_changes_one_coordinate():
    factors = nx.petersen_graph(), nx.cycle_graph(5), nx.star_graph(3)
    graph = shuffled(nx.cartesian_product(nx.cartesian_product(*factors[:2]), factors[2]))
    digits = products.coordinates(graph)
    assert sorted(digits.max(axis=0) + 1) == [4, 5, 10]
    assert ((digits[graph.edges[:, 0]] != digits[graph.edges[:, 1]]).sum(axis=1) == 1).all()


@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.circulant_graph(41, [1, 9])])
def test_a_graph_that_is_no_product_has_no_coordinates(graph):
    assert products.coordinates(shuffled(graph)) is None


@pytest.mark.parametrize("graph", ["hamming_3_4_4", nx.petersen_graph(), nx.kneser_graph(7, 3)])
def test_a_turn_is_an_automorphism_and_its_quotient_keeps_its_energy(graph, rng):
    graph = shuffled(graph)
    turns = list(itertools.islice(free_turns(graph, rng), 8))
    assert len(turns) == 8
    for orbits in turns:
        image = np.roll(orbits, -1, axis=1).ravel()[np.argsort(orbits.ravel())]
        assert np.array_equal(graph.renumbered(image).edges, graph.edges)
        quotient, k = quotients.Quotient(graph, orbits, rng), graph.n // 2
        position, value = quotient.anneal(2, 20)
        assert value == value_of(graph, position + 1)
        left = quotients._anneal(quotient.state, graph.n, k, quotient.energy(k), 500, 2.0)
        assert left == quotient.energy(k)
        assert edge_distances(graph, quotient.positions() + 1).min() == quotient.value()


@pytest.mark.parametrize("graph", [nx.star_graph(5), nx.frucht_graph()])
def test_a_graph_without_a_free_turn_has_none(graph, rng):
    assert list(free_turns(shuffled(graph), rng)) == []


def test_the_quotient_search_solves_a_hamming_graph():
    model = Model.maximising(shuffled("hamming_3_4_5"))
    assert reached(quotients.search_quotients, model, 12) == 12


@pytest.mark.parametrize(
    ("graph", "colours", "growing"),
    [(triangulation(1500), 4, False), (shuffled(nx.triangular_lattice_graph(20, 40)), 3, True)],
)
def test_kempe_chains_colour_a_mesh_properly_and_evenly(graph, colours, growing, rng):
    order, sweep = peeling_order(graph, rng, growing=growing), meshes.narrow_sweep(graph, rng)
    colour = kempe.kempe_colouring(graph, colours, order, sweep, rng)
    assert (colour[graph.edges[:, 0]] != colour[graph.edges[:, 1]]).all()
    assert np.ptp(np.bincount(colour, minlength=colours)) < graph.n / 50
    assert kempe.kempe_colouring(graph, colours - 1, order, sweep, rng) is None


def test_a_triangulation_ends_near_a_quarter_of_the_cycle():
    assert reached(meshes.label_mesh, Model.maximising(triangulation(2000)), 475) >= 475


def test_an_expander_has_no_narrow_sweep(rng):
    assert meshes.narrow_sweep(shuffled(nx.random_regular_graph(5, 500, seed=0)), rng) is None


@pytest.mark.parametrize(
    "task", [products.label_product, quotients.search_quotients, meshes.label_mesh]
)
def test_each_keeps_to_the_problem(task):
    for case in CASES[:40]:
        assert reached(task, case.model, looks=4) <= case.optimum
    grid = support.instance_of(nx.grid_2d_graph(12, 12))
    model = Model.maximising(grid.graph, host="line", labels=150).pinned(3, 7).pinned(90, 8)
    assert reached(task, model, looks=4) >= 1

"""Every counting bound against brute force or a planted labeling, whatever its witness."""

import itertools
import math
import random
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest

import support
from cabp_backends.auto.provers.witnesses.crossing import crossing_bounds
from cabp_backends.auto.provers.witnesses.overlap import overlap_bounds
from cabp_backends.auto.provers.witnesses.walks import walk_bounds
from cabp_backends.auto.provers.witnesses.weights import refute_by_weights
from cabp_backends.graphs.cliques import large_clique
from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.verification import Evidence
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.arguments.crossing import crossing_bound
from cabp_proofs.arguments.hypercube import cube_order, hypercube_bound, hypercube_theorem_bound
from cabp_proofs.arguments.overlap import overlap_bound
from cabp_proofs.arguments.walks import odd_cycle_bound, walk_bound
from cabp_proofs.arguments.weights import weight_bound
from cabp_proofs.bound import trivial_bound
from support import value_of


def as_networkx(graph):
    result = nx.empty_graph(graph.n)
    result.add_edges_from(graph.edges.tolist())
    return result


def mesh(length, width):
    return support.from_networkx(nx.grid_2d_graph(length, width))


def rows(length, width):
    return [list(range(row, length * width, width)) for row in range(width)]


def planted(n, k, rng, keep):
    """Labeling each vertex v with v + 1 has value k or more. Few graphs with that are denser."""
    pairs = [(u, v) for u, v in itertools.combinations(range(n), 2) if k <= v - u <= n - k]
    return Graph.from_edges(n, [(0, k), *(pair for pair in pairs if rng.random() < keep)])


def cut_open(n, slack):
    """All edges of this slack but those across one place, and the vertices in order from there."""
    y = 2 * np.arange(n) % n
    pairs = itertools.combinations(range(n), 2)
    k = (n - slack) // 2
    edges = [(u, v) for u, v in pairs if k <= v - u <= n - k and abs(y[u] - y[v]) <= slack]
    return Graph.from_edges(n, edges), np.argsort(y, kind="stable").tolist()


def accepted(bound, graph, witnesses):
    values = []
    for witness in witnesses:
        with suppress(VerificationError):
            values.append(bound(graph, *witness).value)
    return values


def walks(graph):
    return itertools.product(range(graph.n), range(1, graph.n + 1))


def simpler_bound(graph):
    bounds = [clique_bound(graph, large_clique(graph)), *walk_bounds(graph, graph.n // 2)]
    return min(bound.value for bound in bounds)


@pytest.fixture(scope="module")
def small():
    """Graphs with their optima."""
    atlas = [support.from_networkx(g) for g in nx.graph_atlas_g()[:53] if g.number_of_edges()]
    graphs = [*atlas, *support.AWKWARD_GRAPHS.values()]
    graphs += (support.random_graph(seed, 6, 9) for seed in range(50))
    return [(graph, support.brute_force_optimum(graph)) for graph in graphs]


@pytest.fixture(scope="module")
def larger():
    """Graphs with a value that they reach."""
    rng = random.Random(0)
    sizes = [
        (n, n // parts - less) for n in range(11, 25) for parts in (2, 3, 4) for less in (0, 1)
    ]
    graphs = [planted(n, k, rng, rng.choice([0.4, 0.8, 1])) for n, k in sizes]
    return [(graph, value_of(graph, np.arange(1, graph.n + 1))) for graph in graphs]


def test_the_finders_are_sound_and_their_witnesses_recount(small, larger):
    recount = {"walk": walk_bound, "odd-cycle": odd_cycle_bound, "overlap": overlap_bound}
    seen = set()
    for graph, reached in small + larger:
        half = trivial_bound(graph).value
        assert half >= reached
        for bound in [*walk_bounds(graph, half), *overlap_bounds(graph, half, 3)]:
            assert reached <= bound.value < half
            assert recount[bound.source](graph, **bound.witness) == bound
            seen.add(bound.source)
    assert seen == recount.keys()


def test_exactly_the_cliques_are_accepted_and_the_largest_is_found(small):
    for graph, optimum in small[::3]:
        cliques = [c for c in nx.enumerate_all_cliques(as_networkx(graph)) if len(c) > 1]
        subsets = (s for r in range(graph.n + 1) for s in itertools.combinations(range(graph.n), r))
        values = accepted(clique_bound, graph, zip(subsets))
        assert len(values) == len(cliques)
        assert optimum <= min(values) == clique_bound(graph, large_clique(graph)).value


@pytest.mark.parametrize("budget", [0, 30, 300])
def test_a_search_out_of_budget_still_returns_a_clique(larger, budget):
    for graph, reached in larger:
        assert clique_bound(graph, large_clique(graph, budget)).value >= reached


@pytest.mark.parametrize("bound", [walk_bound, odd_cycle_bound])
def test_every_walk_is_sound(small, larger, bound):
    for graph, reached in small:
        assert min(accepted(bound, graph, walks(graph)), default=reached) >= reached
    for graph, reached in larger:
        from_one_root = itertools.islice(walks(graph), graph.n)
        assert min(accepted(bound, graph, from_one_root), default=reached) >= reached


def test_any_overlapping_cliques_are_sound(small, larger):
    rng = random.Random(1)
    for graph, reached in small + larger:
        cliques = itertools.islice(nx.enumerate_all_cliques(as_networkx(graph)), 600)
        for size, group in itertools.groupby(cliques, len):
            every = list(group)
            for chosen in (every, rng.choices(every, k=4)) if size > 1 else ():
                assert overlap_bound(graph, rng.randrange(graph.n), chosen).value >= reached


def lightest_placement(graph, root, k, weights):
    """The weight of a tree whose vertices may share labels, by plain recursion."""
    n = graph.n

    def below(v, parent, label):
        children = (u for u in graph.neighbour_lists[v] if u != parent)
        return weights[label] + sum(
            min(below(u, v, (label + step) % n) for step in range(k, n - k + 1)) for u in children
        )

    return below(root, None, 0)


def test_weights_are_accepted_exactly_if_the_tree_is_too_heavy():
    rng, verdicts = random.Random(2), []
    for tree in (tree for n in range(2, 9) for tree in nx.nonisomorphic_trees(n)):
        graph = Graph.from_edges(len(tree) + rng.randint(0, 1), list(tree.edges))
        for _ in range(8):
            root, k = rng.randrange(graph.n), max(1, graph.n // 2 - rng.randint(0, 1))
            weights = rng.choices([0, 1, 10**9], k=graph.n)
            verdicts.append(lightest_placement(graph, root, k, weights) > sum(weights))
            assert accepted(weight_bound, graph, [(root, k, weights)]) == [k - 1] * verdicts[-1]
    assert set(verdicts) == {False, True}


def test_no_weights_refute_a_value_that_is_reached(small, larger):
    rng = random.Random(3)
    for graph, reached in small + larger:
        n = graph.n
        witnesses = [(root, reached, rng.choices([0, 1, 3], k=n)) for root in range(n)]
        assert not accepted(weight_bound, graph, witnesses)
    for graph, reached in (small + larger)[::6]:
        assert refute_by_weights(graph, reached) is None


def disjoint_paths(graph, sources, sinks):
    network = as_networkx(graph)
    network.add_edges_from([*(("s", v) for v in sources), *(("t", v) for v in sinks)])
    return [path[1:-1] for path in nx.node_disjoint_paths(network, "s", "t")]


@pytest.mark.parametrize("slack", range(1, 7))
def test_the_crossing_bound_is_sound_and_tight_on_the_densest_strips(slack):
    """Each has as many disjoint paths as its slack, so one step of error would show."""
    for n in range(8 * slack + 10 + slack % 2, 8 * slack + 20, 2):
        graph, order = cut_open(n, slack)
        planted_value = value_of(graph, np.arange(1, n + 1))
        paths = disjoint_paths(graph, order[:slack], order[-slack:])
        assert (planted_value, len(paths)) == ((n - slack) // 2, slack)
        spare = [[v] for v in order if not any(v in path for path in paths)]
        halves = [[*paths[1:], paths[0][:at], paths[0][at:]] for at in range(len(paths[0]) + 1)]
        for witness in [*halves, *([*paths, extra] for extra in spare)]:
            assert not accepted(crossing_bound, graph, [(order[0], witness)])
        assert all(bound.value >= planted_value for bound in crossing_bounds(graph, n))
        if slack > 2:
            assert crossing_bound(graph, order[0], paths).value == planted_value


def test_no_paths_refute_a_planted_labeling_of_a_tree():
    rng = random.Random(4)
    for _ in range(40):
        slack = rng.randint(2, 4)
        n = 2 * rng.randint(10, 20) + slack
        network = as_networkx(cut_open(n, slack)[0])
        nx.set_edge_attributes(network, {edge: rng.random() for edge in network.edges}, "weight")
        tree = nx.minimum_spanning_tree(network)
        graph, paths = Graph.from_edges(n, list(tree.edges)), []
        while len(paths) <= slack:
            piece = max(nx.connected_components(tree), key=len)
            paths.append(nx.shortest_path(tree, *rng.choices(sorted(piece), k=2)))
            tree.remove_nodes_from(paths[-1])
            if not tree:
                break
        else:
            assert not accepted(crossing_bound, graph, [(0, paths)])


def test_a_long_hole_is_refused():
    """This circulant has many paths round it, and a labeling that winds round with them."""
    graph = planted(41, 19, random.Random(0), keep=1)
    for root in range(graph.n):
        with pytest.raises(VerificationError, match="long hole"):
            crossing_bound(graph, root, [[0], [1], [2], [3]])


@pytest.mark.parametrize("d", range(1, 12))
def test_a_hypercube_is_recognised_however_it_is_numbered(d):
    cube = support.from_networkx(nx.hypercube_graph(d))
    cube = cube.renumbered(np.random.default_rng(d).permutation(cube.n))
    bound = hypercube_bound(cube, cube_order(cube))
    assert bound.evidence is Evidence.CHECKED
    assert bound.value == 2 ** (d - 1) - sum(math.comb(m, m // 2) for m in range(d - 1))
    assert d > 3 or bound.value == support.brute_force_optimum(cube)


def is_hypercube(graph):
    return bool(accepted(hypercube_theorem_bound, graph, [()]))


def test_only_hypercubes_are_recognised():
    for d, seed in itertools.product((3, 4), range(25)):
        cube = nx.hypercube_graph(d)
        rewired = nx.double_edge_swap(cube.copy(), 1 + seed % 3, seed=seed)
        assert is_hypercube(support.from_networkx(rewired)) == nx.is_isomorphic(rewired, cube)
    for part in nx.complete_graph(4), nx.complete_bipartite_graph(4, 4):
        assert not is_hypercube(support.from_networkx(nx.disjoint_union(part, part)))


def test_each_simple_bound_beats_the_simpler_ones_somewhere():
    complete = support.from_networkx(nx.complete_graph(6))
    assert clique_bound(complete, range(6)).value == 1
    padded = Graph.from_edges(12, complete.edges)
    assert clique_bound(padded, range(6)).value < min(accepted(walk_bound, padded, walks(padded)))
    star = support.AWKWARD_GRAPHS["star"]
    assert walk_bound(star, 0, 1).value == 1 < clique_bound(star, large_clique(star)).value
    pentagon = Graph.from_edges(20, list(nx.cycle_graph(5).edges))
    assert odd_cycle_bound(pentagon, 0, 5).value == 8
    assert min(accepted(walk_bound, pentagon, walks(pentagon))) > 8


def test_overlap_beats_the_simpler_bounds_on_a_triangulated_mesh():
    graph = support.from_networkx(nx.triangular_lattice_graph(6, 12))
    [bound] = overlap_bounds(graph, graph.n, 3)
    assert bound.value < simpler_bound(graph)


def test_crossing_beats_the_simpler_bounds_on_a_long_mesh():
    graph = mesh(26, 9)
    [bound] = crossing_bounds(graph, graph.n)
    assert bound.value == 112 == crossing_bound(graph, 0, rows(26, 9)).value
    assert bound.value < simpler_bound(graph)


def test_a_clique_of_low_degrees_is_found_beyond_the_budget():
    mesh = nx.triangular_lattice_graph(40, 80, with_positions=False)
    graph = support.from_networkx(nx.disjoint_union(mesh, nx.complete_graph(4)))
    assert len(large_clique(graph, budget=20_000)) == 4


def test_weights_beat_the_simpler_bounds_on_a_bushy_tree():
    graph = support.from_networkx(nx.balanced_tree(2, 5))
    bound = refute_by_weights(graph, simpler_bound(graph))
    assert bound.value < simpler_bound(graph)
    assert weight_bound(graph, **bound.witness) == bound


@pytest.mark.parametrize("seed", range(8))
def test_weights_find_the_better_of_two_centres_in_any_numbering(seed):
    tree = support.from_networkx(nx.full_rary_tree(2, 21))
    shuffled = tree.renumbered(np.random.default_rng(seed).permutation(tree.n))
    assert refute_by_weights(shuffled, 9).value == 8


def test_the_theorem_beats_the_simpler_bounds():
    cube = support.from_networkx(nx.hypercube_graph(5))
    assert hypercube_bound(cube, cube_order(cube)).value < simpler_bound(cube)


MESH, ROWS = mesh(10, 3), rows(10, 3)


@pytest.mark.parametrize(
    ("bound", "witness", "why"),
    [
        (clique_bound, ([0, 1, 3],), "not a clique"),
        (clique_bound, ([0],), "not a clique"),
        (clique_bound, ([0, 1, 1],), "listed twice"),
        (clique_bound, ([0, -29],), "whole number"),
        (clique_bound, ([0, True],), "whole number"),
        (walk_bound, (30, 1), "whole number"),
        (walk_bound, (0, 0), "whole number"),
        (walk_bound, (0, 1.5), "whole number"),
        (odd_cycle_bound, (0, 4), "no closed walk"),
        (odd_cycle_bound, (0, 5), "no closed walk"),
        (overlap_bound, (0, []), "no clique"),
        (overlap_bound, (0, [[0]]), "no clique"),
        (overlap_bound, (0, [[0, 1], [2]]), "differ in size"),
        (overlap_bound, (0, [[0, 1, 3]]), "lacks an edge"),
        (overlap_bound, (-1, [[0, 1]]), "whole number"),
        (crossing_bound, (0, []), "does not suit"),
        (crossing_bound, (0, [[v] for v in range(10)]), "does not suit"),
        (crossing_bound, (0, [*ROWS, ROWS[0]]), "listed twice"),
        (crossing_bound, (0, [*ROWS[1:], ROWS[0][::2]]), "broken"),
        (crossing_bound, (0, [*ROWS[1:], ROWS[0][:1]]), "avoid the median"),
        (crossing_bound, (0, [*ROWS, []]), "avoid the median"),
        (weight_bound, (0, 15, [1] * 29), "a weight for each"),
        (weight_bound, (0, 15, [1] * 30), "can be placed"),
        (weight_bound, (0, 15, [1, -1] * 15), "whole number"),
        (weight_bound, (0, 15, [2**62] * 30), "whole number"),
        (weight_bound, (0, 16, [1] * 30), "whole number"),
        (hypercube_bound, (range(30),), "not a hypercube"),
    ],
)
def test_a_false_witness_is_refused(bound, witness, why):
    with pytest.raises(VerificationError, match=why):
        bound(MESH, *witness)


def test_crossing_refuses_a_disconnected_graph():
    assert crossing_bound(MESH, 0, ROWS).value == 13
    assert not accepted(crossing_bound, Graph.from_edges(32, MESH.edges), [(0, ROWS)])

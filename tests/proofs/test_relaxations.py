"""The window encoding and the relaxations, under every symmetry break, against brute force."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Cadical195

import support
from cabp_backends.auto.finders.shared.colours import closest_ratio, simplest_ratio
from cabp_backends.auto.provers.witnesses.walks import walk_bounds
from cabp_backends.graphs.cliques import large_clique
from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.settings import Symmetry
from cabp_models.cnf.arcs import Placement, Stretch
from cabp_models.cnf.encodings import ENCODINGS
from cabp_models.cnf.formula import decode
from cabp_models.cnf.template import Template
from cabp_models.cnf.window import twin_pairs, window_formula
from cabp_models.model import Model, Within
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.formulas.relaxations import bucket_formula
from cabp_proofs.formulas.totalizer import exactly
from cabp_proofs.questions import bucket_question, colouring_question, exact_question
from support import value_of


def solver_for(formula):
    return Cadical195(bootstrap_with=[c for batch in formula.batches() for c in batch.tolist()])


def solution(formula):
    with solver_for(formula) as solver:
        return solver.get_model() if solver.solve() else None


def with_twins(seed):
    """A small graph in which some vertices are doubled, with or without an edge between them."""
    rng, graph = random.Random(seed), support.random_graph(seed, 2, 5)
    network = nx.empty_graph(graph.n)
    network.add_edges_from(graph.edges.tolist())
    for twin in range(graph.n, graph.n + 3):
        v = rng.randrange(twin)
        network.add_node(twin)
        network.add_edges_from([(twin, u) for u in [*network[v], *[v] * (rng.random() < 0.3)]])
    return support.from_networkx(network)


def any_cuts(n, rng):
    return [0, *sorted(rng.sample(range(1, n), rng.randint(1, n - 1)))]


def bucket_cuts(n, k, buckets):
    return sorted({j * k % n for j in range(-(buckets // 2), buckets - buckets // 2)})


def cuts_with_a_short_bucket(n, k, rng):
    return sorted({*any_cuts(n, rng), rng.randint(1, k)})


@pytest.fixture(scope="module")
def small():
    """Graphs with their optima."""
    graphs = [*support.AWKWARD_GRAPHS.values(), *map(with_twins, range(15))]
    graphs += (support.random_graph(seed) for seed in range(100, 120))
    return [(graph, support.brute_force_optimum(graph)) for graph in graphs]


@pytest.mark.parametrize("arcs", range(2, 6))
def test_a_run_keeps_out_exactly_the_edges_within_it(arcs):
    for first, length in itertools.product(range(arcs), range(1, arcs + 1)):
        placement = Placement(2, arcs, [Stretch(first, length)])
        placement.separate(np.array([[0, 1]]), [Stretch(first, length)])
        with solver_for(placement.assembly.formula()) as solver:
            for a, b in itertools.product(range(arcs), repeat=2):
                inside = (a - first) % arcs < length and (b - first) % arcs < length
                assert solver.solve([a + 1, arcs + b + 1]) != inside


@pytest.mark.parametrize("symmetry", Symmetry)
@pytest.mark.parametrize("anchored", [False, True])
def test_the_window_question_is_exact(small, symmetry, anchored):
    rng = random.Random(0)
    for graph, optimum in small:
        anchors = rng.sample(range(graph.n), 2) if anchored else None
        found = solution(
            exact_question("window", Model.maximising(graph), optimum, symmetry, anchors).formula
        )
        assert value_of(graph, decode(graph.n, found)) == optimum
        if optimum < graph.n // 2:
            question = exact_question(
                "window", Model.maximising(graph), optimum + 1, symmetry, anchors
            )
            assert (solution(question.formula), question.bound) == (None, optimum)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_anchors_keep_the_optimum_in_every_encoding(small, encoding):
    rng = random.Random(1)
    for graph, optimum in small[::2]:
        anchors = rng.sample(range(graph.n), 2)
        assert solution(
            exact_question(encoding, Model.maximising(graph), optimum, "dihedral", anchors).formula
        )


def test_twins_can_exchange_labels_and_are_never_restricted(small):
    rng, seen = random.Random(2), 0
    for graph, _ in small:
        anchors = tuple(rng.sample(range(graph.n), 2))
        for u, v in twin_pairs(Model(graph, 1, 1, anchors=anchors)).tolist():
            exchange = np.arange(graph.n)
            exchange[[u, v]] = v, u
            assert np.array_equal(graph.renumbered(exchange).edges, graph.edges)
            assert not {u, v} & {*anchors}
            seen += 1
    assert seen


@pytest.mark.parametrize("symmetry", Symmetry)
def test_side_constraints_lose_no_labeling(symmetry):
    rng, verdicts = random.Random(3), set()
    for graph in (g for g in map(with_twins, range(60)) if g.n <= 7):
        n = graph.n
        sides = tuple(
            Within(rng.randrange(n), *sorted(rng.choices(range(1, n + 1), k=2))) for _ in range(3)
        )
        labelings = np.array(list(itertools.permutations(range(1, n + 1))))
        for side in sides:
            label = labelings[:, side.vertex]
            labelings = labelings[(side.lowest <= label) & (label <= side.highest)]
        gaps = np.abs(labelings[:, graph.edges[:, 0]] - labelings[:, graph.edges[:, 1]])
        optimum = np.minimum(gaps, n - gaps).min(axis=1).max(initial=0)
        for k in range(1, n // 2 + 1):
            model = Model(graph, k, k, symmetry, sides, tuple(rng.sample(range(n), 2)))
            verdicts.add(possible := k <= optimum)
            assert bool(solution(window_formula(model))) == possible
            assert bool(solution(bucket_formula(model, range(n)))) == possible
            cuts = cuts_with_a_short_bucket(n, k, rng)
            assert not possible or solution(bucket_formula(model, cuts))
    assert verdicts == {False, True}


@pytest.mark.parametrize("n", range(1, 10))
def test_the_totalizer_accepts_exactly_its_count(n):
    for count in range(1, n + 1):
        template = Template(n)
        exactly(template, template.inputs, count)
        with Cadical195(bootstrap_with=template.clauses) as solver:
            for literals in itertools.product(*((v, -v) for v in template.inputs)):
                assert solver.solve(literals) == (sum(each > 0 for each in literals) == count)


def test_no_buckets_refute_the_optimum(small):
    rng = random.Random(4)
    for graph, optimum in small:
        n = graph.n
        own = [bucket_cuts(n, optimum, buckets) for buckets in (2, 5, 10)]
        for cuts in [*own, *(cuts_with_a_short_bucket(n, optimum, rng) for _ in range(4))]:
            question = bucket_question(
                Model.maximising(graph), optimum, rng.sample(range(n), 2), cuts
            )
            assert solution(question.formula)


def test_a_bucket_for_each_label_is_exact(small):
    for graph, optimum in small:
        if optimum < graph.n // 2:
            question = bucket_question(
                Model.maximising(graph), optimum + 1, [1, 0], list(range(graph.n))
            )
            assert (solution(question.formula), question.bound) == (None, optimum)


def is_colourable(graph, p, q, colours=()):
    if (v := len(colours)) == graph.n:
        return True
    taken = [colours[u] for u in graph.neighbour_lists[v] if u < v]
    free = (c for c in range(p if v else 1) if all(q <= abs(c - t) <= p - q for t in taken))
    return any(is_colourable(graph, p, q, (*colours, c)) for c in free)


def test_a_colouring_question_is_exact_and_its_bound_is_sound(small):
    rng, refuted = random.Random(5), 0
    for graph, optimum in small:
        for p in range(2, graph.n + 1):
            for q in range(1, p // 2 + 1):
                clique = rng.choice([large_clique(graph), rng.choice(graph.edges.tolist())])
                question = colouring_question(
                    Model.maximising(graph), p, q, rng.sample(clique, len(clique))
                )
                colourable = bool(solution(question.formula))
                assert question.bound < Fraction(graph.n * q, p) <= question.bound + 1
                assert colourable or question.bound >= optimum
                assert graph.n > 7 or colourable == is_colourable(graph, p, q)
                refuted += not colourable
    assert refuted


def test_the_simplest_ratio_has_the_fewest_colours():
    ratios = sorted({Fraction(p, q) for p in range(1, 11) for q in range(1, p + 1)})
    for low, high in itertools.combinations([Fraction(0), *ratios], 2):
        between = [r for r in ratios if low < r < high and r >= 2 and r.numerator <= 8]
        assert simplest_ratio(low, high, 8) == min(between, key=lambda r: r.numerator, default=None)


def test_the_closest_ratio_is_never_above_its_limit():
    closest = [closest_ratio(Fraction(182, 43), q) for q in (1, 4, 5, 9, 13)]
    assert closest == [4, 4, Fraction(21, 5), Fraction(38, 9), Fraction(55, 13)]


def counted(graph):
    bounds = [clique_bound(graph, large_clique(graph)), *walk_bounds(graph, graph.n // 2)]
    return min(bound.value for bound in bounds)


def test_colouring_beats_counting_on_a_graph_without_triangles():
    graph = Graph.from_edges(30, list(nx.mycielski_graph(4).edges))
    question = colouring_question(Model.maximising(graph), 3, 1, large_clique(graph))
    assert solution(question.formula) is None
    assert question.bound == 9 < counted(graph)


def test_buckets_beat_counting_on_a_bipartite_graph():
    graph = support.from_networkx(nx.hypercube_graph(4))
    k = counted(graph)
    question = bucket_question(Model.maximising(graph), k, [0, 1], bucket_cuts(graph.n, k, 10))
    assert len(question.parameters["cuts"]) < graph.n
    assert (solution(question.formula), question.bound) == (None, k - 1)


@pytest.mark.parametrize(
    ("question", "parameters"),
    [
        (colouring_question, (3, 2, [0, 1])),
        (colouring_question, (3, 0, [0, 1])),
        (colouring_question, (9, 1, [0, 1])),
        (colouring_question, (2, 1, [0, 1, 2])),
        (colouring_question, (2, 1, [0, 2])),
        (colouring_question, (2, 1, [0])),
        (bucket_question, (0, [0, 1], [0, 3])),
        (bucket_question, (5, [0, 1], [0, 3])),
        (bucket_question, (3, [1, 1], [0, 3])),
        (bucket_question, (3, [0, 8], [0, 3])),
        (bucket_question, (3, [0, 1], [0])),
        (bucket_question, (3, [0, 1], [1, 3])),
        (bucket_question, (3, [0, 1], [0, 3, 3])),
        (bucket_question, (3, [0, 1], [0, 5, 3])),
        (bucket_question, (3, [0, 1], [0, 8])),
    ],
)
def test_parameters_that_would_prove_nothing_are_refused(question, parameters):
    with pytest.raises(VerificationError):
        question(Model.maximising(support.AWKWARD_GRAPHS["even-cycle"]), *parameters)

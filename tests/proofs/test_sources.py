"""The arguments on every kind of problem, against enumeration."""

import itertools
import json
import random
from contextlib import suppress
from pathlib import Path

import networkx as nx
import pytest
from pysat.solvers import Cadical195

import support
from cabp.exporting.arguments import argument_in_words
from cabp_backends.auto.provers.counting_bounds import counting_bounds
from cabp_backends.auto.provers.witnesses.independence import independence_bounds
from cabp_backends.graphs.cliques import large_clique
from cabp_core.errors import VerificationError
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.arguments.independence import count_independent_sets, independence_bound
from cabp_proofs.arguments.line import line_cliques_bound, line_degree_bound
from cabp_proofs.bound import Bound
from cabp_proofs.check import check_witness
from cabp_proofs.sources import SOURCES
from problem_cases import CASES


def witnesses(model, rng):
    """True ones and false ones, for every argument whose witness is small."""
    n, edges = model.n, model.graph.edges.tolist()
    cliques = [c for c in nx.enumerate_all_cliques(nx.Graph(edges)) if len(c) > 1]
    yield from ((name, {}) for name in ("half-cycle", "line-length", "line-degree"))
    for _, group in itertools.groupby(cliques, len):
        group = list(group)
        yield "clique", {"vertices": group[0]}
        yield "overlap", {"root": group[0][0], "cliques": group}
        yield "line-cliques", {"cliques": group}
    for size in range(4):
        yield from (("hubs", {"hubs": hubs}) for hubs in itertools.combinations(range(n), size))
    for root, k in itertools.product(range(n), range(1, n)):
        yield "independence", {"root": root, "k": k}
        yield rng.choice(["walk", "odd-cycle"]), {"root": root, "steps": k}
        yield "weights", {"root": root, "k": k, "weights": rng.choices([0, 1], k=n)}
    for size in range(n + 1):
        yield "line-balance", {"side": rng.sample(range(n), size), "sweep": rng.sample(range(n), n)}
    for p, q in itertools.product(range(2, n + 1), (1, 2)):
        yield "circular-colouring", {"p": p, "q": q, "clique": cliques[-1]}
    for k in range(1, n):
        yield "sat:window", {"k": k, "symmetry": "dihedral", "anchors": rng.sample(range(n), 2)}


def proven(model, name, witness):
    with suppress(VerificationError):
        if SOURCES[name].is_sound_for(model):
            derived = SOURCES[name].derive(model, **witness)
            assert derived.host is model.host
            if isinstance(derived, Bound):
                assert f"above {derived.value}." in " ".join(argument_in_words(derived, model))
                return derived.value
            clauses = [clause for batch in derived.formula.batches() for clause in batch.tolist()]
            with Cadical195(bootstrap_with=clauses) as solver:
                return None if solver.solve() else derived.bound
    return None


def test_no_witness_proves_less_than_the_optimum():
    rng, tight = random.Random(0), set()
    for case in CASES:
        for name, witness in witnesses(case.model, rng):
            if (value := proven(case.model, name, witness)) is not None:
                assert value >= case.optimum, (case, name, witness)
                tight |= {(name, case.host)} if value == case.optimum else set()
    assert {name for name, host in tight if host == "line"} == {
        *("line-length", "line-degree", "line-cliques", "line-balance"),
        *("hubs", "independence", "circular-colouring", "sat:window"),
    }
    assert len(tight) == 18


def test_what_the_finders_report_is_accepted_by_the_checker():
    for case in CASES:
        model = case.model
        found = independence_bounds(model.graph, model.host, lambda: range(1, model.widest + 1))  # noqa: B023
        for bound in [*counting_bounds(model), *found]:
            witness = json.loads(json.dumps(bound.witness))
            assert check_witness(model, bound.source, witness, Path())[0] == bound
            assert bound.value >= case.optimum


def test_independent_sets_are_counted_exactly():
    for graph in (support.random_graph(seed, 5, 10) for seed in range(40)):
        rows = [sum(1 << u for u in neighbours) for neighbours in graph.neighbour_lists]
        for size in range(1, 6):
            sets = itertools.combinations(range(graph.n), size)
            count = sum(not any(rows[u] >> v & 1 for u in each for v in each) for each in sets)
            assert count_independent_sets(rows, size, 1000, 10**6) == count
            assert count_independent_sets(rows, size, 3, 10**6) == min(count, 3)


@pytest.mark.parametrize("host", Host)
def test_independence_is_tight_on_the_densest_graph_of_each_value(host):
    for n, k in itertools.product((12, 17), range(1, 6)):
        pairs = itertools.combinations(range(n), 2)
        far = [(u, v) for u, v in pairs if k <= v - u <= (n if host is Host.LINE else n - k)]
        graph = support.Graph.from_edges(n, far)
        bounds = independence_bounds(graph, host, lambda: range(1, 7))
        assert min(bound.value for bound in bounds) == k


def test_independence_beats_the_clique_on_a_dense_graph_and_keeps_to_its_budget():
    graph = support.from_networkx(nx.gnp_random_graph(120, 0.55, 0))
    *_, best = independence_bounds(graph, Host.CYCLE, lambda: range(1, 61))
    assert best.value < graph.n // len(large_clique(graph))
    with pytest.raises(VerificationError, match="too long"):
        independence_bound(graph, Host.CYCLE, **best.witness, budget=10)


@pytest.mark.parametrize("host", Host)
def test_hubs_halve_the_bound_of_a_clique_that_is_joined_to_most_vertices(host):
    graph = nx.complete_graph(12)
    graph.add_nodes_from(range(200))
    graph.add_edges_from(itertools.product(range(12), range(82, 200)))
    *_, best = counting_bounds(Model.maximising(support.from_networkx(graph), host=host))
    assert (best.source, best.value) == ("hubs", 6)


def test_each_bound_for_the_line_beats_the_other_somewhere():
    star, triangles = nx.star_graph(7), nx.disjoint_union_all([nx.cycle_graph(3)] * 4)
    star, triangles = support.from_networkx(star), support.from_networkx(triangles)
    assert line_degree_bound(star).value == 1 < line_cliques_bound(star, star.edges.tolist()).value
    *_, best = counting_bounds(Model.maximising(triangles, host="line"))
    assert (best.source, best.value) == ("line-cliques", 4)
    assert line_degree_bound(triangles).value > 4

"""Weights and Apart in `auto`, and spans with weights, against enumeration and recomputation."""

import itertools
import json
import random
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Cadical195

import cabp
from benchmarks.soundness import each_method_alone
from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.moves import VIOLATED, Tuning
from cabp_backends.auto.finders.distinct import swaps
from cabp_backends.auto.finders.first_fit import FirstFit, Layout
from cabp_backends.auto.finders.shared.recolouring import Recolouring
from cabp_backends.conformance.cases import KINDS, Case, random_case
from cabp_models.model import Model
from cabp_proofs.questions import differences_question

CASES = [random_case(seed) for seed in range(2 * KINDS)]
SAMPLE = Path(__file__).parents[2] / "proofs" / "differences_format_4"


def weighted(graph, seed=0, heaviest=4):
    rng = random.Random(seed)
    nx.set_edge_attributes(graph, {e: rng.randint(1, heaviest) for e in graph.edges}, "weight")
    return cabp.read_graph(graph, weighted=True)


def is_refuted(model, k, vertices):
    formula = differences_question(model, k, str(model.symmetry), vertices, []).formula
    clauses = [clause for batch in formula.batches() for clause in batch.tolist()]
    assert len(clauses) == formula.clauses
    with Cadical195(bootstrap_with=clauses) as solver:
        return not solver.solve()


def test_no_core_refutes_the_optimum_and_the_whole_graph_refutes_more():
    rng = random.Random(0)
    for case in CASES:
        model, n = case.model, case.instance.graph.n
        for size in range(1, n + 1) if case.optimum >= model.lowest_k else ():
            assert not is_refuted(model, case.optimum, rng.sample(range(n), size)), case
        says_all = case.shared and not case.no_hole and not case.any_ofs
        if says_all and case.optimum < model.widest:
            assert is_refuted(model, case.optimum + 1, rng.sample(range(n), n)), case


def test_shared_labels_have_no_lemmas():
    model = Model.maximising(cabp.read_graph(nx.path_graph(3)).graph, labels=2, shared=True)
    with pytest.raises(cabp.VerificationError, match="distinct labels"):
        differences_question(model, 1, "none", [0, 1, 2], [[0, 0, 1, 2]])


def test_each_method_alone_is_right_and_some_settle_the_problem():
    for case in CASES[:KINDS]:
        found = {}
        for name, alone in each_method_alone(case.model):
            best = alone.best
            assert best.labels is None or case.value_of(best.labels) == best.value, (case, name)
            assert best.bound.value >= case.optimum, (case, name)
            value = case.model.lowest_k - 1 if best.labels is None else best.value
            found[name] = value, best.bound.value
        settled = case.optimum, case.optimum
        assert found["sat:window"] == settled, case
        if not case.any_ofs:
            assert found["local-search"][0] == case.optimum, case
            assert case.no_hole or found.get("differences", settled) == settled, case


@pytest.mark.parametrize("host", ["cycle", "line"])
@pytest.mark.parametrize("kind", ["tabled", "sampled", "shared"])
def test_the_kernels_price_weights_and_apart(host, kind, monkeypatch):
    monkeypatch.setattr(swaps, "_MOST_VERTICES_FOR_A_TABLE", 99 * (kind == "tabled"))
    instance, k, rng = weighted(nx.gnm_random_graph(20, 60, seed=1)), 3, np.random.default_rng(0)
    ranges = {(v, v + 1): (v % 4, 3 + v % 5) for v in range(0, 19, 2)}
    aparts = [cabp.Apart(*pair, *limits) for pair, limits in ranges.items()]
    problem = cabp.Problem.stated(
        instance, host=host, labels=24, shared=kind == "shared", constraints=aparts
    )
    arena = Arena(Model.of(instance, problem))
    moves = (Recolouring if kind == "shared" else swaps.Swaps)(arena, rng)
    moves.begin(rng.permutation(arena.graph.n).astype(np.int32), k, Tuning(2, 5, 0.5, swaps=True))
    assert moves.run(1000) == 1000

    state, cost, violated = moves.state, np.zeros((arena.graph.n, 24), int), []
    weights = dict(zip(map(tuple, instance.graph.edges.tolist()), instance.weights, strict=True))
    for edge, (u, v) in enumerate(arena.graph.edges.tolist()):
        least, most = ranges.get((u, v), (0, 24))
        for moved, fixed in (u, v), (v, u):
            gaps = abs(np.arange(24) - state.position[fixed])
            lengths = gaps if host == "line" else np.minimum(gaps, 24 - gaps)
            miss = np.maximum(max(least, k * weights.get((u, v), 0)) - lengths, lengths - most)
            cost[moved] += state.priority[edge] * np.where(miss > 0, 2 + np.minimum(miss, 5), 0)
        violated += [edge] if miss[state.position[v]] > 0 else []
    assert sorted(state.violated[: state.counts[VIOLATED]]) == violated
    assert kind == "sampled" or np.array_equal(state.cost, cost)


def enumerated(instance, host, size, kind):
    return Case(instance, host, size=size, shared=kind != "distinct", no_hole=kind == "no-hole")


@pytest.mark.parametrize("host", ["cycle", "line"])
@pytest.mark.parametrize("kind", ["distinct", "shared"])
def test_a_labeling_shrinks_as_far_as_its_order_allows(host, kind):
    for seed in range(2):
        instance = weighted(nx.gnm_random_graph(4, 4, seed=seed), seed, 3)
        cases = {
            size: enumerated(instance, host, size, kind)
            for size in range(2 if kind == "shared" else 4, 15)
        }
        fewest = {}
        for size, case in cases.items():
            for labels, value in case.solutions.items():
                if value and len(set(labels)) == 4:
                    fewest.setdefault(tuple(np.argsort(labels)), size)
        first_fit = FirstFit(cases[14].model, 1, lambda: 1.0)
        valid = [each for each, value in cases[14].solutions.items() if value and len({*each}) == 4]
        for labels in random.Random(seed).sample(valid, 20):
            position, size = first_fit.shrunk(Layout(np.array(labels) - 1, 14))
            assert size <= fewest[tuple(np.argsort(labels))]
            assert cases[size].value_of(position + 1) >= 1


@pytest.mark.parametrize("kind", ["distinct", "shared", "no-hole"])
def test_a_weighted_span_agrees_with_enumeration(kind, tmp_path):
    for seed, host in enumerate(["cycle", "line"]):
        n, heaviest = (6, 2) if kind == "no-hole" else (4, 3)
        instance = weighted(nx.gnm_random_graph(n, 5, seed=seed), seed, heaviest)
        sizes = range(n if kind == "distinct" else 2, 7 if kind == "no-hole" else 13)
        span = next(size for size in sizes if enumerated(instance, host, size, kind).optimum)
        labels = {"shared": kind == "shared", "no_hole": kind == "no-hole"}
        found = cabp.span(instance, 1, host=host, time_limit=60, certificate=tmp_path, **labels)
        assert (found.span, found.status) == (span, "optimal")
        assert cabp.verify(instance, tmp_path).evidence == "checked"


def test_a_span_has_an_answer_however_short_its_time():
    instance = weighted(nx.gnm_random_graph(200, 2000, seed=0), heaviest=9)
    for host, shared in itertools.product(("cycle", "line"), (False, True)):
        found = cabp.span(instance, 2, host=host, shared=shared, time_limit=0.001)
        assert cabp.evaluate(instance, found) >= 2


def test_the_stored_core_still_checks_but_not_with_other_vertices(tmp_path):
    instance = weighted(nx.wheel_graph(7), heaviest=5)
    assert "differences" in cabp.verify(instance, SAMPLE).message
    index = shutil.copytree(SAMPLE, tmp_path / "edited") / "certificate.json"
    stored = json.loads(index.read_text())
    stored["witness"]["vertices"].reverse()
    index.write_text(json.dumps(stored))
    with pytest.raises(cabp.VerificationError, match="not proven"):
        cabp.verify(instance, index.parent)


@pytest.mark.parametrize("keywords", [{"polish": True}, {"iterations": 3}])
def test_the_heuristic_keeps_to_every_constraint(keywords):
    feasible = [case for case in CASES if case.optimum == case.model.highest_k and case.aparts]
    for case in feasible[:: len(feasible) // 3]:
        result = cabp.solve(case.instance, "heuristic", time_limit=60, **keywords, **case.keywords)
        assert case.value_of(list(result.labeling.values())) == result.value == case.optimum


def test_polishing_leaves_only_the_edges_tight_that_must_be():
    graph = nx.disjoint_union(nx.complete_graph(3), nx.path_graph(20))
    near = [cabp.Apart(3, 22, at_most=1)]
    result = cabp.solve(graph, labels=12, shared=True, constraints=near, polish=True, time_limit=60)
    gaps = [abs(result.labeling[u] - result.labeling[v]) for u, v in graph.edges]
    assert (result.value, gaps.count(4) + gaps.count(8)) == (4, 3)

"""Shared labels, with holes and without, against enumeration: every solver and every bound."""

import itertools
import json
import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Cadical195
from scipy.spatial import Delaunay

import cabp
import support
from adapters import ask, installed
from benchmarks.soundness import Alone
from cabp.exporting.arguments import argument_in_words
from cabp_backends.auto import heuristic, portfolio
from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.moves import VIOLATED, Tuning
from cabp_backends.auto.finders.shared import colourers
from cabp_backends.auto.finders.shared.colours import Core
from cabp_backends.auto.finders.shared.recolouring import Recolouring
from cabp_backends.backend import DecisionBackend, OptimizingBackend
from cabp_backends.job import Job
from cabp_backends.registry import backend_names, get_backend
from cabp_backends.solve import solve
from cabp_backends.supervisor.request import RunRequest
from cabp_backends.supervisor.run import Run
from cabp_core.settings import Settings
from cabp_models.compact import compact_size, lower_to_compact
from cabp_models.cumulative import cumulative_size, lower_to_cumulative
from cabp_models.linear import linear_size
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from cabp_proofs.check import check_witness
from cabp_proofs.sources import SOURCES
from problem_cases import SHARED_CASES
from released_plug_ins import UsesLowering

pytestmark = pytest.mark.filterwarnings("ignore:included file", "ignore:model inconsistency")

ADAPTERS = [
    f"{name}:{variant}" if variant else name
    for name in backend_names()
    if isinstance(backend := get_backend(name), DecisionBackend | OptimizingBackend)
    for variant in backend.variants or [""]
    if variant != "hall"
]
SHARING = [case for case in SHARED_CASES if case.model.shared]


def test_the_cases_have_every_mix_and_the_value_0():
    assert len({(c.host, c.no_hole, bool(c.allow), c.optimum > 0) for c in SHARING}) == 16
    assert max(case.optimum for case in SHARING) > 4


@pytest.mark.parametrize("spec", ADAPTERS)
def test_every_adapter_agrees_with_enumeration(spec):
    backend, slow = installed(spec), spec.startswith(("minizinc", "cplex-cp"))
    for case in SHARED_CASES[: 12 if slow else 120 if "sat" in spec else 32]:
        model, optimum = case.model, case.optimum
        if isinstance(backend, DecisionBackend):
            assert ask(backend, model.at(optimum + 1)).bounds == [optimum], case
            model = model.at(max(1, optimum))
        heard = ask(backend, model)
        assert max(map(case.value_of, heard.labelings), default=0) == optimum, case
        assert heard.upper_bound == optimum, case


def test_models_shrink_with_the_labels():
    graph = support.from_networkx(nx.cycle_graph(500))
    for no_hole in (False, True):
        model = Model.maximising(graph, labels=6, shared=True, no_hole=no_hole).at(2)
        assert cabp.lower_to_cnf(model).variables < 3 * 500 * 6
        for size, matrix in (
            (linear_size(model), cabp.lower_to_linear(model).matrix),
            (cumulative_size(model), lower_to_cumulative(model).matrix),
            (compact_size(model), lower_to_compact(model).matrix),
        ):
            assert size[:2] == matrix.shape[::-1]
            assert matrix.nnz <= size.nonzeros < 15 * 500 * 6


def test_what_counts_on_distinct_labels_is_refused(monkeypatch):
    with pytest.raises(cabp.InputError, match=r"sat:hall .* no holes"):
        cabp.solve(nx.path_graph(5), "sat:hall", labels=3, no_hole=True)
    monkeypatch.setattr("cabp_backends.registry._plug_in", lambda _: UsesLowering)
    monkeypatch.setattr(UsesLowering, "knows_problems", True)
    with pytest.raises(cabp.InputError, match="shared labels"):
        cabp.solve(nx.path_graph(5), "theirs", labels=3, shared=True)


def test_auto_agrees_with_enumeration_and_certifies_it(tmp_path):
    for case in SHARED_CASES[:48]:
        settings = Settings(time_limit=120, threads=1, symmetry=case.symmetry)
        result = solve(case.instance, "auto", settings, problem=case.problem, certificate=tmp_path)
        assert result.status == "optimal", (case, result.message)
        assert case.value_of(list(result.labeling.values())) == result.value == case.optimum, case
        checked = cabp.verify(case.instance, tmp_path)
        assert (checked.evidence, checked.upper_bound) == ("checked", case.optimum), case


def test_each_method_alone_is_right_and_is_of_use():
    useful = set()
    for case in SHARING[:32]:
        job = Job(case.model, Settings(threads=1), np.inf)
        methods = portfolio.Auto().methods(Run(RunRequest(case.model, job.settings)))
        for method in (each for each in methods if each.scope.covers(case.model.features)):
            rounds = 12 if method.name == heuristic.local_search.SOURCE else None
            method.task(
                replace(job, settings=replace(job.settings, iterations=rounds)),
                alone := Alone(case.model),
            )
            best = alone.best
            assert best.value <= case.optimum <= best.bound.value, (case, method.name)
            if rounds or method.name == "sat:window":
                assert best.value == case.optimum, (case, method.name)
            for bound in (each for each in alone.bounds if each.witness is not None):
                witness = json.loads(json.dumps(bound.witness))
                assert check_witness(case.model, bound.source, witness, Path())[0] == bound
                assert f"above {bound.value}." in " ".join(argument_in_words(bound, case.model))
            useful |= {method.name} if best.trace else set()
    assert len(useful) == 6  # all but Kempe chains, as greedy colouring is optimal on these


def test_kempe_chains_take_a_planar_graph_to_four_colours():
    triangles = Delaunay(np.random.default_rng(0).random((300, 2))).simplices
    graph = support.Graph.from_edges(300, [triangles[:, [a, a - 1]] for a in range(3)])
    job = Job(Model.maximising(graph, labels=12, shared=True), Settings(), np.inf)
    for task, value in (colourers.colour_greedily, 2), (colourers.colour_by_kempe_chains, 3):
        task(job, alone := Alone(job.model))
        assert alone.best.value == value


def witnesses(model, rng):
    n, edges = model.graph.n, model.graph.edges.tolist()
    cliques = [c for c in nx.enumerate_all_cliques(nx.Graph(edges)) if len(c) > 1]
    yield from ((name, {}) for name in ("half-cycle", "line-length", "no-hole-middle"))
    for _, group in itertools.groupby(cliques, len):
        group = list(group)
        yield "shared-clique", {"vertices": group[0]}
        yield "no-hole-cliques", {"cliques": group}
    for root, steps in itertools.product(range(n), range(1, n + 1)):
        yield "shared-odd-cycle", {"root": root, "steps": steps}
    for p, q in itertools.product(range(2, model.n + 1), (1, 2, 3)):
        yield "circular-colouring", {"p": p, "q": q, "clique": cliques[-1]}
        yield (
            "circular-colouring",
            {"p": p, "q": q, "clique": [0, 1], "within": rng.sample(range(n), n - 1)},
        )
    for k in range(1, model.n):
        yield "sat:window", {"k": k, "symmetry": "dihedral", "anchors": rng.sample(range(n), 2)}
        core = {"vertices": rng.sample(range(n), n - 1), "lemmas": []}
        yield "differences", {"k": k, "symmetry": "dihedral", **core}


def test_no_witness_proves_less_than_the_optimum():
    rng, tight = random.Random(0), set()
    for case in SHARING:
        for name, witness in witnesses(case.model, rng):
            with suppress(cabp.CabpError):
                if SOURCES[name].is_sound_for(case.model):
                    derived = SOURCES[name].derive(case.model, **witness)
                    if not isinstance(derived, Bound):
                        clauses = [c for batch in derived.formula.batches() for c in batch.tolist()]
                        with Cadical195(bootstrap_with=clauses) as solver:
                            if solver.solve():
                                continue
                    value = derived.value if isinstance(derived, Bound) else derived.bound
                    assert value >= case.optimum, (case, name, witness)
                    tight |= {name} if value == case.optimum else set()
    usable = {name for name, s in SOURCES.items() if any(s.is_sound_for(c.model) for c in SHARING)}
    assert tight == {name for name in usable if not name.startswith("sat:")} | {"sat:window"}


@pytest.mark.parametrize("case", SHARING[:16])
def test_the_recolouring_kernel_keeps_its_tables_right(case):
    arena, rng, k = Arena(case.model), np.random.default_rng(0), case.optimum + 1
    moves = Recolouring(arena, rng)
    moves.begin(case.model.any_labeling() - 1, k, Tuning(2, 3, 0.5))
    assert moves.run(200) == 200
    state, size = moves.state, case.size
    cost = np.zeros_like(state.cost)
    for edge, ends in enumerate(arena.graph.edges):
        for v, u in (ends, ends[::-1]):
            cost[v] += (
                state.priority[edge] * state.penalty[0, size + np.arange(size) - state.position[u]]
            )
    holes = case.no_hole * (size - len(set(state.position)))
    assert np.array_equal(state.cost, cost)
    assert state.counts[VIOLATED] == (arena.lengths(state.position) < k).sum() + holes
    assert case.model.allowed(symmetry=False)[range(len(cost)), state.position].all()


@pytest.mark.parametrize(("p", "q"), [(3, 1), (7, 2), (8, 2), (11, 3)])
def test_peeled_vertices_always_find_a_colour(p, q):
    graph = support.from_networkx(nx.random_labeled_tree(40, seed=p))
    ratio = Fraction(p, q)
    core = Core(graph, ratio)
    model = Model.maximising(graph, labels=ratio.numerator, shared=True)
    assert core.graph is None
    assert model.value_of(core.extended() + 1) >= ratio.denominator


@pytest.mark.parametrize("name", ["auto", "heuristic", "sat", "cpsat", "highs"])
def test_value_0_is_a_true_answer(name):
    result = cabp.solve(nx.complete_graph(4), name, labels=3, no_hole=True, time_limit=60)
    assert (result.status, result.value, result.stop_reason) == ("optimal", 0, "proved")
    assert set(result.labeling.values()) == {1, 2, 3}
    assert cabp.Result.from_json(result.to_json()).value == 0


@pytest.mark.parametrize("no_hole", [False, True])
def test_polishing_spreads_shared_labels_and_keeps_the_value(no_hole):
    graph = nx.disjoint_union(nx.complete_graph(4), nx.path_graph(60))
    result = cabp.solve(graph, labels=12, shared=True, no_hole=no_hole, polish=True, time_limit=60)
    gaps = [abs(result.labeling[u] - result.labeling[v]) for u, v in graph.edges]
    assert result.value == 3
    assert 4 <= gaps.count(3) + gaps.count(9) <= 12  # by chance it would be about 21

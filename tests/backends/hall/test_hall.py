"""The Hall formula, its symmetry breaking, and the search that refutes it, against brute force."""

import gzip
import itertools
import random

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Cadical195

import support
from cabp_backends.hall import sections, solver
from cabp_backends.hall.attempt import HallAttempt
from cabp_backends.hall.symmetry import symmetry_parameters
from cabp_backends.parallel_checker import ParallelChecker
from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_instances.locate import load_instance
from cabp_models.model import Model
from cabp_proofs import refutation
from cabp_proofs.certificate import PROOF
from cabp_proofs.check import check_witness
from cabp_proofs.drat import Proof
from cabp_proofs.formulas.automorphisms import ascending_pairs
from cabp_proofs.formulas.hall import differences_of, hall_formula
from cabp_proofs.questions import hall_question
from cabp_proofs.refutation import Refutation
from problem_cases import CASES


def decided(model, k, folder, **turn):
    """Labels, or None once the checker has accepted the refutation."""
    attempt = HallAttempt(model.at(k), symmetry_parameters(model) | turn, certify=True)
    while (satisfiable := attempt.step()) is None:
        continue
    if satisfiable:
        assert model.value_of(attempt.labels()) >= k
        return attempt.labels()
    bound = attempt.refutation()
    (folder / PROOF).write_bytes(gzip.compress(bound.proof.read_bytes()))
    bound.proof.unlink()
    assert check_witness(model, bound.source, bound.witness, folder)[0].value == k - 1
    return None


def clauses_of(formula):
    return [clause for batch in formula.batches() for clause in batch.tolist()]


def refuted(model, k):
    attempt = HallAttempt(model.at(k), symmetry_parameters(model), certify=True)
    while attempt.step() is None:
        continue
    bound = attempt.refutation()
    question = hall_question(model, **bound.witness)
    proof = Proof.from_binary(bound.proof.read_bytes(), question.formula.variables)
    bound.proof.unlink()
    return bound, question, proof


def test_the_search_is_exact_on_every_kind_of_problem(tmp_path):
    for case in CASES:
        assert case.value_of(decided(case.model, case.optimum, tmp_path)) == case.optimum
        if case.optimum < case.model.widest:
            assert decided(case.model, case.optimum + 1, tmp_path) is None


def test_a_cycle_can_be_cut_open_anywhere_and_a_line_cannot(tmp_path):
    for turn, case in enumerate(CASES[:60]):
        turn = 1 + turn % (case.size - 1)
        if case.host == "line":
            with pytest.raises(VerificationError):
                decided(case.model, case.optimum, tmp_path, turn=turn)
        else:
            labels = decided(case.model, case.optimum, tmp_path, turn=turn)
            assert case.value_of(labels) == case.optimum


def test_the_search_is_exact_on_symmetric_graphs(tmp_path):
    graphs = [nx.circulant_graph(9, [1, 3]), nx.balanced_tree(2, 2), nx.wheel_graph(8)]
    graphs += nx.hypercube_graph(3), nx.grid_2d_graph(3, 3), nx.complete_bipartite_graph(3, 4)
    graphs += (nx.disjoint_union_all([part] * 3) for part in (nx.path_graph(3), nx.cycle_graph(3)))
    for graph in [*map(support.from_networkx, graphs), *support.AWKWARD_GRAPHS.values()]:
        model, optimum = Model.maximising(graph), support.brute_force_optimum(graph)
        assert decided(model, optimum, tmp_path) is not None
        assert optimum == model.widest or decided(model, optimum + 1, tmp_path) is None


@pytest.mark.parametrize("host", ["cycle", "line"])
def test_long_proofs_survive_restarts_and_forgetting(host, tmp_path, monkeypatch):
    for name in "_RESTART_UNIT", "_FIRST_CLAUSES", "_MORE_CLAUSES":
        monkeypatch.setattr(solver, name, 8)
    for seed in range(6):
        graph = support.from_networkx(nx.gnm_random_graph(22, 36 + 3 * seed, seed))
        model, k = Model.maximising(graph, host=host), 1
        while (labels := decided(model, k, tmp_path)) is not None:
            k = model.value_of(labels) + 1
        assert k > 3


def test_with_all_its_lemmas_the_formula_has_exactly_the_labelings():
    for case in (case for case in CASES if case.size <= 5):
        model = case.model.at(case.optimum)
        system, n, everyone = differences_of(model), model.n, np.arange(model.placed)
        lemmas = [
            [first, *vertices]
            for width in range(1, model.placed)
            for first in range(n - width + 1)
            for vertices in itertools.combinations(range(model.placed), width + 1)
        ]
        formula = hall_formula(system, lemmas)
        clauses = clauses_of(formula)
        assert len(clauses) == formula.clauses
        with Cadical195(bootstrap_with=clauses) as sat:
            for labels in map(np.array, itertools.product(range(n), repeat=model.placed)):
                exactly = system.at_least(everyone, labels), -system.at_least(everyone, labels + 1)
                good = case.solutions.get(tuple(labels + 1), 0) >= case.optimum
                expected = good and system.allowed[everyone, labels].all()
                assert sat.solve(np.concatenate(exactly).tolist()) == expected


def test_any_part_of_the_formula_follows_from_the_whole():
    rng = np.random.default_rng(0)
    for case in CASES:
        system = differences_of(case.model.at(case.optimum), [(0, 1)] * int(rng.integers(2)))
        whole = hall_formula(system, lemmas := [[1, 0, 1]])
        part = hall_formula(system, lemmas, rng.integers(1, whole.variables, size=8))
        assert len(clauses_of(part)) == part.clauses <= whole.clauses
        with Cadical195(bootstrap_with=clauses_of(whole)) as sat:
            assert not any(sat.solve([-each for each in clause]) for clause in clauses_of(part))


def test_a_proof_needs_only_a_part_of_its_formula_and_holds_for_the_whole():
    graph = nx.disjoint_union(nx.wheel_graph(6), nx.path_graph(60))
    model = Model.maximising(support.from_networkx(graph))
    bound, question, proof = refuted(model, 17)
    assert proof.literals[0] == 1
    assert 10 * question.part(abs(proof.literals)).clauses < question.formula.clauses
    assert len(bound.witness["lemmas"]) < 10  # not one for each vertex that avoids the anchor
    for part in question.part, None:
        Refutation(question.formula, lambda: proof, part).check()


def test_exactly_the_automorphisms_are_accepted_and_together_they_keep_the_optimum():
    rng, seen = random.Random(0), 0
    for case in (case for case in CASES if case.instance.graph.n <= 5):
        model, graph = case.model, case.instance.graph
        order, allowed, pairs = rng.sample(range(graph.n), graph.n), model.allowed(), []
        for image in list(itertools.permutations(range(graph.n)))[1:]:
            moves = [[v, w] for v, w in enumerate(image) if v != w]
            keeps = np.array_equal(graph.renumbered(image).edges, graph.edges)
            try:
                pairs += ascending_pairs(model, order, [moves])
            except VerificationError:
                assert not keeps or model.label_sets().keys() & {v for v, _ in moves}
            else:
                assert keeps
                assert np.array_equal(allowed[list(image)], allowed)
        seen += len(pairs)
        assert any(
            all(labels[v] < labels[w] for v, w in pairs)
            and all(allowed[v, label - 1] for v, label in enumerate(labels))
            for labels, value in case.solutions.items()
            if value == case.optimum
        )
    assert seen > 50


def test_the_subtrees_of_a_tree_are_put_in_order():
    model = Model.maximising(support.from_networkx(nx.balanced_tree(2, 4)))
    assert len(symmetry_parameters(model)["automorphisms"]) >= 12


@pytest.mark.parametrize(
    "change",
    [
        {"lemmas": [[0, 1]]},
        {"lemmas": [[0, 1, 1]]},
        {"lemmas": [[0, 1, 6]]},
        {"lemmas": [[0, -1, 2]]},
        {"lemmas": [[-1, 1, 2]]},
        {"lemmas": [[5, 1, 2, 3]]},
        {"lemmas": [[0.5, 1, 2]]},
        {"automorphisms": [[]]},
        {"automorphisms": [[[3, 3]]]},
        {"automorphisms": [[[3, 4]]]},
        {"automorphisms": [[[3, 4], [4, 3], [3, 5]]]},
        {"automorphisms": [[[1, 2], [2, 1]]]},
        {"automorphisms": [[[3, 4], [4, 3]]], "order": [3, 4]},
        {"anchors": [0, 0]},
        {"k": 4},
        {"turn": 6},
    ],
)
def test_a_false_witness_is_refused(change):
    model = Model.maximising(Graph.from_edges(6, [(0, leaf) for leaf in range(1, 6)]))
    witness = {"k": 2, "symmetry": "dihedral", "anchors": [0, 1], "order": list(range(6))}
    witness |= {"automorphisms": [[[3, 4], [4, 3]]], "lemmas": [[0, 1, 2]]}
    assert hall_question(model, **witness).bound == 1
    with pytest.raises(VerificationError):
        hall_question(model, **witness | change)


def test_each_section_of_a_proof_is_checked_with_its_own_lemmas(monkeypatch):
    monkeypatch.setattr(sections, "_LEMMAS_IN_A_SECTION", 5)
    monkeypatch.setattr(refutation, "_FEWEST_ADDED", 1)
    monkeypatch.setattr(refutation, "_LEAST_SHARE", 0)
    model = Model.of(load_instance("3dmesh_3_3_3"))
    bound, question, proof = refuted(model, 10)
    told = []
    checker = ParallelChecker(2, on_progress=lambda passed, count: told.append(count))
    Refutation(question.formula, lambda: proof, question.part).check(checker)
    assert told[-1] == len(proof.units(1)) + 1 > 3
    Refutation(question.formula, lambda: proof).check()  # as an outside checker sees it
    swapped = hall_question(model, **bound.witness | {"lemmas": bound.witness["lemmas"][::-1]})
    with pytest.raises(VerificationError, match="rejects steps"):
        Refutation(swapped.formula, lambda: proof, swapped.part).check()

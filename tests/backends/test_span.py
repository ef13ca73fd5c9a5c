"""The fewest labels for a distance, against enumeration, and its certificate."""

import itertools
import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import cabp
import support
from cabp_backends.auto import heuristic
from cabp_backends.auto.finders.distinct.narrowing import narrowed, widened
from cabp_backends.span_steps import Numbers, descending
from cabp_core.features import SHARED
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.span import write_span
from problem_cases import Case

SAMPLE = Path(__file__).parents[1] / "proofs" / "span_format_3"
KINDS = {"distinct": {}, "shared": {"shared": True}, "no-hole": {"no_hole": True}}


def enumerated_span(instance, distance, host, kind):
    n = instance.graph.n
    first, last = n if kind == "distinct" else 2, n if kind == "no-hole" else n * distance
    for size in range(first, last + 1):
        case = Case(instance, host, size, {}, shared=kind != "distinct", no_hole=kind == "no-hole")
        if case.optimum >= distance:
            return size
    return None


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("backend", "seeds"), [("auto", 8), ("sat", 1), ("cpsat", 1), ("highs", 1)]
)
def test_agrees_with_enumeration(backend, seeds, kind, tmp_path):
    for seed, host in itertools.product(range(seeds), ("cycle", "line")):
        instance = support.instance_of(support.random_graph(seed, 4, 6 if kind == "no-hole" else 4))
        distance = 1 + (seed + 1) % (2 if kind == "no-hole" else 3)
        found = cabp.span(
            instance,
            distance,
            backend,
            host=host,
            time_limit=60,
            certificate=tmp_path,
            **KINDS[kind],
        )
        expected = enumerated_span(instance, distance, host, kind)
        assert (found.span, found.status) == (expected, "optimal" if expected else "infeasible")
        checked = cabp.verify(instance, tmp_path)
        assert checked.evidence == "checked" or backend in ("cpsat", "highs")
        if expected:
            assert cabp.evaluate(instance, found) >= distance
            assert found.lower_bound == expected == found.problem.size(instance.graph.n)


@pytest.mark.parametrize("hard", [range(0), range(40, 41), range(37, 60), range(20, 90)])
def test_the_numbers_close_in_on_what_is_hard(hard):
    numbers, span = Numbers(2, 1000, guess=2), hard.stop or 40

    def answer(labels):
        if labels in hard:
            numbers.stalled.add(labels)
        elif labels >= span:
            numbers.most, numbers.guess = labels - 1, None
        else:
            numbers.least, numbers.guess = labels + 1, numbers.guess and 2 * labels

    steps = [answer(labels) for labels in iter(numbers.next_to_glance_at, None)]
    numbers.stalled.clear()
    steps += [answer(labels) for labels in iter(numbers.next_to_work_on, None)]
    assert (numbers.least, numbers.most + 1) == (hard.start or 40, span)
    assert len(steps) < 30


def test_a_descent_strides_to_the_span_and_refutes_with_every_method():
    numbers, steps = Numbers(2, 1000), []
    for step in descending(numbers, 10.0, lambda: 10.0):
        steps.append(step)
        if step.labels >= 40:
            numbers.most = step.labels - 1
        elif step.searches_only:
            numbers.stalled.add(step.labels)
        else:
            numbers.least = step.labels + 1
    assert (numbers.least, numbers.most + 1) == (40, 40)
    assert len(steps) < 30


def span_of_the_best_order(graph, distance):
    def span_of(order):
        labels = {}
        for v in order:
            near = [labels[u] + distance for u in graph.neighbour_lists[v] if u in labels]
            labels[v] = max([max(labels.values(), default=0) + 1, *near])
        return labels[order[-1]]

    return min(map(span_of, itertools.permutations(range(graph.n))))


@pytest.mark.parametrize("distance", [20, 700])
def test_a_large_distance_on_a_line_agrees_with_every_order(distance):
    for seed in range(4):
        graph = support.random_graph(seed, 6, 6)
        found = cabp.span(support.instance_of(graph), distance, host="line", time_limit=60)
        assert (found.span, found.status) == (span_of_the_best_order(graph, distance), "optimal")


def test_a_narrowed_labeling_keeps_the_distance_when_widened():
    graph, k = support.from_networkx(nx.path_graph(9)), 20
    for labels in (21, 23, 42, 65):
        smaller_ones = narrowed(Model.maximising(graph, host=Host.LINE, labels=labels).at(k))
        assert smaller_ones
        for smaller in smaller_ones:
            narrow = np.arange(smaller.n)
            wide = widened(narrow, smaller.k, k)
            assert smaller.n >= graph.n
            assert (len(set(wide)), wide.max()) == (smaller.n, labels - 1)
            is_far = np.subtract.outer(narrow, narrow) >= smaller.k
            assert (np.subtract.outer(wide, wide)[is_far] >= k).all()


def test_the_narrowed_search_alone_labels_a_crowded_line(monkeypatch):
    monkeypatch.setattr(heuristic, "_SWAPS", SHARED)  # so no other search applies
    monkeypatch.setattr(heuristic, "_START", heuristic._FIRST_FIT)
    monkeypatch.setattr(heuristic, "glance", lambda run: None)
    graph = nx.complete_multipartite_graph(4, 4, 4)
    asked = {"host": "line", "labels": 1010, "k_range": (500, 500), "time_limit": 60}
    result = cabp.solve(graph, "heuristic", **asked)
    assert result.value == 500
    assert "narrowed-search" in [point.source for point in result.trace]


@pytest.mark.parametrize(("loose", "span"), [(21, 28), (20, 29)])
def test_no_holes_at_a_ratio_between_whole_numbers(loose, span):
    # At exactly 7/2 the twins of this graph coincide, so they fill only 7 of the 28 labels.
    graph = nx.lexicographic_product(nx.circulant_graph(7, [2, 3]), nx.empty_graph(2))
    graph.add_nodes_from(range(loose))
    found = cabp.span(graph, 8, no_hole=True, time_limit=60)
    assert (found.span, found.status) == (span, "optimal")


def test_a_triangulated_mesh_is_settled_by_its_colouring_and_a_triangle():
    found = cabp.span(nx.triangular_lattice_graph(20, 30), 1000, shared=True, time_limit=60)
    assert (found.span, found.status, found.peak_memory_mb) == (3000, "optimal", 0)


def test_the_stored_sample_still_checks():
    asked = {"shared": True, "host": "line", "distance": 3}
    checked = cabp.verify(nx.wheel_graph(6), SAMPLE, require_optimal=True, **asked)
    assert (checked.span.span, checked.span.distance) == (10, 3)


@pytest.fixture(scope="module")
def certificate_of_a_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    cabp.span(nx.wheel_graph(6), 3, host="line", shared=True, certificate=folder, time_limit=60)
    return folder


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        ({"distance": 4}, "do not follow"),
        ({"distance": 2}, "bound for 9 labels is only 2"),
        ({"lower_bound": 11}, "below its lower bound"),
        ({"lower_bound": 9, "status": "feasible"}, "for another problem"),
        ({"value": 4, "upper_bound": 9, "distance": 4}, "has value 3"),
    ],
)
def test_an_edited_certificate_is_rejected(edit, complaint, certificate_of_a_wheel, tmp_path):
    shutil.copytree(certificate_of_a_wheel, tmp_path, dirs_exist_ok=True)
    index = tmp_path / "certificate.json"
    index.write_text(json.dumps(json.loads(index.read_text()) | edit))
    with pytest.raises(cabp.VerificationError, match=complaint):
        cabp.verify(nx.wheel_graph(6), tmp_path)


def test_an_ending_of_the_back_end_ends_the_search(tmp_path):
    ring = nx.cycle_graph(400)
    found = cabp.span(ring, 3, "minizinc:nonesuch", shared=True, certificate=tmp_path)
    assert (found.status, found.stop_reason, found.lower_bound) == ("unknown", "unavailable", 6)
    write_span(tmp_path, found)
    for claim in found, tmp_path:
        with pytest.raises(cabp.VerificationError, match="no labeling to check; the lower bound 6"):
            cabp.verify(ring, claim)


def test_a_span_never_passes_for_the_best_value(caplog):
    ring = nx.cycle_graph(9)
    found = cabp.span(ring, 1)
    assert cabp.verify(ring, found, require_optimal=True, distance=1).span.span == 9
    with pytest.raises(cabp.VerificationError, match="state that distance"):
        cabp.verify(ring, found, require_optimal=True)
    with pytest.raises(cabp.VerificationError, match="not a span for distance 2"):
        cabp.verify(ring, found, distance=2)
    cabp.verify(ring, found, host="cycle", require_checked=True)
    assert "own distance, 1" in caplog.text
    with pytest.raises(cabp.InputError, match="a span is not confirmed"):
        cabp.confirm(ring, found)


def test_a_proven_span_holds_a_valid_result_and_a_checked_certificate(tmp_path):
    graph = nx.petersen_graph()
    found = cabp.span(graph, 4, certificate=tmp_path, time_limit=60)
    assert (found.stop_reason, found.to_json()["stop_reason"]) == ("proved", "proved")
    assert cabp.verify(graph, found.result).value >= 4
    assert cabp.verify(graph, tmp_path, require_optimal=True, distance=4).span.span == found.span


def test_a_distance_that_needs_too_many_labels_says_so():
    found = cabp.span(nx.complete_graph(3), 40_000, shared=True, time_limit=60)
    assert (found.status, found.stop_reason) == ("unknown", "range_exhausted")
    assert "coarser scale" in found.message

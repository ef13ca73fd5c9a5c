"""The fewest labels for a distance, against enumeration, and its certificate."""

import itertools
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest

import cabp
import support
from cabp_backends.span_steps import Numbers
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

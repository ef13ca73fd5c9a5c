import json
from dataclasses import replace

import pytest

from cabp_compare.plan.columns import PlannedColumn
from cabp_compare.plan.making import make_plan
from cabp_compare.store.folder import Store
from cabp_compare.store.stored_run import StoredRun
from cabp_core.errors import InputError
from cabp_core.problem import Problem
from cabp_core.result import Cause, Result, StopReason
from sweeps import PATH, add, planned, result_of


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize("stop", sorted(set(StopReason) - {StopReason.PROVED}), ids=str)
def test_only_what_may_go_better_is_tried_again(store, stop):
    add(store, planned(), stop=stop)
    again = stop in ("unavailable", "license_limit", "error", "interrupted")
    assert bool(store.unfinished([planned()])) == again


def test_a_new_attempt_takes_the_place_of_the_old_one_which_is_kept(store):
    add(store, planned(), 2, stop=StopReason.INTERRUPTED)
    add(store, planned(seed=1), 1)
    other = store.results_file.read_bytes().splitlines()[1]
    add(store, planned(), 3)
    assert [line["value"] for line in lines(store.results_file)] == [1, 3]
    assert store.results_file.read_bytes().startswith(other)
    assert [line["value"] for line in lines(store.folder / "set-aside.jsonl")] == [2]


def test_a_renamed_graph_is_not_run_again_but_a_twin_gets_its_own_row(store):
    add(store, planned(), 3)
    twin = replace(PATH, name="twin")
    assert not store.unfinished(make_plan([twin], [PlannedColumn("sat")], {}))
    [missing] = store.unfinished(make_plan([PATH, twin], [PlannedColumn("sat")], {}))
    add(store, missing, 3)
    assert [result.instance for result in store.results()] == ["path", "twin"]


def test_a_file_torn_anywhere_keeps_its_whole_lines(store):
    runs = [planned(seed=seed) for seed in range(2)]
    for run in runs:
        add(store, run, 2)
    whole = store.results_file.read_bytes()
    first = whole.index(b"\n")
    for cut in (0, 1, 40, first - 1, first, first + 1, first + 9, len(whole) - 2, len(whole) - 1):
        store.results_file.write_bytes(whole[:cut])
        reopened = Store(store.folder)
        missing = reopened.unfinished(runs)
        assert len(missing) == (cut < first) + (cut < len(whole) - 1)
        for run in missing:
            add(reopened, run, 2)
        assert store.results_file.read_bytes().rstrip() == whole.rstrip()


@pytest.mark.parametrize(
    ("text", "why"), [('{"id": 1}\n', "does not hold cabp"), ('{"format": 99}\n', "newer version")]
)
def test_someone_elses_file_is_left_alone(store, text, why):
    store.results_file.write_text(text)
    with pytest.raises(InputError, match=why):
        store.results()
    assert store.results_file.read_text() == text


def test_what_another_runner_adds_or_replaces_is_seen(store):
    other = Store(store.folder)
    add(store, planned(), 1, stop=StopReason.INTERRUPTED)
    add(store, planned(seed=1), 1)
    assert len(other.results()) == 2
    add(store, planned(), 3)
    add(store, planned(seed=2), 2)
    assert [result.value for result in other.results()] == [1, 3, 2]


def test_a_stored_line_is_parsed_once(tmp_path, monkeypatch):
    parsed, parse = [], Result.from_json
    monkeypatch.setattr(Result, "from_json", lambda data: parsed.append(1) or parse(data))
    store = Store(tmp_path)
    for seed in range(20):
        add(store, planned(seed=seed), 2)
    assert len(store.results()) == len(parsed) == 20


def test_many_failures_are_dropped_at_once_and_nothing_else_is(store, monkeypatch):
    monkeypatch.setattr("cabp_compare.store.folder._MOST_LINES_REPLACED_SINGLY", 1)
    runs = [planned(seed=seed) for seed in range(4)]
    for run, value in zip(runs[:3], (None, None, 1), strict=True):
        add(store, run, value, stop=StopReason.ERROR)
    add(store, runs[3])
    store.drop_many_failures(runs)
    assert [result.settings.seed for result in store.results()] == [2, 3]


def test_another_problem_or_variant_is_another_run(store):
    store.add(planned(), replace(result_of(planned(), 3), solver_seconds=0.5))
    others = [replace(planned(), problem=Problem("line")), replace(planned(), variant="seq")]
    others.append(replace(planned(), shuffled=True))
    assert store.unfinished([planned(), *others]) == others


@pytest.mark.parametrize(
    ("backend", "missing", "variant"),
    [
        ("cpsat", ["cpu_seconds", "solver_seconds"], "alldifferent"),
        ("cpsat", ["cpu_seconds"], None),
        ("gurobi", ["cpu_seconds"], "compact"),
        ("gurobi", [], None),
        ("sat", ["cpu_seconds", "solver_seconds"], None),
    ],
)
def test_a_run_under_an_outdated_default_answers_only_for_that_variant(backend, missing, variant):
    run = planned(backend=backend)
    line = replace(result_of(run, 2), solver_seconds=1).to_json()
    stored = StoredRun.from_json({key: line[key] for key in line if key not in missing})
    assert run.is_answered_by(stored) == (variant is None)
    assert replace(run, variant=variant).is_answered_by(stored)


@pytest.mark.parametrize(("value", "again"), [(2, True), (3, False)])
def test_a_run_that_lost_its_time_to_compiling_is_made_again(store, value, again):
    store.add(planned(), replace(result_of(planned(), value), causes=(Cause.COMPILING,)))
    assert bool(store.unfinished([planned()])) == again


def test_a_run_is_claimed_by_one_runner_at_a_time(store):
    other = Store(store.folder)
    claim = store.claim(planned())
    assert other.claim(planned()) is None
    assert other.claim(planned(seed=1))
    claim.close()
    assert other.claim(planned())


def test_a_damaged_graph_is_not_believed_and_is_stored_again(store):
    store.keep_graph(PATH)
    [file] = store.folder.glob("graphs/*.json")
    file.write_text(file.read_text().replace("[0,1]", "[0,2]"))
    assert store.instance("path", PATH.sha256) is None
    store.keep_graph(PATH)
    assert store.instance("path", PATH.sha256).graph.edges.tolist() == PATH.graph.edges.tolist()

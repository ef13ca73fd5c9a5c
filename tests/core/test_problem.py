"""Stating a problem: its one form, its evaluator, and demands that cannot be met."""

import itertools
import json
import random
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import support
from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.problem import PLAIN, LabelSet, Problem
from cabp_core.problem.matching import (
    TooFewLabels,
    TooFewVertices,
    covering_labels,
    distinct_labels,
)
from cabp_core.result import Result
from cabp_core.settings import Settings
from cabp_core.verification import verify_results
from problem_cases import CASES

PATH = Instance("path", support.from_networkx(nx.path_graph(4)), ("a", "b", "c", "d"))
# Files of format 2 are in users' hands: this one must stay readable, unedited.
STORED = json.loads(Path(__file__).with_name("result_format_2.json").read_text())


@pytest.mark.parametrize("labels", ["1..3,5", "5; 1-2 3", [5, 1, 2, 3, 3], np.array([1, 2, 3, 5])])
def test_a_set_of_labels_has_one_form(labels):
    parsed = LabelSet.of(labels)
    assert (str(parsed), list(parsed), parsed.gaps) == ("1..3,5", [1, 2, 3, 5], ((4, 4),))


def test_equal_problems_compare_equal():
    assert Problem.stated(PATH, labels=4, allow={"a": range(1, 5)}) == PLAIN
    added_up = Problem.stated(PATH, allow=[("b", 1), ("a", [2]), ("b", "3..4")])
    assert added_up == Problem.stated(PATH, fix={"a": 2}, allow={"a": "1..2", "b": {1, 3, 4}})
    assert Problem.from_json(json.loads(json.dumps(added_up.to_json()))) == added_up


def test_vertices_that_print_alike_stay_apart():
    instance = Instance("mixed", PATH.graph, (1, "1", (0, 1), 2))
    problem = Problem.stated(instance, fix={"1": 4, (0, 1): 2, 1: 3})
    fixed = {
        v: labels.lowest for v, labels in problem.on(instance).allowed_by_index(instance).items()
    }
    assert fixed == {0: 3, 1: 4, 2: 2}


@pytest.mark.parametrize(
    ("demands", "complaint"),
    [
        ({"fix": {"a": 2, "c": 2, "d": 1}}, "vertices 'a' and 'c' cannot share the label 2"),
        ({"allow": {"a": "1,3", "b": "1,3", "c": "1..3", "d": 3}}, "'a', 'b' and 'd' have only 2"),
        ({"fix": [("a", 1), ("a", 2)]}, "'a' is fixed to both 1 and 2"),
        ({"fix": {"a": 1}, "allow": {"a": "2..3"}}, "'a' is fixed to 1, but allowed only 2..3"),
        ({"fix": {"a": [1, 2]}}, "'a' can be fixed to one label"),
        ({"fix": {"z": 1}}, "unknown vertex 'z'"),
        ({"fix": {"a": 5}}, "'a' cannot have the label 5"),
        ({"allow": {"a": "0..2"}}, "'a' cannot have the label 0"),
        ({"allow": {"a": []}}, "'a' is allowed no label"),
        ({"allow": {"a": "3..1"}}, "'a'.*backwards"),
        ({"fix": {"a": 1.5}}, "'a'.*whole number"),
        ({"fix": "a=1"}, "map vertices to labels"),
        ({"labels": 3}, "too few for the 4 vertices"),
        ({"labels": 10**9}, "too many"),
        ({"host": "lines"}, "did you mean 'line'"),
    ],
)
def test_impossible_demands_are_named(demands, complaint):
    with pytest.raises(InputError, match=complaint):
        Problem.stated(PATH, **demands)


def test_the_matching_agrees_with_brute_force():
    rng, verdicts = random.Random(0), set()
    for _ in range(200):
        sets = [rng.sample(range(1, 7), rng.randint(1, 3)) for _ in range(rng.randint(1, 6))]
        possible = any(len({*choice}) == len(sets) for choice in itertools.product(*sets))
        verdicts.add(possible)
        if possible:
            chosen = distinct_labels(list(map(LabelSet.of, sets)))
            assert len({*chosen}) == len(sets)
            assert all(label in own for label, own in zip(chosen, sets, strict=True))
            continue
        with pytest.raises(TooFewLabels) as conflict:
            distinct_labels(list(map(LabelSet.of, sets)))
        between_them = {label for place in conflict.value.places for label in sets[place]}
        assert between_them == {*conflict.value.labels}
        assert len(between_them) < len(conflict.value.places)
    assert verdicts == {True, False}


def test_the_evaluator_is_the_definition():
    for case in CASES[:24]:
        everything = itertools.permutations(range(1, case.size + 1), case.instance.graph.n)
        for labels in itertools.islice(everything, 0, None, 37):
            if labels in case.solutions:
                assert case.problem.value_of(case.instance, labels) == case.solutions[labels]
            else:
                with pytest.raises(VerificationError, match=r"fixed to|allowed only"):
                    case.problem.value_of(case.instance, labels)


def test_format_2_is_read_and_written_unchanged():
    result = Result.from_json(STORED)
    assert {key: result.to_json()[key] for key in STORED} == STORED
    assert verify_results(PATH, [result]).value == 3


@pytest.mark.parametrize(
    "edit", [{"format": 1}, {"problem": None}, {"problem": STORED["problem"] | {"weights": 1}}]
)
def test_a_problem_is_never_read_in_part(edit):
    with pytest.raises(InputError, match="malformed"):
        Result.from_json(STORED | edit)


@pytest.mark.parametrize(
    "edit", [{"host": "cycle"}, {"labels": None}, {"allowed": {"a": "1"}}, {"allowed": {"z": "1"}}]
)
def test_a_result_fails_with_its_problem_edited(edit):
    with pytest.raises(VerificationError):
        verify_results(PATH, [Result.from_json(STORED | {"problem": STORED["problem"] | edit})])


def test_results_of_other_problems_are_not_compared():
    line = Result.from_json(STORED)
    labeling = dict(zip("abcd", [1, 3, 2, 4], strict=True))
    plain = replace(line, problem=PLAIN, labeling=labeling, value=1, upper_bound=1)
    assert verify_results(PATH, [line, plain]).value == 3
    assert verify_results(PATH, [line, plain], PLAIN).value == 1
    with pytest.raises(VerificationError, match="another problem"):
        verify_results(PATH, [line], PLAIN)


def test_polish_is_stored_only_when_asked_for():
    assert "polish" not in Settings().to_json()
    assert Settings.from_json(Settings(polish=True).to_json()).polish


def test_long_windows_are_matched_without_listing_their_labels():
    far = 10**8
    windows = [LabelSet.of(f"{start}..{start + far},{3 * far}") for start in range(1, 50)]
    crowd = [LabelSet.of("7..8"), LabelSet.of("7,9"), LabelSet.of("8..9"), LabelSet.of("7..9")]
    with pytest.raises(TooFewLabels) as refusal:
        distinct_labels([*windows, *crowd])
    assert (refusal.value.places, str(refusal.value.labels)) == ([49, 50, 51, 52], "7..9")
    with pytest.raises(TooFewVertices, match="only 52"):
        covering_labels([*windows, *crowd], 3 * far, 0)

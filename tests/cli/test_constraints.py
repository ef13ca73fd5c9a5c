"""Weights and constraints as a user states them, stores them and checks them."""

import gzip
import itertools
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest

import cabp
from cabp import AnyOf, Apart
from cabp.cli.main import main
from cabp_core.problem import decomposition

SONGS = [("intro", "verse"), ("verse", "chorus"), ("chorus", "outro")]
CHANNELS = "from,to,km,separation\nann,bob,7,3\nbob,cy,2,1\ncy,ann,4,2\ncy,di,9,2\n"
STORED = Path(__file__).with_name("constraints_format_4")


class Before(cabp.Constraint):
    def __init__(self, first, second):
        self.first, self.second = first, second

    def decompose(self, labels):
        for label in range(1, labels + 1):
            yield AnyOf({self.first: range(1, label), self.second: range(label + 1, labels + 1)})


class Made(cabp.Constraint):
    def __init__(self, parts):
        self.parts = parts

    def decompose(self, labels):
        return self.parts(self)


@pytest.fixture
def channels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("channels.csv").write_text(CHANNELS)
    return "channels.csv"


def test_a_constraint_of_ones_own_is_stored_as_primitives():
    order = Made(lambda _: [Before("outro", "verse"), Before("verse", "intro")])
    result = cabp.solve(SONGS, "sat", host="line", labels=7, constraints=[order])
    labels = result.labeling
    assert (result.status, result.value) == ("optimal", 4)
    assert labels["outro"] < labels["verse"] < labels["intro"]
    stored = json.loads(json.dumps(result.to_json()))
    assert (stored["format"], "Before" in json.dumps(stored)) == (4, False)
    assert cabp.Result.from_json(stored).problem == result.problem
    assert cabp.evaluate(SONGS, labels, **result.problem.keywords) == 4
    with pytest.raises(cabp.VerificationError, match="none of these"):
        cabp.evaluate(SONGS, {v: 8 - labels[v] for v in labels}, **result.problem.keywords)


def test_the_order_of_constraints_and_of_edges_makes_no_other_problem():
    edges = [("a", "b", {"weight": 2}), ("b", "c", {"weight": 1}), ("c", "d", {"weight": 3})]
    own = [Apart("a", "d", 1), AnyOf({"a": 1, "b": "2..9"}), Apart("b", "d", at_most=1)]
    other = [Apart("d", "b", at_most=1), AnyOf({"b": [2, 3, 4], "a": 1}), Apart("d", "a", 1)] * 2
    first, second, heavier = (
        cabp.Problem.stated(cabp.read_graph(nx.Graph(each), weighted=True), constraints=stated)
        for each, stated in [
            (edges, own),
            (edges[::-1], other),
            ([*edges, ("a", "b", {"weight": 3})], own),
        ]
    )
    assert first == second != heavier


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        (Apart("intro", "coda", 1), "unknown vertex 'coda'"),
        (AnyOf({"outr": []}), "did you mean 'outro'"),
        (Apart("intro", "outro", 3, 2), "at least 3 and at most 2"),
        (Apart("intro", "outro", -1), "whole number"),
        (Apart("intro", "outro", at_most=1.5), "whole number"),
        (Apart("intro", "intro", 1), "from itself"),
        (("intro", "outro"), "is no Apart"),
        (cabp.Constraint(), "no method `decompose`"),
        (Made(lambda _: 1 / 0), "Made failed: ZeroDivisionError"),
        (Made(lambda _: None), "must give constraints"),
        (Made(lambda _: [AnyOf({"intro": "soon"})]), "labels are written as"),
        (Made(lambda itself: [itself]), "never reaches"),
        (Made(lambda _: itertools.repeat(Apart("intro", "outro", 1))), "more than 100"),
    ],
)
def test_bad_constraints_are_bad_input(constraint, words, monkeypatch):
    monkeypatch.setattr(decomposition, "MOST_CONSTRAINTS", 100)
    with pytest.raises(cabp.InputError, match=words):
        cabp.solve(SONGS, constraints=[constraint])


def test_an_alternative_without_labels_is_merely_false(tmp_path):
    either = AnyOf({"intro": [], "verse": 99, "outro": 2})
    assert cabp.solve(SONGS, "sat", constraints=[either]).labeling["outro"] == 2
    result = cabp.solve(SONGS, "sat", constraints=[AnyOf({"intro": []})], certificate=tmp_path)
    assert (result.status, result.value, result.labeling) == ("infeasible", None, None)
    assert cabp.Result.from_json(result.to_json()).status == "infeasible"
    assert "has no labeling" in cabp.verify(SONGS, tmp_path).message
    with pytest.raises(cabp.VerificationError, match="nothing is optimal"):
        cabp.verify(SONGS, tmp_path, require_optimal=True, **result.problem.keywords)


def test_a_span_takes_weights_and_refuses_the_rest(channels, capsys):
    kind = {"host": "line", "shared": True, "weighted": "separation"}
    found = cabp.span(channels, 1, "sat", certificate="fewest", **kind)
    assert (found.span, found.status) == (4, "optimal")
    cabp.verify(channels, "fewest", distance=1, require_optimal=True, **kind)
    Path(channels).write_text(CHANNELS.replace("7,3", "7,2"))
    with pytest.raises(cabp.VerificationError, match="other weights"):
        cabp.verify(channels, "fewest")
    with pytest.raises(cabp.InputError, match="Apart"):
        cabp.span(SONGS, 2, constraints=[Apart("intro", "outro", 1)])
    assert main(["span", channels, "-k", "1", "--columns", "1,2", "--apart", "ann,di=1.."]) == 2
    assert "a span cannot be found with" in capsys.readouterr().err


def test_the_command_says_infeasible_and_exits_0(channels, capsys):
    Path("pairs.csv").write_text("a,b,at_least,at_most\nann,bob,,1\nann,cy,,1\n")
    words = ["--weighted=separation", "--apart", "pairs.csv", "--apart", "ann,di=..1"]
    assert main(["solve", channels, "-b", "sat", "--json", "--certificate", "none", *words]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["value"], answer["labeling"]) == ("infeasible", None, None)
    assert main(["verify", channels, "none", "--require-checked", *words]) == 0


def test_weights_are_drawn_and_exported(channels):
    result = cabp.solve(channels, "sat", labels=12, weighted="separation")
    assert f"value {result.value} " in cabp.plot(channels, result).get_title()
    for suffix in ("cnf", "lp", "mps", "mzn"):
        assert main(["export", channels, "--weighted=separation", "-k1", "-o", f"m.{suffix}"]) == 0
        assert "with weighted edges" in Path(f"m.{suffix}").read_text()


def test_a_stored_certificate_checks_and_no_edit_of_it_does(channels):
    assert cabp.verify(channels, STORED).evidence == "checked"
    with pytest.raises(cabp.VerificationError, match="another problem"):
        cabp.verify(channels, STORED, require_optimal=True)
    edits = [
        lambda problem: problem["weights"].reverse(),
        lambda problem: problem["constraints"].pop(),
        lambda problem: problem["constraints"][-1].update(at_most=None),
        lambda problem: problem["constraints"][0]["any_of"].update(bob="1..14"),
    ]
    for edit in edits:
        index = Path(shutil.copytree(STORED, "edited", dirs_exist_ok=True), "certificate.json")
        edit((stored := json.loads(index.read_text()))["problem"])
        index.write_text(json.dumps(stored))
        with pytest.raises(cabp.VerificationError, match="edited"):
            cabp.verify(channels, "edited")
    Path(channels).write_text(CHANNELS.replace("9,2", "9,1"))
    assert main(["verify", channels, str(STORED)]) == 1


def test_no_claim_is_believed_about_weights_that_were_not_read(channels):
    result = cabp.solve(channels, "sat", labels=12, weighted="separation")
    Path("packed.json.gz").write_bytes(gzip.compress(json.dumps(result.to_json()).encode()))
    Path(channels).write_text(CHANNELS.replace("9,2", "9,5"))
    for check in (cabp.verify, cabp.confirm):
        with pytest.raises(cabp.InputError, match="weighted"):
            check(channels, "packed.json.gz")
    newer = cabp.solve(channels, "sat", labels=12, weighted="separation")
    Path("both.jsonl").write_text("\n".join(json.dumps(each.to_json()) for each in (result, newer)))
    assert cabp.verify(channels, "both.jsonl").value == newer.value < result.value
    with pytest.raises(cabp.InputError, match="read with the weights 'km'"):
        cabp.solve(cabp.read_graph(channels, weighted="km"), weighted="separation")


def test_an_iterator_never_leaves_a_problem_without_its_constraints():
    near = (Apart("intro", song, at_most=1) for song in ["verse"])
    assert cabp.solve(SONGS, "sat", labels=8, constraints=near).value == 1
    with pytest.raises(cabp.InputError, match="used up"):
        cabp.solve(SONGS, "sat", labels=8, constraints=near)
    twice = cabp.solve_many(
        [SONGS] * 2, "sat", labels=8, threads=1, fix=zip(SONGS[0], [1, 2], strict=True)
    )
    assert [result.value for result in twice] == [1, 1]


def test_vertices_that_print_alike_keep_their_weights_when_shuffled():
    class Mast:
        def __repr__(self):
            return "mast"

    path = nx.Graph(
        [
            (*pair, {"weight": w})
            for w, pair in enumerate(itertools.pairwise(Mast() for _ in "abcd"), 1)
        ]
    )
    study = cabp.compare(
        [path], "sat", labels=9, weighted=True, shuffle=True, seeds=2, confirm=False
    )
    assert [(each.graph_sha256, each.value) for each in study.results] == [
        (cabp.read_graph(path).sha256, 1)
    ] * 2

"""A back end or an encoding of one's own, with no package round it."""

import itertools
import json
import os
import subprocess
import sys
from importlib.metadata import EntryPoint, EntryPoints
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import cabp
from cabp.cli.main import main
from cabp_backends.own.fingerprint import fingerprint
from cabp_backends.registry import get_backend
from cabp_models.cnf.at_most_one import sequential_counter
from cabp_models.cnf.ladder import CyclicLadder
from released_plug_ins import UsesLowering

PETERSEN = cabp.read_graph(nx.petersen_graph())
MODEL = cabp.Model.of(PETERSEN).at(3)
SOURCE = """
import cabp

SLACK = 0


def steps(k):
    return range(1 - k + SLACK, k)


class Mine(cabp.Encoding):
    name = "mine"

    def encode(self, model, cnf):
        for u, v in model.graph.edges:
            for a in range(model.n):
                for b in {(a + step) % model.n for step in steps(model.k)}:
                    cnf.add([-cnf.has_label(u, a + 1), -cnf.has_label(v, b + 1)])


number = 3
"""


class Pairs(cabp.Encoding):
    name = "pairs"

    def __init__(self, extra=0):
        self.extra = extra

    def encode(self, model, cnf):
        (u, v), a = model.graph.edges.T[:, :, None], np.arange(model.n)
        for step in range(1 - model.k - self.extra, model.k + self.extra):
            here, there = cnf.has_label(u, a + 1), cnf.has_label(v, (a + step) % model.n + 1)
            cnf.add(np.stack([-here, -there], axis=-1))


class Scripted(cabp.Encoding):
    def __init__(self, script, **attributes):
        self.script = script
        vars(self).update(attributes)

    def encode(self, model, cnf):
        self.script(cnf)


class LadderCopy(cabp.Encoding):
    """The ladder of each vertex, clause by clause, through the public interface alone."""

    states_labels = True

    def encode(self, model, cnf):
        class Clauses:
            new_variables = staticmethod(lambda count: cnf.new_variables(count).tolist())
            add = staticmethod(lambda *literals: cnf.add(literals))

        ladders, labels = [], range(1, model.n + 1)
        for v in range(model.placed):
            ladders.append(CyclicLadder(Clauses, [cnf.has_label(v, a) for a in labels], model.k))
            cnf.add(ladders[v].partition())
            sequential_counter(Clauses, ladders[v].partition())
        for (u, v), start in itertools.product(model.graph.edges, range(model.n)):
            for pair in itertools.product(ladders[u].run_from(start), ladders[v].run_from(start)):
                cnf.add([-register for register in pair])


def clauses_of(formula):
    clauses = sorted(tuple(row) for batch in formula.batches() for row in batch.tolist())
    assert len(clauses) == formula.clauses
    return formula.variables, clauses


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("mine.py").write_text(SOURCE)
    yield Path("mine.py")
    sys.modules.pop("mine", None)


def test_a_copy_of_the_ladder_makes_the_ladders_formula():
    for k in range(1, 6):
        ours, copy = (cabp.lower_to_cnf(MODEL.at(k), each) for each in ("ladder", LadderCopy()))
        assert clauses_of(copy) == clauses_of(ours)


@pytest.mark.parametrize("base", ["ladder", "window"])
def test_redundant_clauses_come_on_top_of_our_encoding(base):
    more = Scripted(lambda cnf: cnf.add([cnf.new_variable(), 1]), extends=base)
    variables, clauses = clauses_of(cabp.lower_to_cnf(MODEL, base))
    expected = variables + 1, sorted([*clauses, (variables + 1, 1)])
    assert clauses_of(cabp.lower_to_cnf(MODEL, more)) == expected


def test_its_refutation_is_a_solvers_word_and_its_size_is_the_exports(tmp_path):
    result = cabp.solve(PETERSEN, Pairs, certificate=tmp_path / "proof", k_range=(2, 3))
    assert (result.backend, result.status, result.value) == ("sat:pairs", "optimal", 2)
    assert type(result.backend) is str
    assert cabp.verify(PETERSEN, tmp_path / "proof").evidence == "solver"
    cabp.export(PETERSEN, tmp_path / "m.cnf", 3, encoding=Pairs())
    size = result.statistics["variables"], result.statistics["constraints"]
    assert "p cnf {} {}\n".format(*size) in (tmp_path / "m.cnf").read_text()


def test_an_encoding_is_refused_what_it_does_not_list(tmp_path):
    with pytest.raises(cabp.InputError, match="a line"):
        cabp.solve(PETERSEN, Pairs(), host="line")
    with pytest.raises(cabp.InputError, match="a line"):
        cabp.export(PETERSEN, tmp_path / "m.cnf", 3, encoding=Pairs(), host="line")
    listing = Pairs()
    listing.problem_features = {cabp.Feature.SHARED_LABELS}
    assert cabp.span("cycle_5", 2, listing, shared=True).span == 5


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (lambda cnf: cnf.has_label(0, 0), r"at line \d+: .* labels 1..10"),
        (lambda cnf: cnf.has_label(np.arange(11), 1), "vertices 0..9"),
        (lambda cnf: cnf.add([1, 0]), "literal 0"),
        (lambda cnf: cnf.add([10**6]), "of no variable"),
        (lambda cnf: cnf.add([1.5]), "whole numbers"),
        (lambda cnf: cnf.add([[1, 2], [3, 4]]), "NumPy array"),
    ],
)
def test_a_mistake_in_an_encoding_is_named(script, words):
    with pytest.raises(cabp.InputError, match=words):
        cabp.lower_to_cnf(MODEL, Scripted(script))


@pytest.mark.parametrize(
    ("backend", "words"),
    [
        (3, "3 is no back end"),
        (dict, "is no back end"),
        (cabp.DecisionBackend, "abstract"),
        (Scripted(print, name="ladder"), "one of our encodings"),
        (Scripted(print, extends="stairs"), "can extend only"),
        (Scripted(each for each in ()), "cannot be sent"),
        ("mine.py", "name the class"),
        ("yours.py:Mine", "no file yours.py"),
        ("mine.py:Min", "choose from Mine"),
        ("mine.py:number", "mine.py:number is no back end"),
        ("cpsta:stepping", "did you mean 'cpsat'"),
    ],
)
def test_anything_else_is_a_clear_error(backend, words, mine):
    with pytest.raises(cabp.InputError, match=words):
        cabp.solve(PETERSEN, backend)


def test_a_file_or_a_module_is_named_on_the_command_line(mine, capsys):
    for spec in ("mine.py:Mine", "mine:Mine"):
        assert main(["solve", "cycle_7", "-b", spec, "--json"]) == 0
        answer = json.loads(capsys.readouterr().out)
        assert (answer["backend"], answer["value"]) == ("sat:mine", 3)
    assert main(["export", "cycle_7", "-k2", "--encoding", "mine.py:Mine", "-o", "m.cnf"]) == 0
    assert "mine encoding" in Path("m.cnf").read_text().replace("\nc", "")


def test_an_entry_point_is_a_variant_of_sat(mine, monkeypatch):
    monkeypatch.syspath_prepend(".")
    installed = EntryPoints([EntryPoint("other", "mine:Mine", "cabp.encodings")])
    monkeypatch.setattr("cabp_backends.registry.entry_points", installed.select)
    assert cabp.solve("cycle_7", "sat:other").value == 3
    assert get_backend("sat:other").paradigm == "SAT"


def test_a_back_end_is_passed_as_an_object_to_a_stream():
    results = cabp.solve_many(["cycle_5", "cycle_7"], UsesLowering(), threads=1)
    assert [(each.backend, each.value) for each in results] == [
        ("uses-lowering", 2),
        ("uses-lowering", 3),
    ]


def test_the_fingerprint_follows_the_code_and_nothing_else():
    def of(source):
        names = {"__name__": "__main__"}
        exec(source, names)
        return fingerprint(names["Mine"]())

    assert of(SOURCE) == of(f"# A comment.\n{SOURCE}\nunrelated = 4")
    edits = ("SLACK = 0", "SLACK = 1"), ("SLACK, k)", "SLACK, k + 1)"), ("(a + step)", "(a - step)")
    assert len({of(SOURCE), *(of(SOURCE.replace(*edit)) for edit in edits)}) == 4
    assert fingerprint(Pairs(0)) != fingerprint(Pairs(1))
    script = f"{SOURCE}from {fingerprint.__module__} import fingerprint; print(fingerprint(Mine()))"
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, env=environment)
    assert printed.strip() == of(SOURCE)


class Impatient(UsesLowering):
    def decide(self, job):
        return super().decide(job) if job.model.n < 20 else None


@pytest.mark.parametrize(
    ("backend", "words"),
    [
        (Pairs(1), r"beats the upper bound 0 .* vertices 1..2, the edges \[\(1, 2\)\]"),
        (Pairs(-1), r"value 1, not the 2 asked for.* vertices 1..4"),
        (Impatient(), "raise cabp.OutOfTime"),
    ],
)
def test_check_backend_shows_the_smallest_failure(backend, words, monkeypatch):
    if isinstance(backend, Impatient):
        monkeypatch.setattr("cabp_backends.conformance.checks._other_cases", lambda _: [])
        monkeypatch.setattr("cabp_backends.conformance.checks._PLAIN_GRAPHS", [nx.path_graph(4)])
    with pytest.raises(cabp.VerificationError, match=words):
        cabp.check_backend(backend)


def test_check_backend_passes_the_plain_cases_and_then_tries_each_listed_feature(monkeypatch):
    monkeypatch.setattr("cabp_backends.conformance.checks._PLAIN_GRAPHS", [nx.cycle_graph(5)])
    boastful = Pairs()
    boastful.problem_features = {cabp.Feature.LINE}
    with pytest.raises(cabp.VerificationError, match="host='line'"):
        cabp.check_backend(boastful)


def test_an_encoding_confirms_though_it_lists_no_pins():
    labeling = cabp.solve("cycle_6").labeling
    [answer] = cabp.confirm("cycle_6", labeling, Pairs())
    assert (answer.confirms, answer.paradigm, answer.evidence) == (True, "SAT", "solver")


def test_a_study_repeats_the_runs_of_edited_code_and_reading_it_runs_none(mine, monkeypatch):
    def runs():
        quick = {"threads": 1, "confirm": False, "progress": False}
        study = cabp.compare(["cycle_6"], "mine.py:Mine", out="study", **quick)
        assert {result.status for result in study.results} == {"optimal"}
        return Path("study/results.jsonl").read_text().splitlines()

    first = runs()
    assert runs() == first
    mine.write_text(SOURCE.replace("range(1 - k + SLACK, k)", "[*range(1 - k + SLACK, k)]"))
    both = runs()
    assert (len(both), both[0]) == (2, first[0])

    mine.write_text("open('ran', 'w')")
    planted = [
        line.replace('"sat:mine"', f'"{name}"')
        for line, name in zip(both, ["mine.py:Mine", "theirs"], strict=True)
    ]
    Path("study/results.jsonl").write_text("\n".join([*both, *planted, ""]))
    monkeypatch.setattr("cabp_backends.registry._plug_in", pytest.fail)
    columns = {row["column"] for row in cabp.read_study("study", rebuild=True).rows}
    assert sum(column.startswith("sat:mine (code=") for column in columns) == 2
    assert not Path("ran").exists()


def test_two_objects_of_one_class_are_two_columns():
    near = Pairs()
    near.comment = "another object"
    study = cabp.compare(["cycle_5"], {"a": Pairs(), "b": near}, threads=1, progress=False)
    assert (
        len(
            {
                (row["column"], result.versions["code"])
                for row, result in zip(study.rows, study.results, strict=True)
            }
        )
        == 2
    )

"""`cabp.compare` and `cabp.read_study`, and the flags that came with them."""

import _thread
import logging
import os
import shutil
import sys
import tempfile
from pathlib import Path
from threading import Event

import networkx as nx
import pandas as pd
import pytest
from jupyter_client.manager import start_new_kernel

import cabp
from cabp.cli.compare import main

GRAPHS = [nx.cycle_graph("abcde"), nx.grid_2d_graph(2, 3)]
QUICK = {"threads": 1, "time_limit": 60, "confirm": False}
SAMPLES = Path(__file__).parents[1] / "compare"


@pytest.fixture(autouse=True)
def _in_an_empty_folder_without_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)


def test_one_command_and_one_call_make_the_same_study(capsys):
    line = "cbt_7 --backends cpsat --seeds 3 --threads 1 --time-limit 60 --logs --out study"
    line += " --vary cpsat:linearization_level=0,1,2 --vary symmetry=dihedral,none"
    assert main(line.split()) == 0
    names = [
        f"cpsat (linearization_level={level}, symmetry={symmetry})"
        for level in range(3)
        for symmetry in ("dihedral", "none")
    ]
    texts = [Path("study", name).read_text() for name in ("results.md", "report.html")]
    for text in [capsys.readouterr().out, *texts]:
        assert [name for name in names if name not in text] == []
    table = pd.read_csv("study/results.csv")
    assert table.groupby("linearization_level").size().to_dict() == {0: 6, 1: 6, 2: 6}
    assert list(table["column"].unique()) == names
    assert (table["variables"] > 0).all()
    assert "Size and effort" in texts[1]
    assert sum(f'<a href="{log}">' in texts[1] for log in table["log"]) == 6
    assert all(Path("study", log).stat().st_size for log in table["log"])
    assert table["log"].nunique() == 18

    stored = Path("study/results.jsonl").read_bytes()
    vary = {"cpsat:linearization_level": range(3), "symmetry": ["dihedral", "none"]}
    study = cabp.compare("cbt_7", "cpsat", vary=vary, seeds=3, logs=True, out="study", **QUICK)
    assert Path("study/results.jsonl").read_bytes() == stored
    rows = pd.DataFrame(study.rows)
    assert list(rows) == list(table)
    assert rows["solver_seconds"].tolist() == table["solver_seconds"].tolist()
    assert sorted(pd.DataFrame(study.ranking)["backend"]) == [*names, "virtual best"]
    assert cabp.read_study("study").verdict == study.verdict


def test_without_a_folder_nothing_is_kept_and_nothing_is_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    counts = []
    study = cabp.compare(GRAPHS, ["sat"], progress=lambda *count: counts.append(count), **QUICK)
    assert (list(tmp_path.iterdir()), study.folder, capsys.readouterr().out) == ([], None, "")
    assert counts == [(0, 2), (1, 2), (2, 2)]
    assert [result.instance for result in study.results] == ["graph#1", "graph#2"]
    for graph, result in zip(GRAPHS, study.results, strict=True):
        assert set(result.labeling) == set(graph)
        assert cabp.evaluate(graph, result) == result.value == result.upper_bound
    assert repr(study).endswith(study.verdict)


def test_a_column_is_named_by_its_user_and_renamed_without_a_run():
    bare = cabp.Column("sat", symmetry="none")
    study = cabp.compare({"<b>": GRAPHS[0]}, {"<i>": bare, "usual": "sat"}, out="s", **QUICK)
    assert [(row["instance"], row["column"], row["symmetry"]) for row in study.rows] == [
        ("<b>", "<i>", "none"),
        ("<b>", "usual", "dihedral"),
    ]
    assert "<i>" not in study._repr_html_()
    again = cabp.compare({"<b>": GRAPHS[0]}, {"bare": bare}, out="s", **QUICK)
    assert again.results[0].trace == study.results[0].trace
    assert {row["column"] for row in cabp.read_study("s").rows} == {"bare", "usual"}
    assert not Path("s/set-aside.jsonl").exists()


def test_a_run_is_made_again_for_a_log_and_certificates_are_checked():
    assert cabp.compare("cbt_7", "sat", out="s", **QUICK).results[0].log is None
    [run] = cabp.compare("cbt_7", "sat", out="s", logs=True, certificates=True, **QUICK).results
    assert Path("s", run.log).read_text()
    assert cabp.read_study("s", certificates=True).results[0].to_json() == run.to_json()
    Path("s", run.certificate, "certificate.json").write_text("{}")
    with pytest.raises(cabp.VerificationError, match="FAILED certificates/cbt_7"):
        cabp.read_study("s", certificates=True)


@pytest.mark.parametrize("by_ctrl_c", [True, False])
def test_an_interrupted_study_returns_what_it_has_and_resumes(by_ctrl_c):
    cancel = Event()

    def stop(done, _):
        if done == 1:
            (_thread.interrupt_main if by_ctrl_c else cancel.set)()

    first = cabp.compare(GRAPHS, "sat", out="s", progress=stop, cancel=cancel, **QUICK)
    assert (first.interrupted, len(first.results)) == (True, 1)
    whole = cabp.compare(GRAPHS, "sat", out="s", **QUICK)
    assert (whole.interrupted, len(whole.results)) == (False, 2)
    assert whole.results[0] == first.results[0]


def test_a_setting_that_is_given_and_varied_gets_a_warning(caplog):
    cancel = Event()
    cancel.set()
    with caplog.at_level(logging.WARNING, "cabp"):
        study = cabp.compare(GRAPHS, "sat", vary={"threads": [1, 2]}, cancel=cancel, **QUICK)
    assert "threads is varied" in caplog.text
    assert (study.rows, study.ranking, repr(study)) == ([], [], "No run has ended.")


@pytest.mark.parametrize(
    ("graphs", "keywords", "message"),
    [
        ([], {}, "no graphs"),
        ([(1, 2), (2, 3)], {}, r"graph number 1: .*pass \[graphs\]"),
        ({1: [2, 3]}, {}, r"graph 1: .*pass \[graphs\]"),
        (GRAPHS, {"backends": []}, "at least one back end"),
        (GRAPHS, {"backends": [3]}, "3 is no back end"),
        (GRAPHS, {"backends": {"": "sat"}}, "name of a column"),
        (GRAPHS, {"vary": ["symmetry"]}, "must map names"),
        (GRAPHS, {"seeds": 0}, "seeds must be"),
        (GRAPHS, {"protocol": "papr"}, "did you mean 'paper'"),
        (GRAPHS, {"time_limt": 1}, "did you mean 'time_limit'"),
        (GRAPHS, {"labels": 5}, "labels"),
        (GRAPHS, {"logs": True, "out": None}, "out="),
    ],
)
def test_bad_input_is_found_before_anything_is_written(tmp_path, graphs, keywords, message):
    with pytest.raises(cabp.InputError, match=message):
        cabp.compare(graphs, **{"out": "s", **keywords})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["sample_folder", "sample_folder_2", "sample_folder_3"])
def test_the_folder_of_each_release_is_read_whole_and_left_as_it_is(name):
    folder = shutil.copytree(SAMPLES / name, Path(name))
    lines = len((folder / "results.jsonl").read_text().splitlines())
    with (folder / "results.jsonl").open("a") as file:
        file.write('{"format": 1, "inst')
    before = {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
    study = cabp.read_study(folder)
    assert (len(study.results), len(study.rows), study.contradictions) == (lines, lines, [])
    assert study.ranking[0]["rank"] == 1
    assert {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")} == before
    assert cabp.read_study(folder, rebuild=True).verdict == study.verdict
    assert (folder / "report.html").exists()


def test_an_old_folders_columns_are_named_by_their_settings():
    columns = {row["column"] for row in cabp.read_study(SAMPLES / "sample_folder_3").rows}
    assert columns > {"cpsat (linearization_level=0)", "cpsat (linearization_level=2)"}


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--option a=1 --option b=2 --option a=3", "a is given twice, and only 3 is used"),
        ("--option a=1 --option a=3", "--vary BACKEND:a=1,3"),
        ("--symmetry none --symmetry paper", "--vary symmetry=none,paper"),
        ("--k-range 1..2 --k-range 2..3", "--vary k-range=1..2,2..3"),
        ("--option a=1 --option a=1 --threads 1 --threads 1", None),
    ],
)
def test_two_values_get_a_warning_in_every_command(cabp_command, capsys, flags, advice):
    main(f"absent.csv {flags}".split())
    said = [capsys.readouterr().err, cabp_command(f"solve absent.csv {flags}").err]
    if "k-range" not in flags:
        said.append(cabp_command(f"span absent.csv --distance 2 {flags}").err)
    for text in said:
        assert text.count("warning") == bool(advice)
        assert (advice or "") in text


NOTEBOOK = """
import sys; sys.modules["matplotlib"] = None
import cabp, networkx as nx
graphs = [nx.path_graph(5), nx.cycle_graph(6)]
cabp.compare(graphs, ["sat"], threads=1, time_limit=60, out="study")
"""


def test_a_study_in_a_jupyter_kernel(tmp_path):
    folders = dict.fromkeys(("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"), str(tmp_path))
    manager, client = start_new_kernel(cwd=str(tmp_path), env=os.environ | folders)

    def run_cell(cell=NOTEBOOK):
        messages = []
        reply = client.execute_interactive(cell, timeout=90, output_hook=messages.append)
        assert reply["content"]["status"] == "ok", reply["content"]
        shown = [each["content"]["data"] for each in messages if "data" in each["content"]]
        return [data["text/html"] for data in shown], Path("study/results.jsonl").read_bytes()

    try:
        (*bars, summary), stored = run_cell()
        assert '<progress value="2" max="2">' in bars[-1]
        assert "sat is the only column ranked, on 2 distinct graphs" in summary
        assert "<th>mean gap</th>" in summary
        assert run_cell() == ([summary], stored)
        manual = Path(__file__).parents[2] / "docs" / "extending.md"
        example = manual.read_text("utf-8").split("```python\n")[1].split("print(")[0]
        assert len(example.strip().splitlines()) <= 15
        cell = example + 'cabp.compare(graphs, ["sat:ladder", Pairs()], time_limit=60, threads=1)'
        *_, ranking = run_cell(cell)[0]
        assert "sat:ladder" in ranking
        assert "sat:pairs" in ranking
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)

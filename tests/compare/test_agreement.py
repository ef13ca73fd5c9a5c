import csv
import sys
from dataclasses import replace

import pytest

from cabp.cli.compare import main
from cabp_compare.store.folder import Store, SweepRecord
from cabp_compare.store.machine import Machine
from cabp_core.result import StopReason
from cabp_instances.catalogue import entries, instance_names
from sweeps import planned


def run(backend, graph, value, limit=150, proven=False, stop=StopReason.TIME_LIMIT):
    return replace(
        planned(backend=backend, time_limit=limit, threads=4).failure("", stop),
        instance=graph,
        graph_sha256=entries()[graph].graph_sha256,
        value=value,
        labeling=None if value is None else {1: 1},
        upper_bound=value if proven else 999,
    )


# The paper's cells are in the comments, at 150 s and then at 1800 s.
RUNS = [
    run("sat", "pores_1", 6, proven=True),  # 6*
    run("sat", "bcsstk06", 33, limit=1000),  # 32, 33
    run("sat", "bcsstk07", 33),  # 32, 33
    run("sat", "impcol_d", None, limit=1800),  # 93, 105*
    run("sat", "nos6", None),  # a time-out, 272
    run("sat", "ibm32", 1, stop=StopReason.INTERRUPTED),
    run("cplex-cp", "impcol_b", 7, proven=True),  # 7
    run("cplex-cp", "nos4", 31),  # 32*
    run("cplex-cp", "494_bus", None, stop=StopReason.LICENSE_LIMIT),  # 164*
    run("gurobi", "nos4", None, stop=StopReason.LICENSE_LIMIT),
    run("cpsat", "can__445", 90),
]
LINES = [
    "sat against the paper's SAT-CAB: of 5 cells, 3 equal, 1 above (bcsstk07 33 for 32) and 1 below"
    " (impcol_d none for 105); 1 proven here and 2 there."
    " Our time limit was 1000 s in 1 cell, not its 1800 s.",
    "gurobi against the paper's Gurobi: no cell to compare",
    "cplex-cp against the paper's CPLEX-CP: of 2 cells, 1 equal, 0 above and 1 below"
    " (nos4 31 for 32); 1 proven here and 1 there.",
    "In all, 5 of 7 cells are equal to the paper's or above.",
]


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    def made(cores):
        monkeypatch.setitem(sys.modules, "matplotlib", None)
        store = Store(tmp_path)
        for each in RUNS:
            store.add(planned(), each)
        for started in ("at nine", "at ten"):
            store.record_sweep(SweepRecord(started, "a command", (Machine("", "", "", cores, 1),)))
        assert main(["--report", str(tmp_path)]) == 0
        return capsys.readouterr().out

    return made


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_an_agreement_with_a_licence_cell_time_outs_and_two_limits(report, tmp_path):
    texts = [report(cores=8)]
    assert [list(row.values()) for row in rows_of(tmp_path / "agreement.csv")] == [
        # backend, published, cells, equal, above, below, proven_here, proven_there, same_limit
        ["sat", "SAT-CAB", "5", "3", "1", "1", "1", "2", "False"],
        ["gurobi", "Gurobi", "0", "0", "0", "0", "0", "0", ""],
        ["cplex-cp", "CPLEX-CP", "2", "1", "0", "1", "1", "1", "True"],
    ]
    texts += [
        (tmp_path / name).read_text() for name in ("results.md", "results.tex", "report.html")
    ]
    for text in texts:
        plain = text.replace("\\_", "_").replace("&#39;", "'")
        assert [line for line in LINES if line not in plain] == []
        assert "We used" not in plain


def test_threads_count_only_as_far_as_there_were_cores(report):
    assert report(cores=2).count("We used 2 cores, not its 4.") == 2


def test_the_files_show_what_the_runs_are_held_against(report, tmp_path):
    report(cores=4)
    [row] = (row for row in rows_of(tmp_path / "results.csv") if row["backend"] == "cpsat")
    assert (row["published_upper_bound"], row["best_known"]) == ("120", "104")
    lines = (tmp_path / "results.md").read_text().replace("\\", "").splitlines()
    headings, cells = (
        next(line for line in lines if line.startswith(start)).split(" | ")
        for start in ("| graph", "| can__445")
    )
    shown = dict(zip(headings, cells, strict=True))
    assert (shown["bound (published)"], shown["our record"]) == ("120", "104")
    assert (tmp_path / "report.html").read_text().count("a command") == 1


def test_the_short_reproduction_has_twelve_graphs():
    sizes = [entries()[name].vertices for name in instance_names("harwell-boeing-small")]
    assert (len(sizes), max(sizes)) == (12, 118)

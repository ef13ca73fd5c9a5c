"""What a run tells of its work: the statistics in its result, and its log."""

import json
import re
import time
from pathlib import Path

import networkx as nx
import pytest

import cabp
import support
from adapters import HARD_GRAPH, installed
from cabp_backends import tally
from cabp_backends.job import Job
from cabp_backends.supervisor import log as logs
from cabp_backends.supervisor.secrets import masked
from cabp_core.settings import Settings

MESH = nx.grid_graph([2, 2, 3])
EVERYWHERE = {"variables", "constraints", "build_seconds", "probes"}
OWN = {
    "auto": ((), "exhaustive-search starts"),
    "heuristic": (("steps",), "local-search starts"),
    "sat": (("conflicts", "decisions"), r"k = 5 starts"),
    "sat:hall": (("conflicts",), r"k = 5 starts"),
    "cpsat": (("conflicts", "decisions"), r"(?s)k = 5 starts.*CpSolverResponse.*k = 5 ends"),
    "cpsat:alldifferent": (("conflicts", "decisions"), "CpSolverResponse"),
    "gurobi": (("nodes",), r"(?s)k = 5 starts.*Gurobi Optimizer.*k = 5 ends"),
    "cplex-mip": (("nodes",), r"(?s)k = 5 starts.*CPXPARAM.*k = 5 ends"),
    "cplex-cp": (("conflicts", "decisions"), "CP Optimizer"),
    "highs": (("nodes",), r"(?s)k = 5 starts.*Running HiGHS.*k = 5 ends"),
    "scip": (("nodes",), r"(?s)k = 5 starts.*SCIP Status.*k = 5 ends"),
    "minizinc": (("conflicts", "nodes"), "propagations"),
}


@pytest.mark.parametrize("backend", OWN)
def test_each_back_end_has_statistics_and_a_log(backend, tmp_path):
    installed(backend)
    counters, words = OWN[backend]
    graph, choices = MESH, {"k_range": (4, 5), "search": "linear"}
    if backend == "heuristic":
        graph, choices = support.instance_of(HARD_GRAPH), {"iterations": 1}
    result = cabp.solve(graph, backend, time_limit=120, threads=1, log=tmp_path / "log", **choices)
    assert result.statistics.keys() >= {*EVERYWHERE, *counters}
    assert result.statistics["variables"] >= result.vertices
    assert 0 <= result.statistics["build_seconds"] <= result.seconds
    stored = cabp.Result.from_json(json.loads(json.dumps(result.to_json())))
    assert stored.statistics == result.statistics
    text = (tmp_path / "log").read_text()
    assert re.search(words, text)
    assert f"the run ends as {result.stop_reason}" in text


def test_the_sizes_of_sat_are_those_of_the_export(tmp_path):
    cabp.export(MESH, tmp_path / "model.cnf", 5)
    header = re.search(r"^p cnf (\d+) (\d+)", (tmp_path / "model.cnf").read_text(), re.M)
    told = cabp.solve(MESH, "sat", time_limit=60, threads=1, k_range=(5, 5)).statistics
    assert (told["variables"], told["constraints"], told["probes"]) == (
        *map(int, header.groups()),
        1,
    )


class BuildsForEver(cabp.DecisionBackend):
    name = "builds"

    def decide(self, job):
        job.count(variables=7, constraints=9, nodes=3)
        print("said before the kill")
        with tally.building():
            Path(job.settings.options["mark"]).touch()
            time.sleep(600)


def test_a_killed_solver_keeps_its_statistics_and_its_output(tmp_path, monkeypatch):
    def look(_):
        if "said before" in log.read_text() and mark.exists():  # The log is there during the run.
            raise KeyboardInterrupt

    monkeypatch.setattr("cabp_backends.registry._plug_in", lambda _: BuildsForEver)
    log, mark = tmp_path / "log", tmp_path / "mark"
    options = {"mark": str(mark), "WLSSecret": "hunter2hunter2"}
    result = cabp.solve(
        MESH, "builds", time_limit=60, threads=1, options=options, log=log, progress=look
    )
    told = dict(result.statistics)
    assert 0 < told.pop("build_seconds") < result.seconds + 1
    assert told == {"variables": 7, "constraints": 9, "probes": 1, "nodes": 3}
    assert (log.read_text().count("said before"), "hunter2" in log.read_text()) == (1, False)


def test_a_span_has_one_log_and_the_sums_of_its_runs(tmp_path):
    found = cabp.span(nx.cycle_graph(4), 2, "sat", time_limit=60, threads=1, log=tmp_path / "log")
    told = re.findall(r"^statistics: .*probes (\d+)", (tmp_path / "log").read_text(), re.M)
    assert len(told) > 1
    assert found.statistics["probes"] == sum(map(int, told))


def test_the_sizes_of_two_models_are_not_mixed():
    wide, tall = {"variables": 9, "constraints": 1, "nodes": 2}, {"variables": 2, "constraints": 9}
    assert tally.merged(wide, tall, {"nodes": 1}) == {**tall, "nodes": 3}


def test_parallel_probes_keep_their_lines_together(tmp_path, capfd):
    one, two = (Job(None, Settings(), 0, logs=True, probe_name=name) for name in ("one", "two"))
    output, path = tmp_path / "output", tmp_path / "log"
    with logs.open_log(path, {}) as log, output.open("w", buffering=1) as file:
        transcript = logs.Transcript(log, output, "solver")
        for number in range(2):
            one.log(f"a{number}")
            two.log(f"b{number}")
            file.write(capfd.readouterr().err + "half ")
            file.flush()
            transcript.follow()
            file.write("a line\n")
            log.save()
            assert f"b{number}" in path.read_text()
        two.end_log()
        file.write(capfd.readouterr().err)
        transcript.follow(to_the_end=True)
    pieces = "two:\n  | b0\n  | b1", "one:\n  | a0\n  | a1", "solver:" + "\n  | half a line" * 2
    assert path.read_text() == "".join(f"output of {piece}\n" for piece in pieces)


def test_a_log_is_bounded_and_keeps_both_ends(tmp_path):
    output, path = tmp_path / "output", tmp_path / "log"
    output.write_text("first\n" + ("x" * 999 + "\n") * 3000 + "last\x1b\n")
    with logs.open_log(path, {}) as log:
        for number in range(25):
            logs.Transcript(log, output, f"k = {number}").follow(to_the_end=True)
            log.save()
        log.say("the end")
    text = path.read_text()
    assert len(text) < 4_000_000
    assert text.startswith("output of k = 0:\n  | first\n")
    assert text.endswith("last\\x1b\nthe end\n")
    assert ("bytes are left out]" in text, text.count("lines are left out]")) == (True, 1)


@pytest.mark.parametrize(
    "line",
    [
        "Set parameter LicenseID to value 2481632",
        'Set parameter CSAPISecret to value "2481632 more"',
        "WLSAccessID  2481632",
        "CloudSecretKey=2481632",
        "WLS license 2481632 - registered to 2481632@example.org",
        "connecting to https://me:2481632@server",
        "the environment had s3cr3t-value",
    ],
)
def test_a_log_holds_no_secret(line):
    assert not re.search("2481632|more|s3cr3t", masked(line, ["s3cr3t-value"]))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_log_that_cannot_be_written_costs_no_result(tmp_path):
    result = cabp.solve(MESH, log="/dev/full")
    assert (result.status, "the log is cut short" in result.message) == ("optimal", True)
    with pytest.raises(cabp.InputError, match="cannot write"):
        cabp.solve(MESH, log=tmp_path / "no such folder" / "log")

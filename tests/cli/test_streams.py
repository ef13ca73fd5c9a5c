"""Many graphs in one input, from the command line and from Python."""

import itertools
import json
import signal
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import cabp

CYCLES = [nx.cycle_graph(n) for n in range(3, 12)]
OPTIMA = [(n - 1) // 2 for n in range(3, 12)]


def graph6(*graphs):
    return b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs).decode()


def test_each_graph_of_a_file_gets_a_line_in_order(cabp_command):
    Path("many.g6").write_text(graph6(*CYCLES))
    code, out, _ = cabp_command("solve many.g6 --json -o all.jsonl")
    lines = [json.loads(line) for line in out.splitlines()]
    assert (code, [line["value"] for line in lines]) == (0, OPTIMA)
    assert lines[1]["instance"] == "many#2"
    assert Path("all.jsonl").read_text() == out
    assert [result.value for result in cabp.solve_many("many.g6")] == OPTIMA


def test_a_graph_without_a_result_keeps_its_line(cabp_command):
    Path("many.g6").write_text(graph6(nx.empty_graph(4), *CYCLES[:2]))
    code, out, _ = cabp_command("solve many.g6 --json")
    assert (code, [json.loads(line)["value"] for line in out.splitlines()]) == (0, [None, 1, 1])
    code, out, err = cabp_command("solve many.g6 --host line --fix 1=4")
    assert (code, out.count("no result"), out.count("optimal")) == (2, 2, 1)
    assert "many#2" in err


def test_results_come_while_the_input_is_open_and_a_closed_pipe_is_quiet(launch):
    run = launch("solve - --json", stdin=subprocess.PIPE)
    for cycle, optimum in zip(CYCLES[2:5], OPTIMA[2:5], strict=True):
        print(graph6(cycle), end="", file=run.process.stdin, flush=True)
        assert json.loads(run.process.stdout.readline())["value"] == optimum
    run.until(lambda: len(run.family) > 2)
    run.process.stdout.close()
    print(graph6(CYCLES[0]), end="", file=run.process.stdin, flush=True)
    assert (run.process.stderr.read(), run.process.wait()) == ("", 141)
    run.until(lambda: not run.leftovers())


def test_ctrl_c_ends_a_stream_that_waits_for_input(launch):
    run = launch("solve - --json", stdin=subprocess.PIPE)
    print(graph6(*CYCLES[:2]), end="", file=run.process.stdin, flush=True)
    assert run.process.stdout.readline()
    run.process.send_signal(signal.SIGINT)
    assert run.process.wait() == 130


def test_the_iterator_is_lazy_and_keeps_the_users_vertices():
    class Unpicklable:
        pass

    ends, read = (Unpicklable(), Unpicklable()), itertools.count()
    results = cabp.solve_many([ends] for _ in read)
    assert next(read) == 0
    assert set(next(results).labeling) == set(ends)
    results.close()
    assert next(read) < 50


def test_a_slow_graph_does_not_lose_its_place_and_a_bad_one_raises_in_its_turn():
    graphs = ["cbt_100", *CYCLES[:3], [], CYCLES[0]]
    results = cabp.solve_many(graphs, time_limit=120, labels=None)
    assert [result.vertices for result in itertools.islice(results, 4)] == [100, 3, 4, 5]
    with pytest.raises(cabp.InputError):
        next(results)
    with pytest.raises(cabp.InputError, match="time_limit"):
        cabp.solve_many(graphs, timelimit=1)

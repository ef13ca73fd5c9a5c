"""Limits, signals and failing solvers, on real processes."""

import json
import os
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import cabp
from cabp_backends.registry import backend_names, get_backend

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

LARGE_GRAPH = "3dmesh_6_6_100"  # the largest in the catalogue
HANG = "solve cbt_30 -b faulty:hang --time-limit 300 --option ready=ready"


@pytest.mark.parametrize("backend", backend_names())
def test_a_large_graph_ends_within_two_seconds_of_the_limit(backend):
    if advice := get_backend(backend).missing():
        pytest.skip(advice)
    graph = cabp.read_graph(LARGE_GRAPH)
    started = time.monotonic()
    result = cabp.solve(graph, backend, time_limit=1.5, memory_limit_mb=2000)
    assert time.monotonic() - started < 1.5 + 2
    endings = "time_limit", "memory_limit", "license_limit", "proved"
    assert result.stop_reason in endings, result.message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_and_saves_the_best_so_far(launch, plug_ins, tmp_path, number):
    run = launch(f"{HANG} --json -o result.json")
    run.until((tmp_path / "ready").exists)
    os.killpg(run.process.pid, number)  # to the whole group, as a terminal does
    os.kill(run.process.pid, number)  # and again, as `timeout` does
    code, out, _ = run.finish()
    result = json.loads(out)
    assert (code, result["stop_reason"], result["status"]) == (130, "interrupted", "feasible")
    assert cabp.verify("cbt_30", tmp_path / "result.json").value == result["value"]
    assert run.leftovers() == []


def test_ctrl_c_stops_a_real_solver_that_holds_the_interpreter_lock(launch):
    run = launch("solve 3dmesh_5_5_5 -b sat --time-limit 300 --json")
    assert "upper bound" in run.process.stderr.readline()
    run.until(lambda: len(run.family) > 2)
    run.process.send_signal(signal.SIGINT)
    code, out, _ = run.finish()
    assert (code, json.loads(out)["stop_reason"]) == (130, "interrupted")
    assert run.leftovers() == []


def test_killing_the_parent_leaves_no_process_and_no_file(launch, plug_ins, tmp_path):
    run = launch(f"{HANG} --log run.log")
    run.until((tmp_path / "ready").exists)
    run.until(lambda: "finds: value" in (tmp_path / "run.log").read_text())
    assert len(run.survivors()) == 5  # the command, janitor, nursery, solver and its program
    assert list(run.scratch.glob("*/large"))
    os.killpg(run.process.pid, signal.SIGKILL)
    run.until(lambda: not run.leftovers())
    assert "solver starts" in (tmp_path / "run.log").read_text()


@pytest.mark.parametrize(
    ("fault", "code", "reason", "words"),
    [
        ("crash", 1, "error", "crashed (SIGKILL): last words"),
        ("raise", 1, "error", "ZeroDivisionError"),
        ("quit", 1, "error", "without proving"),
        ("repeat-label", 1, "error", "answer is wrong"),
        ("no-numbers", 1, "error", "answer is wrong"),
        ("false-bound", 1, "error", "withdrawn"),
        ("licence", 3, "license_limit", "too small"),
        ("hog --memory-limit 200", 0, "memory_limit", "200 MB"),
    ],
)
def test_a_failing_solver_keeps_its_labeling(cabp_command, plug_ins, fault, code, reason, words):
    outcome = cabp_command(f"solve cbt_30 --time-limit 60 --json -q -b faulty:{fault}")
    result = json.loads(outcome.out)
    assert (outcome.code, result["stop_reason"]) == (code, reason)
    assert words in result["message"]
    assert (words in outcome.err) == (code != 0)
    assert (result["status"], result["upper_bound"]) == ("feasible", 15)
    assert result["value"] == cabp.evaluate("cbt_30", result["labeling"])
    assert result["trace"][-1]["value"] == result["value"]


def test_auto_carries_on_when_one_of_its_processes_dies():
    killed = []

    def kill_one_solver(progress):
        if progress.value and not killed:
            for nursery in psutil.Process().children():
                with suppress(psutil.Error):
                    for worker in nursery.children()[: not killed]:
                        worker.kill()
                        killed.append(progress.seconds)
        if killed and progress.seconds > killed[0] + 1:
            cancel.set()

    cancel = threading.Event()
    result = cabp.solve("3dmesh_5_5_5", time_limit=60, progress=kill_one_solver, cancel=cancel)
    assert killed
    assert result.stop_reason in ("interrupted", "proved")
    assert result.value == cabp.evaluate("3dmesh_5_5_5", result)


def test_a_flood_of_answers_does_not_hide_the_deadline(plug_ins):
    result = cabp.solve(LARGE_GRAPH, "faulty:flood", time_limit=2)
    assert result.stop_reason == "time_limit"
    assert result.seconds < 2 + 2


def test_a_missing_solver_says_what_to_install(cabp_command, plug_ins):
    code, _, err = cabp_command("solve cbt_30 -b absent")
    assert code == 3
    assert "pip install no-such-solver" in err


@pytest.mark.parametrize(
    "output", ["-o no/such/folder.json", "-o .", "--plot no/such.png", "--certificate file/proof"]
)
def test_an_unwritable_path_is_found_before_solving(cabp_command, plug_ins, output):
    Path("file").touch()
    code, out, err = cabp_command(f"solve cbt_30 -b faulty:quit {output}")
    assert (code, out) == (2, "")
    assert err.startswith("error: cannot write")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_does_not_lose_the_labeling(cabp_command):
    code, out, err = cabp_command("solve 3dmesh_2_2_3 -b sat --k-range 1 -o /dev/full")
    assert code == 2
    assert out.startswith("labeling")
    assert "No space left" in err


def test_a_closed_pipe_is_quiet_and_the_result_is_saved(launch, tmp_path):
    run = launch("solve 3dmesh_2_2_3 -b sat --k-range 1 --time-limit 60 -q -o result.json")
    run.process.stdout.close()
    assert run.process.stderr.read() == ""
    assert run.process.wait() == 141
    assert cabp.verify("3dmesh_2_2_3", tmp_path / "result.json").value >= 1


def test_closed_streams_do_not_stop_a_run(launch, tmp_path):
    line = "solve 3dmesh_2_2_3 -b sat --k-range 1 --time-limit 60 -o result.json"
    assert launch(line, preexec_fn=lambda: os.closerange(0, 3)).finish().code == 0
    assert cabp.verify("3dmesh_2_2_3", tmp_path / "result.json").value >= 1


def test_a_terminated_export_leaves_no_draft(launch, tmp_path):
    run = launch("export cbt_500 -k 200 -o model.cnf")
    run.until(lambda: any(tmp_path.glob(".*.cnf")))
    run.process.terminate()
    assert run.finish() == (130, "", "interrupted\n")
    assert list(tmp_path.iterdir()) == [run.scratch]


def test_a_closed_terminal_does_not_lose_the_result(launch, plug_ins, tmp_path):
    screen, terminal = os.openpty()
    run = launch(f"{HANG} -o result.json", stderr=terminal, stdout=subprocess.DEVNULL)
    os.close(terminal)
    shown = b""
    while b"value 1, upper bound 15" not in shown:
        shown += os.read(screen, 1000)
    assert b"\n" not in shown
    os.close(screen)
    run.process.send_signal(signal.SIGHUP)
    assert run.finish().code == 130
    assert cabp.verify("cbt_30", tmp_path / "result.json").value == 1


@pytest.mark.parametrize(
    ("line", "suggestion"),
    [
        ("slove cbt_30", "solve"),
        ("solve cbt_30 -b cp-sat", "cpsat"),
        ("solve cbt_30 -b sat:lader", "ladder"),
        ("solve cbt_30 --symmetry papr", "paper"),
        ("solve bcspwr3", "bcspwr03"),
        ("datasets fetch randm", "random"),
    ],
)
def test_a_mistyped_name_suggests_the_nearest(cabp_command, line, suggestion):
    code, out, err = cabp_command(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert f"did you mean '{suggestion}'" in err

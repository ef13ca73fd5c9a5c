"""A full disk, an interruption or a kill costs neither the answer nor what was there."""

import errno
import json
import os
import shutil
import sys
from pathlib import Path
from threading import Event

import pytest

import cabp
from cabp_backends.solve import solve

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")

SOLVE = "solve 3dmesh_2_2_3 -b sat --certificate proof --json"
SPAN = "span hypercube_4_16 -k 5 -b sat --time-limit 100 --certificate proof --json"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def cancelled():
    event = Event()
    event.set()
    return event


@pytest.mark.parametrize("command", [SOLVE, SPAN])
def test_a_full_disk_leaves_the_old_certificate_and_delivers_the_answer(
    command, cabp_command, monkeypatch, tmp_path
):
    first = json.loads(cabp_command(command).out)
    before, fsync = contents("proof"), os.fsync

    def fails_for_the_last_file(descriptor):
        path = Path(f"/proc/self/fd/{descriptor}").readlink()
        if path.parent == tmp_path / "proof" and path.suffix == ".json":
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", fails_for_the_last_file)
    code, out, err = cabp_command(f"{command} --seed 1")
    assert (code, json.loads(out)["status"]) == (1, "optimal")
    assert json.loads(out).get("span") == first.get("span")
    assert "No space left" in err
    assert "unexpected" not in err
    assert contents("proof") == before


def test_a_span_is_delivered_though_no_step_could_keep_its_proof(cabp_command, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", full)
    code, out, err = cabp_command(SPAN)
    assert (code, json.loads(out)["status"], contents("proof")) == (1, "optimal", {})
    assert "no room" in err


def test_a_span_without_a_labeling_leaves_a_proven_certificate(cabp_command):
    cabp_command(SPAN)
    before = contents("proof")
    found = cabp.span("hypercube_4_16", 5, "sat", certificate="proof", cancel=cancelled())
    assert (found.span, contents("proof")) == (None, before)
    assert "is kept" in found.message


def test_an_interrupted_solve_leaves_a_proven_certificate(tmp_path):
    cabp.solve("hypercube_6_64", certificate=tmp_path, time_limit=100)
    before, cancel = contents(tmp_path), Event()
    result = cabp.solve(
        "hypercube_6_64", "cpsat", certificate=tmp_path, cancel=cancel, time_limit=100,
        progress=lambda progress: progress.value and cancel.set(),
    )  # fmt: skip
    assert (result.status, contents(tmp_path)) == ("feasible", before)


@pytest.mark.parametrize("later", ["certificates", "logs"])
def test_an_interrupted_second_try_leaves_a_finished_run(later, tmp_path, monkeypatch):
    study = {"out": tmp_path, "threads": 1, "confirm": False, "progress": False}
    cabp.compare(["3dmesh_2_2_3"], "sat", certificates=later == "logs", **study)
    stored = {
        **contents(tmp_path / "certificates"),
        "runs": (tmp_path / "results.jsonl").read_text(),
    }

    def interrupted(*arguments, **keywords):
        return solve(*arguments, **keywords | {"cancel": cancelled()})

    monkeypatch.setattr("cabp_compare.plan.runs.solve", interrupted)
    again = cabp.compare(["3dmesh_2_2_3"], "sat", **{"certificates": True, later: True}, **study)
    assert [result.status for result in again.results] == ["optimal"]
    assert {
        **contents(tmp_path / "certificates"),
        "runs": (tmp_path / "results.jsonl").read_text(),
    } == stored


def test_a_killed_span_leaves_no_temporary_folder(launch):
    run = launch("span hypercube_6_64 -k 22 -b sat --time-limit 300 --certificate proof")
    run.until(lambda: len(list(run.scratch.glob("cabp-*"))) > 1)
    run.process.kill()
    run.until(lambda: not run.leftovers())

"""Refutations in cubes: they resume, run on Dask, and are checked for their cover."""

import gzip
import itertools
import random
import shutil
import tempfile
import time
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import networkx as nx
import pytest

import support
from cabp_backends.hall import solver
from cabp_backends.hall.cubes import tasks, work
from cabp_backends.hall.cubes.tree import CubeTree
from cabp_backends.hall.symmetry import symmetry_parameters
from cabp_backends.job import Job, Standing
from cabp_core.errors import VerificationError
from cabp_core.settings import Settings
from cabp_models.model import Model
from cabp_proofs.check import check_witness
from cabp_proofs.cubes import LEMMAS, PROOF, cover_of, name_of

MODEL = Model.maximising(support.from_networkx(nx.gnm_random_graph(20, 70, 1)))


class Killed(Exception):
    pass


class Board:
    """A run with one task, which is killed once so many cubes are refuted."""

    def __init__(self, model, folder, value=0, upper_bound=None, dies_at=None):
        self.model, self.folder, self.dies_at = model, folder, dies_at
        self.value, self.upper_bound = value, upper_bound or model.widest
        self.shares = []

    def labeling(self, labels, source=""):
        self.value = max(self.value, self.model.value_of(labels))

    def bound(self, bound):
        self.last, self.upper_bound = bound, bound.value

    def cases_refuted(self, share):
        self.shares.append(share)

    def standing(self):
        if self.dies_at and len(finished(self.folder)) >= self.dies_at:
            raise Killed
        return Standing(self.value, None, self.upper_bound)

    def run(self, task=tasks.refute_cubes):
        job = Job(self.model, Settings(), time.monotonic() + 600)
        with tempfile.TemporaryDirectory() as scratch, patch("tempfile.tempdir", scratch):
            task(job, self, certificate=self.folder)
        return self


def finished(folder):
    return {path: path.stat().st_ino for path in folder.rglob(f"*{LEMMAS}")}


def proof_beside(lemmas):
    return lemmas.with_name(lemmas.name.replace(LEMMAS, PROOF))


@pytest.fixture(scope="module", autouse=True)
def _small_cubes():
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(work, "CONFLICTS", 60)
        monkeypatch.setattr(solver, "_RESTART_UNIT", 3)
        yield


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    board = Board(MODEL, tmp_path_factory.mktemp("cubes")).run()
    assert board.value == board.upper_bound
    assert len(board.last.witness["cubes"]) >= 10
    return board


def test_cubes_agree_with_brute_force_and_are_checked(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "CONFLICTS", 1)
    monkeypatch.setattr(solver, "_RESTART_UNIT", 1)
    split = 0
    for graph in (support.random_graph(seed, 8, 9) for seed in range(25)):
        board = Board(model := Model.maximising(graph), tmp_path).run()
        assert board.value == board.upper_bound == support.brute_force_optimum(graph)
        if board.upper_bound < model.widest:
            assert check_witness(model, "cubes", board.last.witness, tmp_path)[0] == board.last
            split += len(board.last.witness["cubes"]) > 1
    assert split


@pytest.fixture(params=["here", "on-dask"])
def task(request):
    if request.param == "here":
        yield tasks.refute_cubes
        return
    from distributed import LocalCluster

    options = {"processes": False, "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **options) as cluster:
        yield partial(tasks.refute_cubes_on_dask, scheduler=cluster.scheduler_address)


def test_a_killed_run_resumes_and_keeps_its_cubes(whole, task, tmp_path):
    cubes = len(whole.last.witness["cubes"])
    with pytest.raises(Killed):
        Board(MODEL, tmp_path, whole.value, whole.value + 1, dies_at=cubes // 3).run(task)
    before = finished(tmp_path)
    resumed = Board(MODEL, tmp_path, whole.value).run(task)
    after = finished(tmp_path)
    assert 0 < len(before) < len(after) == cubes
    assert before.items() <= after.items()
    assert 0 < resumed.shares[0] < resumed.shares[-1] == 1
    assert check_witness(MODEL, "cubes", resumed.last.witness, tmp_path)[0].value == whole.value


@pytest.mark.parametrize("how", ["empty", "bare", "foreign"])
@pytest.mark.parametrize("splits", [None, "[1, 2]", str([*range(1, 71)]), "[" * 9999], ids=range(4))
def test_planted_cubes_do_not_refute_a_value_that_can_be_reached(whole, tmp_path, how, splits):
    tree = CubeTree(tmp_path, MODEL.at(whole.value), symmetry_parameters(MODEL))
    foreign = min(finished(whole.folder))
    lemmas, proof = {
        "empty": (b"", b""),
        "bare": (gzip.compress(b"[]"), gzip.compress(b"a\0")),
        "foreign": (foreign.read_bytes(), proof_beside(foreign).read_bytes()),
    }[how]
    tree.folder.mkdir(parents=True)
    if splits:
        tree.path((), ".split.json").write_text(splits)
    for cube in tree.open_cubes():
        tree.path(cube, LEMMAS).write_bytes(lemmas)
        tree.path(cube, PROOF).write_bytes(proof)
    board = Board(MODEL, tmp_path, whole.value - 1, whole.value).run()
    assert board.value == board.upper_bound == whole.value


@pytest.mark.parametrize("how", ["whole", "cut", "bare"])
def test_a_saved_cube_that_the_search_cannot_repeat_is_checked(whole, how):
    tree = CubeTree(whole.folder, MODEL.at(whole.value + 1), symmetry_parameters(MODEL))
    cube = max(tree.open_cubes(), key=lambda cube: len(tree.saved(cube).proof))
    saved = tree.saved(cube)
    proof = {"whole": saved.proof, "cut": saved.proof[:-9], "bare": gzip.compress(b"a\0")}[how]
    outcome = work.work_on(work.Work(tree.system, cube, replace(saved, proof=proof), True, 0, 1))
    assert outcome == work.Refuted() if how == "whole" else isinstance(outcome, work.Split)


def test_only_the_damaged_cubes_are_replaced(whole, tmp_path):
    folder = shutil.copytree(whole.folder, tmp_path / "copy")
    before = finished(folder)
    cut, emptied, swapped, lost, other = sorted(folder.glob(f"*/{whole.value + 1}-*/*{LEMMAS}"))[:5]
    proof_beside(cut).write_bytes(proof_beside(cut).read_bytes()[:-9])
    emptied.write_bytes(b"")
    proof_beside(swapped).write_bytes(proof_beside(other).read_bytes())
    proof_beside(lost).unlink()
    resumed = Board(MODEL, folder, whole.value).run()
    redone = {path for path, inode in finished(folder).items() if before[path] != inode}
    assert redone == {cut, emptied, swapped, lost}
    assert check_witness(MODEL, "cubes", resumed.last.witness, folder)[0].value == whole.value


def test_the_cubes_of_another_graph_are_not_resumed(whole, tmp_path):
    folder = shutil.copytree(whole.folder, tmp_path / "copy")
    sparser = Model.maximising(support.from_networkx(nx.path_graph(20)))
    assert Board(sparser, folder, whole.value).run().value == 9


def test_a_cube_that_is_left_out_is_noticed(whole):
    witness = whole.last.witness
    for gone in range(len(witness["cubes"])):
        rest = [cube for i, cube in enumerate(witness["cubes"]) if i != gone]
        with pytest.raises(VerificationError, match="do not cover"):
            check_witness(MODEL, "cubes", witness | {"cubes": rest}, whole.folder)


@pytest.mark.parametrize("suffix", [LEMMAS, PROOF])
def test_a_cube_whose_file_is_missing_is_noticed(whole, tmp_path, suffix):
    folder = shutil.copytree(whole.folder, tmp_path / "copy")
    for path in folder.rglob(name_of(tuple(whole.last.witness["cubes"][3])) + suffix):
        path.unlink()
    with pytest.raises(VerificationError, match="missing"):
        check_witness(MODEL, "cubes", whole.last.witness, folder)


def test_an_accepted_cover_has_every_setting_of_the_switches(whole):
    rng, accepted = random.Random(0), 0
    for _ in range(300):
        cubes = [[]]
        for _ in range(4):
            cube, j = cubes.pop(rng.randrange(len(cubes))), rng.randint(1, 3)
            cubes += [*cube, j], [*cube, rng.choice([-j] * 6 + [j, -1, 0])]
        try:
            cover_of(MODEL, **whole.last.witness | {"cubes": cubes})
        except VerificationError:
            continue
        accepted += 1
        for setting in itertools.product((1, -1), (2, -2), (3, -3)):
            assert any(set(cube) <= set(setting) for cube in cubes)
    assert 0 < accepted < 300

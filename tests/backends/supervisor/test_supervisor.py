"""The supervisor's parts. Whole runs that go wrong are in tests/cli/test_bad_days.py."""

import math

import numpy as np
import pytest

import faulty_backends
import support
from cabp_backends.job import Job
from cabp_backends.supervisor.incumbent import Contradiction, Incumbent
from cabp_backends.supervisor.messenger import proven_bound
from cabp_backends.supervisor.request import RunRequest
from cabp_backends.supervisor.run import Run
from cabp_core.errors import VerificationError
from cabp_core.settings import Settings
from cabp_models.model import Model
from cabp_proofs.bound import Bound

CYCLE = support.AWKWARD_GRAPHS["odd-cycle"]
MODEL = Model.maximising(CYCLE)


def labels_of_value(k):
    return np.arange(7) * k % 7 + 1


@pytest.mark.parametrize(
    ("stated", "proven"),
    [(6.9999, 7), (7.5, 7), (9, None), (12, None), (0, 4), (math.inf, None), (math.nan, None)],
)
def test_a_solvers_bound_proves_nothing_outside_its_range_of_k(stated, proven):
    assert proven_bound(Job(Model(CYCLE, 5, 9), Settings(), 0), stated) == proven


def test_only_improvements_are_kept():
    best = Incumbent(MODEL, 0)
    for k in (1, 2, 1):
        best.offer_labeling(labels_of_value(k), 1, "test")
    best.offer_bound(Bound(5, "loose"))
    assert [(point.value, point.upper_bound) for point in best.trace] == [(1, 3), (2, 3)]


def test_a_labeling_must_meet_its_model():
    with pytest.raises(VerificationError, match="value 1, not the 2"):
        Incumbent(MODEL, 0).offer_labeling(labels_of_value(1), 2, "test")
    with pytest.raises(VerificationError, match="constraint"):
        Incumbent(MODEL.pinned(0, 4), 0).offer_labeling(labels_of_value(1), 1, "test")


def test_a_bound_with_better_evidence_is_preferred():
    best = Incumbent(MODEL, 0)
    for bound in (Bound(2, "solver"), Bound(2, "walk", {}), Bound(2, "theorem", {})):
        best.offer_bound(bound)
    assert best.bound.source == "walk"


def test_a_labeling_that_beats_a_bound_withdraws_it():
    best = Incumbent(MODEL, 0)
    best.offer_bound(Bound(1, "solver"))
    with pytest.raises(Contradiction):
        best.offer_labeling(labels_of_value(2), 1, "test")
    assert (best.value, best.bound.value) == (2, 3)
    assert [(point.value, point.upper_bound) for point in best.trace] == [(None, 3), (2, 3)]


def test_a_paused_worker_stops_its_clock_and_answers_once_resumed():
    with Run(RunRequest(MODEL, Settings(time_limit=60))) as run:
        worker = run.start(faulty_backends.Faulty("quit").solve, run.job())
        worker.pause()
        seconds = worker.seconds
        for _ in range(5):
            run.wait()
        assert (worker.seconds, worker.ending, run.best.value) == (seconds, None, 0)
        worker.resume()
        assert run.wait_for(worker).reason is None
        assert run.best.value == 1
        assert run.peak_memory_mb > 0

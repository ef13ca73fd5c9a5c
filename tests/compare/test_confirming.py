import re
from dataclasses import replace

import pytest

from cabp_compare.analysis.cross_check import cross_check
from cabp_compare.confirming.optima import claimed_optima, requests_for
from cabp_compare.store.folder import Store
from cabp_core.result import StopReason
from cabp_core.settings import Settings
from cabp_instances.locate import load_instance
from cabp_instances.records import read_records
from sweeps import PATH, planned, result_of

LIMIT = Settings(time_limit=30, threads=1)
RUNS = {backend: planned(backend=backend) for backend in ("auto", "sat", "cpsat", "highs")}


def asked(*results):
    return requests_for(list(RUNS.values()), results, LIMIT)


def answer(request, stop=StopReason.PROVED, **answers):
    return replace(request.failure("a message", stop), **answers)


def test_nobody_is_asked_until_an_optimum_is_claimed():
    assert not asked(result_of(RUNS["auto"], 2))


def test_a_paradigm_that_has_proven_it_is_asked_only_for_a_proof():
    proven = [result_of(RUNS[backend], 3) for backend in ("auto", "sat", "cpsat")]
    requests = [(each.backend, each.value, each.seeks_proof) for each in asked(*proven)]
    assert requests == [("sat", 3, True), ("highs", 3, False)]
    slow = result_of(RUNS["sat"], 3, seconds=200)
    assert [each.backend for each in asked(slow)] == ["cpsat", "highs"]


def test_a_runs_own_refutation_is_not_repeated_unless_it_had_a_warm_start():
    warm = result_of(planned(backend="cpsat", warm_start=True), 2, bound=2)
    requests = asked(result_of(RUNS["sat"], 1, bound=2), warm)
    assert [bool(each.refuted_by) for each in requests] == [True, False, False]


def test_an_optimum_that_only_our_records_claim_is_asked_about():
    run = planned(load_instance("cbt_500"))
    [request] = requests_for([run], [result_of(run)], LIMIT)
    assert len(request.labeling) == 500


def test_a_paradigm_counts_once_and_only_if_it_accepts_and_refutes():
    results = [result_of(RUNS["auto"], 3), result_of(planned(backend="scip"), 3)]
    sat, cpsat, highs = asked(*results)
    lines = [answer(each, accepts=True, refutes=True) for each in (sat, highs)]
    lines.append(answer(cpsat, StopReason.TIME_LIMIT, accepts=True))
    [optimum] = claimed_optima(results, lines).values()
    assert (optimum.value, optimum.paradigms) == (3, ("SAT", "MIP"))


def test_a_confirmation_that_finds_better_contradicts_the_claim():
    false, better = result_of(RUNS["auto"], 2, bound=2), result_of(RUNS["sat"], 3)
    line = answer(asked(false)[0], refutes=False, better_value=3, labeling=better.labeling)
    assert cross_check([false], lambda *_: PATH, [line]).contradictions == (
        "path: sat reaches 3, but auto proves at most 2",
    )
    assert [optimum.paradigms for optimum in claimed_optima([false], [line]).values()] == [()]


@pytest.mark.parametrize(
    ("stop", "solving", "limit", "again"),
    [
        ("time_limit", 29, 30, False),
        ("time_limit", 29, 60, True),
        ("time_limit", 3, 30, True),
        ("license_limit", 29, 30, True),
    ],
)
def test_an_undecided_confirmation_is_tried_again_if_it_may_go_better(
    tmp_path, stop, solving, limit, again
):
    store, request = Store(tmp_path), asked(result_of(RUNS["auto"], 3))[0]
    store.add(request, answer(request, StopReason(stop), seconds=30, solver_seconds=solving))
    later = replace(request, settings=Settings(time_limit=limit))
    assert bool(store.unfinished([later])) == again
    assert not store.results()


@pytest.mark.parametrize(("cut_short", "limit", "again"), [(1, 60, 1), (1, 30, 0), (0, 60, 0)])
def test_a_proof_that_was_left_unchecked_is_checked_under_a_longer_limit(cut_short, limit, again):
    request = asked(result_of(RUNS["auto"], 3))[0]
    line = answer(request, accepts=True, refutes=True, check_cut_short=cut_short)
    assert replace(request, settings=Settings(time_limit=limit)).is_settled_by(line) != again


@pytest.mark.parametrize(
    ("proofs", "insisting", "left"),
    [([200], False, 100), ([200], True, None), ([100], False, None), ([200, 10], False, None)],
)
def test_a_refutation_is_left_if_every_proof_took_far_longer(proofs, insisting, left):
    # A made-up run proves its bound half way.
    results = [result_of(RUNS["auto"], 3, seconds=seconds) for seconds in proofs]
    [request] = requests_for([RUNS["sat"]], results, LIMIT, even_if_hopeless=insisting)
    assert request.claim_seconds == left


def test_a_limit_that_the_user_gives_reopens_a_refutation_that_was_left():
    request = asked(result_of(RUNS["auto"], 3, seconds=200))[0]
    left = answer(request, StopReason.TIME_LIMIT, accepts=True, claim_seconds=100)
    assert request.is_settled_by(left)
    assert not replace(request, claim_seconds=None).is_settled_by(left)


def test_the_records_of_long_runs_say_how_long_they_took():
    for record in read_records():
        limit = float(re.search(r"--time-limit (\S+)", record.bound_command)[1])
        if record.value == record.upper_bound and limit > 60:
            assert 0 < record.bound_seconds < limit, record.name

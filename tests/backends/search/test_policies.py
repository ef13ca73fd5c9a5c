"""The search over k and each policy, on simulated lanes: no process and no real clock."""

import math
from contextlib import suppress

import pytest

from cabp_backends.search.driver import State, search_over_k
from cabp_backends.search.policies import POLICIES
from cabp_backends.search.policies.bisection import bisection
from cabp_backends.search.policies.both_ends import both_ends
from cabp_backends.search.policies.breadth_first import breadth_first
from cabp_backends.search.policies.linear import linear


class TimeIsUp(Exception):
    pass


class Simulation:
    """A solver whose answer to a probe takes `cost(probe)` seconds."""

    def __init__(self, optimum, lanes=1, cost=lambda probe: 0.1, highest=100, limit=600):
        self.optimum, self.lanes, self.cost, self.limit = optimum, lanes, cost, limit
        self.value, self.bound, self.now = 0, highest, 0.0
        self.running, self.asked, self.cut_short = [], [], []

    def run(self, policy, guess=0.0):
        whole = range(1, self.bound + 1)
        with suppress(TimeIsUp):
            search_over_k(State(whole, whole, guess), policy, self)
        assert not self.running
        return self

    def observe(self, state):
        state.undecided = range(self.value + 1, self.bound + 1)
        state.lanes, state.has_labeling = self.lanes, self.value > 0

    def start(self, probe):
        assert self.value < probe.k <= self.bound
        assert len(self.running) < self.lanes
        self.running.append(probe)
        self.asked.append(probe.k)
        return True

    def stop(self, probe):
        self.running.remove(probe)
        if self.value < probe.k <= self.bound and self.now < self.limit:
            self.cut_short.append(probe.k)

    def wait(self):
        step = min(min(self.cost(probe), probe.limit) - probe.seconds for probe in self.running)
        if (now := self.now + step + 1e-6) >= self.limit:
            self.now = self.limit
            raise TimeIsUp
        self.now = now
        for probe in self.running:
            probe.seconds += step + 1e-6
            if probe.seconds >= self.cost(probe):
                probe.ended = probe.answered = True
                if probe.k <= self.optimum:
                    self.value = max(self.value, probe.k)
                else:
                    self.bound = min(self.bound, probe.k - 1)


@pytest.mark.parametrize("policy", [*POLICIES.values(), both_ends])
@pytest.mark.parametrize("lanes", [1, 2, 5])
def test_every_policy_ends_at_the_optimum(policy, lanes):
    for optimum in range(21):
        done = Simulation(optimum, lanes, lambda probe: 0.1 + probe.k % 3, highest=20)
        done.run(policy, guess=7)
        assert done.value == done.bound == optimum


def test_linear_is_algorithm_1():
    assert Simulation(4).run(linear).asked == [1, 2, 3, 4, 5]


def test_breadth_first_keeps_to_the_tree_of_the_whole_range():
    assert Simulation(9, 7, highest=15).run(breadth_first).asked[:7] == [8, 4, 12, 2, 6, 10, 14]
    assert Simulation(9, highest=15).run(breadth_first).asked == [8, 12, 10, 9]


@pytest.mark.parametrize("policy", [linear, breadth_first])
def test_the_paper_never_ends_a_probe_that_is_still_needed(policy):
    done = Simulation(60, 2, lambda probe: 100 if probe.k > 40 else 0.1, limit=1e6).run(policy)
    assert (done.value, done.bound, done.cut_short) == (60, 60, [])


@pytest.mark.parametrize("lanes", [1, 2, 4])
@pytest.mark.parametrize("guess", [3, 30, 90])
@pytest.mark.parametrize("hopeless", [range(20, 44), range(51, 52), range(2, 90)])
def test_bisection_decides_every_k_that_can_be(lanes, guess, hopeless):
    done = Simulation(hopeless.start - 1, lanes, lambda p: math.inf if p.k in hopeless else 0.1)
    done.limit = 1e6 if lanes == 1 else 600
    done.run(bisection, guess)
    assert done.value + 1 == hopeless.start
    assert hopeless.stop <= done.bound + 1 <= hopeless.stop + (100 - hopeless.stop) // 4


@pytest.mark.parametrize("lanes", [1, 2])
def test_bisection_outlasts_a_long_refutation(lanes):
    done = Simulation(30, lanes, lambda probe: 100 if 30 < probe.k < 50 else 0.1, limit=1e4)
    assert done.run(bisection).bound == 30


def test_bisection_starts_again_after_bad_luck():
    done = Simulation(60, 2, lambda p: 0.1 if p.earlier or p.k < 40 else math.inf).run(bisection)
    assert done.value == 60


def test_a_good_guess_saves_probes():
    def slow_above(probe):
        return 0.1 if probe.k <= 20 else math.inf

    good, bad = (Simulation(20, 1, slow_above).run(bisection, g).asked.index(20) for g in (20, 90))
    assert good == 1
    assert bad > 5


def test_bisection_does_not_end_a_probe_soon_after_its_model_is_built():
    state = State(range(1, 100), range(2, 100), guess=16, seconds_to_build=2)
    assert bisection(state).limit > 3 * state.seconds_to_build


def test_both_ends_favours_the_top_of_a_wide_gap_and_shares_a_narrow_one():
    state = State(range(1, 50), range(10, 20))
    state.stalls[19].append(60.0)
    assert both_ends(state).k == 19
    state.undecided = range(18, 20)
    assert both_ends(state).k == 18

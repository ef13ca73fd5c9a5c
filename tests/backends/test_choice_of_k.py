import pytest
from hypothesis import given
from hypothesis import strategies as st

from cabp_backends.choice_of_k import SearchState, choose_k
from cabp_core.settings import SearchOrder

BISECTION, BREADTH_FIRST = SearchOrder.BISECTION, SearchOrder.BREADTH_FIRST
WHOLE = range(1, 16)
STALLED = 5.0


def state(undecided=WHOLE, **known):
    return SearchState(WHOLE, undecided, **known)


def test_linear_goes_upwards_however_long_it_takes():
    stuck = state(range(4, 9), running=[4], seconds={4: STALLED})
    assert choose_k(SearchOrder.LINEAR, stuck, 3) == [4, 5, 6]


def test_bisection_halves_what_is_undecided_and_then_its_lower_part():
    assert choose_k(BISECTION, state(), 2) == [8, 4]
    assert choose_k(BISECTION, state(range(9, 14)), 1) == [11]


def test_breadth_first_keeps_to_the_tree_of_the_whole_range():
    assert choose_k(BREADTH_FIRST, state(), 7) == [8, 4, 12, 2, 6, 10, 14]
    assert choose_k(BREADTH_FIRST, state(range(9, 14)), 2) == [12, 10]


@pytest.mark.parametrize("order", [BISECTION, BREADTH_FIRST])
class TestTimeSlices:
    def test_the_easiest_k_runs_until_there_is_a_labeling(self, order):
        assert choose_k(order, state(has_labeling=False, seconds={1: STALLED}), 1) == [1]

    def test_a_running_k_keeps_its_lane_within_its_slice(self, order):
        assert choose_k(order, state(running=[13], seconds={13: 0.5}), 1) == [13]

    def test_a_stalled_k_gives_way_to_a_lower_one(self, order):
        assert choose_k(order, state(running=[8], seconds={8: STALLED}), 1) == [4]

    def test_a_paused_k_goes_before_a_new_one(self, order):
        assert choose_k(order, state(seconds={8: STALLED, 3: 0.5}), 1) == [3]

    def test_with_nothing_left_below_one_lane_turns_to_the_bound(self, order):
        assert choose_k(order, state(range(8, 16), seconds={8: STALLED}), 2) == [12, 8]

    def test_when_all_have_stalled_the_lowest_goes_on_and_those_above_take_turns(self, order):
        stalled = dict.fromkeys(range(6, 16), STALLED)
        assert choose_k(order, state(range(6, 16), seconds=stalled), 2) == [6, 7]
        assert choose_k(order, state(range(6, 16), seconds=stalled, starts={7: 1}), 2) == [6, 8]


ks = st.integers(1, 15)


@given(
    order=st.sampled_from(SearchOrder),
    known=st.builds(
        state,
        st.builds(range, ks, st.integers(1, 16)),
        has_labeling=st.booleans(),
        running=st.lists(ks, unique=True, max_size=4),
        seconds=st.dictionaries(ks, st.sampled_from([0.0, 0.5, STALLED])),
    ),
    lanes=st.integers(1, 20),
)
def test_every_lane_gets_its_own_undecided_k(order, known, lanes):
    chosen = choose_k(order, known, lanes)
    assert len(chosen) == len(set(chosen)) == min(lanes, len(known.undecided))
    assert set(chosen) <= set(known.undecided)


@pytest.mark.parametrize("order", [BISECTION, BREADTH_FIRST])
@pytest.mark.parametrize("lanes", [1, 2, 4])
@pytest.mark.parametrize("hopeless", [range(1, 1), range(20, 44), range(51, 52), range(2, 90)])
def test_every_k_that_can_be_decided_is_in_few_rounds(order, lanes, hopeless):
    whole, seconds, running = range(1, 101), {}, []
    value, bound = 0, 100
    for _ in range(30):
        known = SearchState(whole, range(value + 1, bound + 1), value > 0, running, seconds)
        running = choose_k(order, known, lanes)
        for k in running:
            seconds[k] = STALLED
            if k < hopeless.start:
                value = max(value, k)
            elif k >= hopeless.stop:
                bound = min(bound, k - 1)
    assert range(value + 1, bound + 1) == hopeless

"""Bisect in slices of time, taking a k that stalls for too high.

Hardness peaks near the optimum: labelings come quickly from below the hard k, and refutations from
above them. Once the lowest k is hard too, one lane stays on it, as it is sure to be needed. The
others bisect above, and start afresh just above the value, because the time to find a labeling has
a heavy tail.
"""

import math
from itertools import pairwise

from cabp_backends.search.driver import Probe, State
from cabp_backends.search.luby import luby

# A slice is this multiple of the slowest answer so far, so it follows the solver, the graph and the
# machine. Longer slices waste more on a hopeless k; shorter ones give up on good ones.
_SLICE_PER_SLOWEST_ANSWER = 1.5
_SHORTEST_SEARCH_SECONDS = 0.5
# An ended probe loses its model, so it searches for longer than it took to build.
_SHORTEST_SLICE_PER_BUILD = 3
# Of all the time, so much may go to the bound. More narrows the gap from above, and climbs slower.
_SHARE_FOR_THE_BOUND = 0.15
_NARROW = 0.1


def bisection(state: State) -> Probe:
    lowest = state.undecided[0]
    if not (state.has_labeling or state.is_running(lowest)):
        return Probe(lowest)  # This is the surest way to have something to report.
    shortest = _SHORTEST_SEARCH_SECONDS + _SHORTEST_SLICE_PER_BUILD * state.seconds_to_build
    time_slice = max(shortest, _SLICE_PER_SLOWEST_ANSWER * state.slowest_answer)
    return (
        _climb(state, time_slice)
        or _stay(state)
        or _descend(state, time_slice)
        or _restart(state, time_slice)
    )


def _climb(state: State, time_slice: float) -> Probe | None:
    lowest = state.undecided[0]
    ceiling = min(_hard(state, time_slice), default=state.undecided.stop)
    gap = range(lowest, ceiling)
    # One stall may be bad luck, and a second lane would gain little in a narrow gap.
    narrow = len(gap) <= _NARROW * ceiling and any(map(state.is_running, gap))
    stalled_once = ceiling in state.undecided and len(state.stalls[ceiling]) == 1
    if narrow and stalled_once and not state.is_running(ceiling):
        return Probe(ceiling, time_slice)
    k = _middle(_likely_part(gap, state), state)
    return Probe(k, time_slice) if k is not None and k > lowest else None


def _stay(state: State) -> Probe | None:
    """The last k gets two lanes, as it is as likely to be refuted as reached."""
    lowest, is_last = state.undecided[0], len(state.undecided) == 1
    staying = sum(probe.k == lowest and probe.limit == math.inf for probe in state.running)
    if staying < (2 if is_last else min(1, state.lanes - 1)):
        return Probe(lowest, descends=staying > 0)
    return None


def _descend(state: State, time_slice: float) -> Probe | None:
    if state.seconds_descending > _SHARE_FOR_THE_BOUND * state.seconds:
        return None
    patience = max(time_slice, state.seconds_descending / 2)  # No k is hard for ever.
    floor = max([_near(state)[-1], *_hard(state, patience)])
    k = _middle(range(floor + 1, state.undecided.stop), state)
    return None if k is None else Probe(k, patience, descends=True)


def _restart(state: State, time_slice: float) -> Probe:
    k = min(_near(state), key=lambda k: state.starts[k])
    # A single lane must also outlast the refutation of the lowest k.
    slices = 3 ** min(state.starts[k], 20) if state.lanes == 1 else luby(1 + state.starts[k])
    return Probe(k, slices * time_slice)


def _near(state: State) -> range:
    further = 0 if state.lanes == 1 else min(2, len(state.undecided) // 3)
    return state.undecided[: 1 + further]


def _hard(state: State, time_slice: float) -> list[int]:
    stalled = (
        k for k, seconds in state.stalls.items() if max(seconds, default=0) >= time_slice / 3
    )
    return [k for k in stalled if k in state.undecided]


def _likely_part(gap: range, state: State) -> range:
    """Keep near the guess, until the answers or the stalls have shown it wrong."""
    low, high, most = (round(share * state.guess) for share in (0.85, 1.15, 1.25))
    if gap.start > high or gap.stop <= low:
        return gap
    return range(max(gap.start, low), min(gap.stop, most + 1))


def _middle(gap: range, state: State) -> int | None:
    """Of the widest stretch of the gap that has no running probe.

    Width and middle go by ratio, so while little is known the low k, which give labelings, lead.
    """
    fences = sorted({gap.start - 1, *(p.k for p in state.running if p.k in gap), gap.stop})
    stretches = [(low, high) for low, high in pairwise(fences) if high - low > 1 and gap]
    if not stretches:
        return None
    low, high = max(stretches, key=lambda stretch: stretch[1] / max(1, stretch[0]))
    return min(max(round(math.sqrt(max(1, low) * high)), low + 1), high - 1)

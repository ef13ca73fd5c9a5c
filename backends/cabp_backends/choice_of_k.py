"""Which k to work on next. Pure: no process and no clock."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise

from cabp_core.settings import SearchOrder

_MOST_K_IN_TURN = 3


@dataclass(frozen=True)
class SearchState:
    whole: range
    """Every k of the model."""
    undecided: range
    """Those above the best value and up to the bound."""
    has_labeling: bool = True
    running: Sequence[int] = ()
    seconds: Mapping[int, float] = field(default_factory=dict)
    """The time that the latest probe has spent searching, at each k that was tried."""
    time_slice: float = 1.0
    """A k that has had this long is stalled: it gives way to those that have not."""
    starts: Mapping[int, int] = field(default_factory=dict)
    """How many probes each k has had."""


def choose_k(order: SearchOrder, state: SearchState, lanes: int) -> list[int]:
    """Up to `lanes` undecided values of k to work on now, the most useful first."""
    if order is SearchOrder.LINEAR or not state.undecided:
        return list(state.undecided[:lanes])
    chosen: list[int] = []
    for k in _by_usefulness(order, state, chosen):
        if k not in chosen:
            chosen.append(k)
        if len(chosen) == lanes:
            break
    return chosen


def _by_usefulness(order: SearchOrder, state: SearchState, chosen: list[int]) -> Iterator[int]:
    """`chosen` grows as this is read, so that each k is placed knowing those before it."""
    lowest, highest = state.undecided[0], state.undecided[-1]
    tried = {k: seconds for k, seconds in state.seconds.items() if k in state.undecided}
    if not state.has_labeling:
        # The easiest k is the surest way to have something to report, however long it takes.
        yield lowest
        tried.pop(lowest, None)
    stalled = {k for k, seconds in tried.items() if seconds >= state.time_slice}
    yield from (k for k in state.running if k in state.undecided and k not in stalled)

    def explore(gap: range) -> Iterator[int]:
        paused = sorted(k for k in tried if k in gap)
        if order is SearchOrder.BISECTION:
            return chain(paused, _midpoints(gap, chosen))
        return chain(paused, _breadth_first(state.whole, gap))

    # Hardness peaks near the optimum: labelings come quickly from below the stalled k,
    # and refutations from above them.
    yield from explore(range(lowest, min(stalled, default=highest + 1)))
    above = explore(range(max(stalled, default=highest) + 1, highest + 1))
    if not any(k > max(stalled, default=highest) for k in chosen):
        yield from islice(above, 1)
    yield lowest
    yield from above
    # The time to find a labeling has a heavy tail, so fresh starts beat staying on one k.
    near = state.undecided[1 : 1 + min(_MOST_K_IN_TURN, len(state.undecided) // 3)]
    yield from sorted(near, key=lambda k: state.starts.get(k, 0))
    yield from state.undecided


def _midpoints(gap: range, chosen: Sequence[int]) -> Iterator[int]:
    """Again and again, the middle of the widest stretch of the gap that has no chosen k.

    Width is a ratio, so while little is known the low k, which give labelings, come first.
    """
    while True:
        fences = sorted([gap.start - 1, *(k for k in chosen if k in gap), gap.stop])
        stretches = [(below, above) for below, above in pairwise(fences) if above - below > 1]
        if not stretches:
            return
        below, above = min(stretches, key=lambda stretch: stretch[0] / stretch[1])
        yield (below + above) // 2


def _breadth_first(whole: range, gap: range) -> Iterator[int]:
    """The gap's k, level by level in the balanced search tree of the whole range."""
    subtrees = deque([whole])
    while subtrees:
        subtree = subtrees.popleft()
        if max(subtree.start, gap.start) < min(subtree.stop, gap.stop):
            middle = (len(subtree) - 1) // 2
            if subtree[middle] in gap:
                yield subtree[middle]
            subtrees += subtree[:middle], subtree[middle + 1 :]

"""The paper's Algorithm 2: level by level in the balanced search tree of the whole range.

A probe ends only when its k is decided.
"""

from collections import deque

from cabp_backends.search.driver import Probe, State


def breadth_first(state: State) -> Probe | None:
    subtrees, undecided = deque([state.whole]), state.undecided
    while subtrees:
        subtree = subtrees.popleft()
        if max(subtree.start, undecided.start) < min(subtree.stop, undecided.stop):
            middle = (len(subtree) - 1) // 2
            if subtree[middle] in undecided and not state.is_running(subtree[middle]):
                return Probe(subtree[middle])
            subtrees += subtree[:middle], subtree[middle + 1 :]
    return None

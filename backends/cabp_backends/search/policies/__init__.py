"""Which k to try next, and for how long. Each file is one policy, a function of the state."""

from cabp_backends.search.driver import Policy
from cabp_backends.search.policies.bisection import bisection
from cabp_backends.search.policies.breadth_first import breadth_first
from cabp_backends.search.policies.linear import linear
from cabp_core.settings import SearchOrder

POLICIES: dict[SearchOrder, Policy] = {
    SearchOrder.BISECTION: bisection,
    SearchOrder.BREADTH_FIRST: breadth_first,
    SearchOrder.LINEAR: linear,
}

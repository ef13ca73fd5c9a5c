"""Choosing the side and the sweep of the balance bound."""

from collections.abc import Iterator
from contextlib import suppress

from cabp_core.errors import VerificationError
from cabp_core.graph import Graph
from cabp_core.traversal import breadth_first, components, far_vertex
from cabp_proofs.arguments.balance import balance_bound
from cabp_proofs.bound import Bound


def balance_bounds(graph: Graph) -> Iterator[Bound]:
    """Sweep the largest component from one end, with every other level as the side."""
    largest, *others = sorted(components(graph), key=len, reverse=True)
    order, depth = breadth_first(graph, [far_vertex(graph, largest[-1])])
    tails, heads = graph.edges.T
    if ((depth[tails] == depth[heads]) & (depth[tails] >= 0)).any():
        return  # an odd cycle keeps k far from n/2, where alone the argument bites
    side = [v for v in order if depth[v] % 2 == 0]
    with suppress(VerificationError):
        yield balance_bound(graph, side, order + [v for other in others for v in other])

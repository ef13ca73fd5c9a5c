"""The hub bound, for a clique that is joined to much of the graph."""

from collections.abc import Sequence

import numpy as np

from cabp_core.graph import Graph
from cabp_core.settings import Host
from cabp_proofs.bound import Bound, require, vertices_of


def hub_bound(graph: Graph, host: Host, hubs: Sequence[int]) -> Bound:
    """Take a clique of q hubs. Some vertices are adjacent to all of them; let f count the others.

    No such common neighbour is within k - 1 labels of a hub. So each gap between hubs holds k - 1
    of the f, and one with a common neighbour holds that many at each of its ends that is a hub.
    With the hubs themselves, f ≥ q + (q + 1)(k - 1) on a cycle, and f ≥ q + q(k - 1) on a line.
    """
    members = vertices_of(graph, hubs)
    size = len(members)
    require(size, "there is no hub")
    joined = np.bincount(np.concatenate([graph.neighbours(v) for v in members]), minlength=graph.n)
    require((joined[members] == size - 1).all(), "the hubs are not a clique")
    common = int((joined == size).sum())
    require(common, "the hubs have no common neighbour")
    others = graph.n - common
    value = (others + 1) // (size + 1) if host is Host.CYCLE else others // size
    numbers = {"size": size, "common": common, "others": others}
    return Bound(value, "hubs", {"hubs": members.tolist()}, host=host, numbers=numbers)

"""Taking off the vertices of low degree, which can always be coloured last."""

import heapq

import numpy as np

from cabp_core.graph import Graph, Ints


def peeling_order(graph: Graph, rng: np.random.Generator, *, growing: bool) -> Ints:
    """Put low degrees last, so that each meets few coloured neighbours, as planar graphs need.

    If `growing`, take next the vertex with most neighbours before it, which follows forced colours.
    """
    left = [0] * graph.n if growing else graph.degrees.tolist()
    queue = list(zip(left, rng.permutation(graph.n).tolist(), range(graph.n), strict=True))
    heapq.heapify(queue)
    order, done = [], [False] * graph.n
    while queue:
        if not done[v := heapq.heappop(queue)[2]]:
            done[v] = True
            order.append(v)
            for u in graph.neighbour_lists[v]:
                if not done[u]:
                    left[u] -= 1
                    heapq.heappush(queue, (left[u], len(order), u))
    return np.array(order if growing else order[::-1], dtype=np.int32)


def growing_order(graph: Graph) -> Ints:
    """Take next a vertex with most neighbours before it, in linear time and without chance."""
    neighbours, before, order = graph.neighbour_lists, [0] * graph.n, []
    waiting = [np.argsort(graph.degrees, kind="stable").tolist()]  # by their neighbours before
    while waiting:
        if not waiting[-1]:
            waiting.pop()
        elif before[v := waiting[-1].pop()] >= 0:
            order.append(v)
            before[v] = -1
            waiting.append([])
            for u in neighbours[v]:
                if before[u] >= 0:
                    before[u] += 1
                    waiting[before[u]].append(u)
    return np.array(order, dtype=np.int32)


def peeled(graph: Graph, most: int) -> tuple[list[int], list[int]]:
    """Take off each vertex with at most so many neighbours left. Returns those, and the core."""
    left = graph.degrees.tolist()
    gone = np.flatnonzero(graph.degrees <= most).tolist()
    for v in gone:  # grows as it is read
        for u in graph.neighbour_lists[v]:
            left[u] -= 1
            if left[u] == most:
                gone.append(u)
    return gone, np.setdiff1d(np.arange(graph.n), gone).tolist()

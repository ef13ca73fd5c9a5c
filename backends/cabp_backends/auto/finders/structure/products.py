"""Labelings of a Cartesian product that are linear in its coordinates.

Each factor is one digit of a number in mixed radix. The digit of weight w may count in steps of
a·w modulo n, for any a that is coprime to the factor's size, and every label is still used once.
An edge changes one digit only, so each factor's step can be chosen by itself.
"""

import math
from functools import cache
from itertools import combinations

import numpy as np

from cabp_backends.auto.finders.offers import Offers
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Graph, Ints
from cabp_core.traversal import breadth_first

SOURCE = "product"
# Steps times the distinct jumps of a factor's edges. A factor with more has no good step anyway.
_LARGEST_TABLE = 5_000_000


def label_product(job: Job, report: Reporter) -> None:
    offers = Offers(job, report, SOURCE)
    if (digits := coordinates(offers.arena.own_graph)) is not None:
        offers.fitted(linear_positions(offers.arena.own_graph, digits))


def coordinates(graph: Graph) -> Ints | None:
    """A row for each vertex and a column for each factor, or None if it shows no product.

    Within a factor, vertices are numbered depth first: along it, if it is a path or a cycle.
    """
    root = int(graph.degrees.argmin())
    if len(directions := _directions(graph, root)) < 2:
        return None
    order, depth = breadth_first(graph, [root])
    if len(order) < graph.n:
        return None
    # A vertex's shadow on each factor's copy through the root is the deepest of its parents'.
    shadows = np.full((graph.n, len(directions)), root, np.int32)
    for factor, neighbours in enumerate(directions):
        shadows[neighbours, factor] = neighbours
    factors = np.arange(len(directions))
    for v in order[1 + graph.degrees[root] :]:
        around = graph.neighbours(v)
        inherited = shadows[around[depth[around] < depth[v]]]
        shadows[v] = inherited[depth[inherited].argmax(axis=0), factors]
        if (moved := shadows[v] != root).sum() == 1:
            shadows[v, moved] = v
    digits = np.column_stack([_depth_first_numbers(graph, root, column) for column in shadows.T])
    whole = math.prod((digits.max(axis=0) + 1).tolist()) == graph.n
    return digits if whole and len(np.unique(digits, axis=0)) == graph.n else None


def linear_positions(graph: Graph, digits: Ints) -> Ints:
    """The order of the digits, and the steps, under which the shortest edge is longest."""
    n, sizes = graph.n, (digits.max(axis=0) + 1).tolist()
    changes = np.abs(digits[graph.edges[:, 0]] - digits[graph.edges[:, 1]])
    jumps = [np.setdiff1d(column, [0]).astype(np.int64) for column in changes.T]

    @cache
    def best_step(factor: int, weight: int) -> tuple[int, int]:
        multiples = np.arange(1, min(n // weight, _LARGEST_TABLE // len(jumps[factor])) + 1)
        steps = weight * multiples[np.gcd(multiples, sizes[factor]) == 1]
        gaps = steps[:, None] * jumps[factor] % n
        values = np.minimum(gaps, n - gaps).min(axis=1)
        return int(values.max()), int(steps[values.argmax()])

    @cache
    def best_order(left: frozenset[int]) -> tuple[int, tuple[tuple[int, int], ...]]:
        weight, options = n // math.prod(sizes[factor] for factor in left), []
        for factor in left:
            (own, step), (rest, steps) = best_step(factor, weight), best_order(left - {factor})
            options.append((min(own, rest), ((factor, step), *steps)))
        return max(options, default=(n, ()))

    _, chosen = best_order(frozenset(range(len(sizes))))
    steps = np.array([step for _, step in sorted(chosen)], dtype=np.int64)
    return np.asarray(digits @ steps % n, dtype=np.int32)


def _directions(graph: Graph, root: int) -> list[list[int]]:
    """The root's neighbours by factor: edges of two factors span exactly one square, unchorded."""
    around = set(graph.neighbour_lists[root])
    if len(around) ** 2 > 4 * graph.m:  # more than a product of two cliques has
        return []
    beyond = {v: set(graph.neighbour_lists[v]) - {root} for v in around}
    groups = {v: {v} for v in around}
    for u, v in combinations(around, 2):
        if groups[u] is not groups[v]:
            corners = beyond[u] & beyond[v]
            if u in beyond[v] or len(corners) != 1 or corners <= around:
                groups.update(dict.fromkeys(merged := groups[u] | groups[v], merged))
    return [sorted(group) for v, group in sorted(groups.items()) if v == min(group)]


def _depth_first_numbers(graph: Graph, root: int, shadows: Ints) -> Ints:
    members, number, stack = set(shadows.tolist()), np.zeros(graph.n, np.int32), [root]
    for count in range(len(members)):
        while stack and stack[-1] not in members:
            stack.pop()
        if stack:
            members.remove(v := stack.pop())
            number[v] = count
            stack += graph.neighbour_lists[v]
    return number[shadows]

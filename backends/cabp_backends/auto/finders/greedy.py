"""Greedy labeling at a fixed k, in plain Python: colouring by saturation, with labels for colours.

The vertex with the fewest labels left goes next, right up against a neighbour's distance. One that
has none left evicts whoever is cheapest, and is itself dearer to evict from then on.
A position is a label less one, and a set of them is an integer with those bits.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import cache
from random import Random

import numpy as np

from cabp_core.labeling import Labels
from cabp_core.settings import Host
from cabp_models.model import Model

_WEIGHT_OF_AN_EDGE = 0.3
_MOST_HOLDERS_TRIED = 64


def place_greedily(model: Model, first: Sequence[int], rng: Random, budget: int) -> Labels | None:
    """Begin with the vertices `first`. The budget is in operations on sets, some 0.7 µs each.

    With shared labels it may leave holes.
    """
    placing = _Placing(model, rng, budget)
    neighbours, position, domains = placing.neighbours, placing.position, list(placing.allowed)
    ties = [-len(each) - 2 * rng.random() for each in neighbours]
    queue = [(domain.bit_count(), ties[v], v) for v, domain in enumerate(domains)]
    queue += [(0, place, v) for place, v in enumerate(first)]
    heapq.heapify(queue)
    while queue:
        if position[v := heapq.heappop(queue)[2]] >= 0:
            continue
        if placing.budget < 0:
            return None
        domains[v] = placing.domain(v)
        waiting = [u for u in neighbours[v] if position[u] < 0]
        if domains[v] & placing.free:
            placing.put(v, placing.roomiest(domains[v], [domains[u] for u in waiting]))
        else:
            for u in placing.force(v, domains[v]):
                heapq.heappush(queue, (0, ties[u], u))
        for u in waiting:
            domains[u] &= placing.far_from(position[v])
            heapq.heappush(queue, (domains[u].bit_count(), ties[u], u))
    return np.array(position, dtype=np.int32) + 1


class _Placing:
    def __init__(self, model: Model, rng: Random, budget: int) -> None:
        self._n, self._k, self._rng, self.budget = model.n, model.k, rng, budget
        self._wraps, self._longest = model.host is Host.CYCLE, model.circumference - model.k
        self._shared = model.shared
        self.neighbours = model.own_graph.neighbour_lists
        self.free = self._everything = (1 << model.n) - 1
        self.allowed = [self._everything] * model.placed
        for vertex, labels in model.label_sets(symmetry=False).items():
            self.allowed[vertex] = sum(2**b - 2 ** (a - 1) for a, b in labels.spans)
        self.position, self._holder = [-1] * model.placed, dict[int, int]()
        self._weight = [1 + _WEIGHT_OF_AN_EDGE * len(each) for each in self.neighbours]
        self.far_from = cache(self._far_from)

    def domain(self, v: int) -> int:
        """The positions that v's placed neighbours leave it, whether or not they are free."""
        domain, self.budget = self.allowed[v], self.budget - 4 - len(self.neighbours[v])
        for u in self.neighbours[v]:
            if self.position[u] >= 0:
                domain &= self.far_from(self.position[u])
        return domain

    def roomiest(self, domain: int, others: list[int]) -> int:
        """The position that leaves these other domains best off. The narrowest count most."""

        def crowding(position: int) -> float:
            far, self.budget = self.far_from(position), self.budget - 2 - len(others)
            return sum([1 / ((other & far).bit_count() + 0.01) for other in others])

        return min(_ends(domain, self.free), key=crowding)

    def put(self, v: int, position: int) -> None:
        self.position[v] = position
        if not self._shared:
            self._holder[position] = v
            self.free &= ~(1 << position)

    def force(self, v: int, domain: int) -> set[int]:
        """Place v where the fewest must go, and return those."""
        near = [(u, self.position[u]) for u in self.neighbours[v] if self.position[u] >= 0]
        tight = {(p + step) % self._n for _, p in near for step in (self._k, -self._k)}
        options = {p for p in tight if self.allowed[v] & (1 << p)}
        options = options or set(_ends(self.allowed[v], self._everything))
        for _ in range(min(domain.bit_count(), _MOST_HOLDERS_TRIED)):
            options.add(highest := domain.bit_length() - 1)
            domain ^= 1 << highest
        self.budget -= len(options) * (3 + len(near)) // 3

        def in_the_way(position: int) -> set[int]:
            close = {u for u, p in near if not self._k <= abs(position - p) <= self._longest}
            return close | {self._holder[position]} if position in self._holder else close

        def cost(position: int) -> float:
            return sum(self._weight[u] for u in in_the_way(position)) + self._rng.random()

        evicted = in_the_way(chosen := min(options, key=cost))
        for u in evicted:
            self._holder.pop(self.position[u], None)
            self.free |= 1 << self.position[u]
            self.position[u] = -1
        self._weight[v] += 1
        self.put(v, chosen)
        return evicted

    def _far_from(self, position: int) -> int:
        n, k = self._n, self._k
        near = ((1 << (2 * k - 1)) - 1) << (n + position - k + 1)  # on three turns of the cycle
        wrapped = near | (near >> (2 * n)) if self._wraps else 0
        return self._everything & ~((near >> n) | wrapped)


def _ends(domain: int, free: int) -> Iterator[int]:
    """The lowest and highest free position of each stretch: they waste least of the host."""
    while domain:
        stretch = domain & ~(domain + (domain & -domain))
        domain ^= stretch
        if positions := stretch & free:
            yield (positions & -positions).bit_length() - 1
            yield positions.bit_length() - 1

"""Each vertex in turn takes the lowest label that it can. None of this is compiled.

That labels a graph with as many labels as it takes. In the order of a labeling, it shrinks that.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cabp_backends.graphs.matrices import edge_of_arc
from cabp_backends.graphs.peeling import growing_order
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Ints
from cabp_core.settings import Host
from cabp_models.model import Model

SOURCE = "first-fit"
# Edges visited, some 0.4 µs each, in one try to wind an order round a cycle, or in shrinking on a
# line. More shrinks large graphs further.
_BUDGET = 400_000
_VERTICES_BETWEEN_LOOKS = 1024


class Layout(NamedTuple):
    """Positions, and how many the host must have for them."""

    position: Ints
    size: int

    def pressed(self, size: int, *, shared: bool) -> "Layout":
        """Scale it down to so many positions, in the same order. Edges may then be too short."""
        position = self.position.astype(np.int64) * size // self.size
        if not shared:  # count each from its rank, so that none meets the next
            order, ranks = np.argsort(self.position), np.arange(len(position))
            spare = np.maximum.accumulate(position[order] - ranks).clip(0, size - len(ranks))
            position[order] = ranks + spare
        return Layout(position.astype(np.int32), size)


class FirstFit:
    """It heeds only the model's host, weights and sharing, and not its number of labels."""

    def __init__(self, model: Model, k: int, seconds_left: Callable[[], float]) -> None:
        """On a large graph, work is given up once no seconds are left."""
        graph, self._seconds_left = model.own_graph, seconds_left
        self._graph, self._shared, self._is_line = graph, model.shared, model.host is Host.LINE
        self._needs = model.weights.astype(np.int64) * k
        self._starts, self._targets = (each.tolist() for each in graph.adjacency)
        self._need_of_arc = self._needs[edge_of_arc(graph)].tolist()
        self._passes = _BUDGET // graph.m

    def greedy(self) -> Layout | None:
        """Take the better of two orders, or on a large graph the one that suits it."""
        layouts: list[Layout] = []
        for order in self._orders():
            layouts += filter(None, [self._lowest_first(order.tolist())])
            if not self._shared and (coloured := self._lowest_first(order.tolist(), shared=True)):
                # Distinct labels drift apart and leave no room between, unless colours go together.
                by_colour = np.argsort(coloured.position, kind="stable").tolist()
                layouts += filter(None, [self._lowest_first(by_colour)])
            if self._passes < 2:
                break
        return min(map(self.shrunk, layouts), key=lambda each: each.size, default=None)

    def _orders(self) -> Iterator[np.ndarray]:
        """Without weights, one follows forced colours. The other begins with the greatest needs."""
        if self._needs.min() == self._needs.max():
            yield growing_order(self._graph)
        totals = np.bincount(self._graph.edges.ravel(), np.repeat(self._needs, 2), self._graph.n)
        yield np.argsort(-totals, kind="stable")

    def shrunk(self, layout: Layout) -> Layout:
        """Press the labels down from each end in turn. On a line none ever rises."""
        for tried in range(self._passes):
            pressed = self._lowest_first(np.argsort(-layout.position, kind="stable").tolist())
            is_gain = pressed is not None and pressed.size < layout.size
            if pressed is not None and pressed.size <= layout.size:
                layout = pressed
            if tried and not is_gain:
                break
        return layout if self._is_line else self._on_shortest_cycle(layout)

    def _arcs(self, v: int) -> Iterator[tuple[int, int]]:
        arcs = slice(self._starts[v], self._starts[v + 1])
        return zip(self._targets[arcs], self._need_of_arc[arcs], strict=True)

    def _is_late(self, done: int) -> bool:
        return done % _VERTICES_BETWEEN_LOOKS == 0 and not self._seconds_left()

    def _lowest_first(self, order: Sequence[int], *, shared: bool = False) -> Layout | None:
        position, taken = [-1] * len(order), _Taken()
        for done, v in enumerate(order, 1):
            if self._is_late(done):
                return None
            lowest = taken.free_from(0)
            near = [(p - need, p + need) for u, need in self._arcs(v) if (p := position[u]) >= 0]
            for below, above in sorted(near):
                if below < lowest < above:
                    lowest = taken.free_from(above)
            position[v] = lowest
            if not (shared or self._shared):
                taken[lowest] = lowest + 1
        found, size = np.array(position), max(position) + 1
        if not self._is_line:  # the way round the back must be long enough too
            gaps = np.abs(np.subtract(*found[self._graph.edges.T]))
            size = max(size, int((gaps + self._needs).max()))
        return Layout(found, size)

    def _on_shortest_cycle(self, layout: Layout) -> Layout:
        """Bisect for the fewest labels that the order fits, though as a rule it fits no fewer."""
        order = np.argsort(layout.position, kind="stable").tolist()
        too_few, size = 2 * int(self._needs.max()) - 1, layout.size - 1
        while size > too_few:
            if wound := self._wound(order, size):
                layout = wound
            else:
                too_few = size
            size = (too_few + layout.size) // 2
        return layout

    def _wound(self, order: list[int], size: int) -> Layout | None:
        """Raise each vertex until it is far enough past its neighbours, some a turn earlier."""
        rank, position = np.argsort(order).tolist(), [0] * len(order)
        for _ in range(min(self._passes, len(order) + 1)):
            before, previous = position.copy(), position[order[-1]] - size
            for done, v in enumerate(order):
                if self._is_late(done + 1):
                    return None
                lowest = position[v] if self._shared else max(position[v], previous + 1)
                for u, need in self._arcs(v):
                    lowest = max(lowest, position[u] + need - (size if rank[u] > done else 0))
                position[v] = previous = lowest
            if position == before:
                return Layout(np.array(position) % size, size)
            if min(position) > 0:  # all have risen, so they would go on rising
                break
        return None


class _Taken(dict[int, int]):
    """For each position that is taken, a later one on the way to the next that is free."""

    def free_from(self, position: int) -> int:
        while position in self:
            following = self[position]
            self[position] = self.get(following, following)  # this shortens the way for the next
            position = following
        return position


def fit_first(job: Job, report: Reporter) -> None:
    """Bisect for the highest k at which a greedy labeling has room."""
    model, reached, failed = job.model, 0, job.model.highest_k + 1
    while (k := (reached + failed) // 2) > reached:
        layout = FirstFit(model, k, job.seconds_left).greedy()
        if layout and layout.size <= model.n:
            reached = k
            if k >= model.lowest_k:
                report.labeling(layout.position + 1, SOURCE)
        else:
            failed = k

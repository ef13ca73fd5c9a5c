"""A bounded backtracking search, which settles a tiny graph sooner than a process can start.

A vertex's domain is a set of bits, one for each label that it may still take.
"""

from functools import lru_cache

import numpy as np

from cabp_backends.supervisor.run import Run
from cabp_core.features import DISTINCT
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.bound import Bound

SOURCE = "exhaustive-search"
SCOPE = DISTINCT
# Domains looked at in all, some 0.3 µs each. More settles larger graphs, and delays the others.
_BUDGET = 150_000
_MOST_VERTICES, _MOST_LABELS = 32, 500


class _OverBudget(Exception):
    pass


def search_exhaustively(run: Run) -> None:
    """Raise k until it is refuted or the budget is spent. Runs in the supervisor."""
    model = run.model
    is_tiny = model.placed <= _MOST_VERTICES and model.n <= _MOST_LABELS
    if not is_tiny or not SCOPE.covers(model.features):
        return
    with run.working(SOURCE):
        search, k, best = _Search(model), model.lowest_k, None
        try:
            while k <= model.highest_k and (labels := search.labels_of_value(k)):
                best, k = labels, model.value_of(labels) + 1
        except _OverBudget:
            k = model.highest_k + 1
        if best:
            run.best.offer_labeling(np.array(best), model.lowest_k, SOURCE)
        if k <= model.highest_k:
            run.best.offer_bound(Bound(k - 1, SOURCE, host=model.host))


class _Search:
    def __init__(self, model: Model) -> None:
        self._n, self._host, self._budget = model.n, model.host, _BUDGET
        self._neighbours = [0] * model.placed
        for u, v in model.own_graph.edges.tolist():
            self._neighbours[u] |= 1 << v
            self._neighbours[v] |= 1 << u
        domains = dict.fromkeys(range(model.placed), (1 << model.n) - 1)
        for within in model.restrictions:
            allowed = np.flatnonzero(within.labels.mask(model.n)).tolist()
            domains[within.vertex] &= sum(1 << offset for offset in allowed)
        self._start = [
            (domain.bit_count(), -self._neighbours[v].bit_count(), v, domain)
            for v, domain in domains.items()
        ]
        self._labels = [0] * model.placed

    def labels_of_value(self, k: int) -> list[int] | None:
        self._budget -= self._n
        found = self._place(sorted(self._start), _far_labels(self._n, k, self._host))
        return list(self._labels) if found else None

    def _place(self, waiting: list[tuple[int, int, int, int]], far: tuple[int, ...]) -> bool:
        """Each entry is a domain's size, a tie-break, its vertex and itself. The smallest leads."""
        if not waiting:
            return True
        (_, _, v, choices), *others = waiting
        neighbours = self._neighbours[v]
        while choices:
            self._budget -= 4 + len(others)
            if self._budget < 0:
                raise _OverBudget
            bit = choices & -choices
            choices ^= bit
            self._labels[v] = bit.bit_length()
            for_neighbours, for_others = far[bit.bit_length() - 1], ~bit
            rest = []
            for _, tie, u, domain in others:
                domain &= for_neighbours if neighbours & (1 << u) else for_others
                rest.append((domain.bit_count(), tie, u, domain))
            rest.sort()
            if _enough_labels(rest) and self._place(rest, far):
                return True
        return False


def _enough_labels(waiting: list[tuple[int, int, int, int]]) -> bool:
    """Hall's condition, for the first vertex, the first two, and so on."""
    union = 0
    for needed, (_, _, _, domain) in enumerate(waiting, 1):
        union |= domain
        if union.bit_count() < needed:
            return False
    return True


@lru_cache(maxsize=256)
def _far_labels(n: int, k: int, host: Host) -> tuple[int, ...]:
    everything, near = (1 << n) - 1, (1 << (2 * k - 1)) - 1
    turns = (0,) if host is Host.LINE else (-n, 0, n)

    def far_from(label: int) -> int:
        far = everything
        for turn in turns:
            far &= ~((near << (label + turn + 2 * n - k + 1)) >> (2 * n))
        return far

    return tuple(map(far_from, range(n)))

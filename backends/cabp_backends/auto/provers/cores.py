"""The tasks that refute k on a *core*: a few vertices that cannot keep their distances.

A core starts as a clique that needs many labels. While it has a labeling, it gains the vertex to
which that labeling leaves the least room. So it ends refuted, or as a labeling of the whole graph.
A small core is refuted far sooner than its graph, and its proof is small.
"""

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.graphs.heavy_cliques import heavy_clique
from cabp_backends.hall.attempt import DIFFERENCES, DifferencesAttempt
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Ints

# So many of the vertices that a core holds most tightly are compared. More takes longer to grow.
_CANDIDATES = 64
# A large core grows by this share of itself at a time, so that it reaches the whole graph soon.
_GROWTH = 1 / 16


def refute_cores(job: Job, report: Reporter, *, certify: bool, whole: bool = False) -> None:
    """Work on both ends of the gap and on its middle. With `whole`, each core is the graph."""
    model, arena, cores = job.model, Arena(job.model), dict[int, _Core]()
    lowest, highest = model.lowest_k, model.highest_k
    refuted = np.arange(model.placed, dtype=np.int32) if whole else None
    while True:
        gap = report.standing().undecided(model)
        if not (gap := range(max(lowest, gap.start), min(highest + 1, gap.stop))):
            return
        chosen = gap[len(gap) // 2], gap[-1], gap[0]
        cores = {k: core for k, core in cores.items() if k in chosen}
        k = min(chosen, key=lambda k: cores[k].effort if k in cores else 0)
        if k not in cores:
            cores[k] = _Core(job, arena, k, refuted, certify)
        match (core := cores[k]).step():
            case True:
                lowest, labels = k + 1, core.attempt.labels()
                if model.allows(labels):  # differences know nothing of holes and AnyOf
                    report.labeling(labels, DIFFERENCES)
                    lowest = model.value_of(labels) + 1
            case False:
                highest, refuted = k - 1, core.attempt.vertices
                report.bound(core.attempt.refutation())


class _Core:
    def __init__(self, job: Job, arena: Arena, k: int, start: Ints | None, certify: bool) -> None:
        self._model, self._seed, self._certify = job.model.at(k), job.settings.seed, certify
        self._arena, self._asked = arena, arena.separations
        self._nearest, self._earlier_effort = self._asked.nearest(k), 0
        self.attempt = self._attempt_on(
            heavy_clique(self._asked.pairs, self._nearest) if start is None else start
        )

    @property
    def effort(self) -> int:
        return self._earlier_effort + self.attempt.solver.effort

    def step(self) -> bool | None:
        """Whether the whole graph keeps its distances, or None if that is still open."""
        answer, vertices = self.attempt.step(), self.attempt.vertices
        if not answer or len(vertices) == self._model.placed:
            return answer
        self._earlier_effort = self.effort
        added = self._most_cramped(self.attempt.labels() - 1, max(1, int(_GROWTH * len(vertices))))
        self.attempt = self._attempt_on(np.append(vertices, added))
        return None

    def _attempt_on(self, vertices: Ints) -> DifferencesAttempt:
        """The vertices that are held most tightly go first, where they break the symmetry."""
        is_member = np.bincount(vertices, minlength=self._model.placed) > 0
        order = np.argsort(-self._hold_of(is_member)[vertices], kind="stable")
        return DifferencesAttempt(
            self._model, self._asked, vertices[order], certify=self._certify, seed=self._seed
        )

    def _hold_of(self, is_member: np.ndarray) -> np.ndarray:
        """For each vertex, how many distances these members bar it from, in all."""
        ends = self._asked.pairs.edges
        barred = self._nearest + self._arena.widest - self._asked.at_most
        from_members = is_member[ends[:, ::-1]] * barred[:, None]
        return np.bincount(ends.ravel(), from_members.ravel(), len(is_member))

    def _most_cramped(self, position: Ints, count: int) -> Ints:
        """Choose outside vertices with the fewest free positions, or else that miss by most."""
        arena, ends, is_member = self._arena, self._asked.pairs.edges, position >= 0
        hold, outside = self._hold_of(is_member), np.flatnonzero(~is_member)
        candidates = outside[np.argsort(-hold[outside], kind="stable")[: max(count, _CANDIDATES)]]
        crossing = np.flatnonzero(is_member[ends].sum(axis=1) == 1)
        crossing_ends = ends[crossing]

        def room(v: int) -> tuple[int, float]:
            rows = crossing[(crossing_ends == v).any(axis=1)]
            members_at = position[ends[rows]].max(axis=1, keepdims=True)
            lengths = arena.distance(np.arange(arena.size) - members_at)
            too_short = self._nearest[rows, None] - lengths
            misses = np.maximum(too_short, lengths - self._asked.at_most[rows, None]).clip(0)
            total = misses.sum(axis=0)[arena.masks[arena.rule[v]]]
            return int((total == 0).sum()), -total.min() - hold[v] / 100

        return np.array(sorted(candidates.tolist(), key=room)[:count], np.int32)

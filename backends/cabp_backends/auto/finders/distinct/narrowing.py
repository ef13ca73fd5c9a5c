"""For one k on a line with many spare labels: a search on only a few of them. It proves nothing.

Cut the line into runs of k labels. If the last run is short, most vertices must sit as early in
their own run as that one is long. So keep the first w labels of each run, and ask for distance w.
"""

from dataclasses import replace

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.job import Job, Reporter
from cabp_backends.search.luby import luby
from cabp_core.features import Feature, Scope
from cabp_core.graph import Ints
from cabp_models.model import Model
from cabp_proofs.bound import divided_up

SOURCE = "narrowed-search"
SCOPE = Scope(needs=frozenset({Feature.LINE, Feature.SPARE_LABELS}))
# Each run keeps so many labels more than it must. More loses fewer labelings, and is slower.
_ROOMS = (0, 2)
_LARGEST_SHARE_KEPT = 2 / 3
# The shortest try has so many steps, and all tries have so many times those of the rounds.
_STEPS_A_TRY, _TRIES_TO_ROUNDS = 15_000, 2


def narrowed(model: Model) -> list[Model]:
    """Much smaller models, each at its own distance, whose labelings widen to this one's."""
    if model.lowest_k != model.highest_k or not SCOPE.covers(model.features):
        return []
    runs, rest = divmod(model.n - 1, model.k)
    last = rest + 1
    least_width = max(last + 1, divided_up(model.placed - last, runs))
    return [
        replace(model, labels=runs * width + last).at(width)
        for width in (least_width + room for room in _ROOMS)
        if width <= _LARGEST_SHARE_KEPT * model.k
    ]


def widened(position: Ints, width: int, k: int) -> Ints:
    run, offset = np.divmod(position, width)
    return np.asarray(run * k + offset, np.int32)


def search_narrowed(smaller: Model, job: Job, report: Reporter) -> None:
    rng = np.random.default_rng([job.settings.seed, smaller.k])
    position = _found(Arena(smaller), smaller.k, rng)[: smaller.placed]
    report.labeling(widened(position, smaller.k, job.model.k) + 1, SOURCE)


def _found(arena: Arena, k: int, rng: np.random.Generator) -> Ints:
    """Take turns between the usual rounds and many short tries, which suit small dense graphs."""
    from cabp_backends.auto.finders.climbing.moves import Tuning
    from cabp_backends.auto.finders.distinct.searcher import Searcher
    from cabp_backends.auto.finders.distinct.swaps import Swaps

    searcher, swaps = Searcher(arena, rng, lambda position: None), Swaps(arena, rng)
    searcher.value, searcher.highest_k = k - 1, k  # Nothing less is of use.
    tries = steps = 0
    while searcher.value < k:
        if steps >= _TRIES_TO_ROUNDS * searcher.steps:
            searcher.run_round()
            continue
        tries += 1
        tuning = Tuning(flat=2, steepest=6, memory=0.05 if tries % 2 else 0.1)
        swaps.begin(rng.permutation(arena.size).astype(np.int32), k, tuning)
        steps += swaps.run(_STEPS_A_TRY * luby(tries))
        searcher.offer(swaps.state.position)
    return searcher.best

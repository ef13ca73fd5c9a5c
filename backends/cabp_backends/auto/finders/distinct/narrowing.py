"""For one k on a line with many spare labels: a search on only a few of them. It proves nothing.

Cut the line into runs of k labels. If the last run is short, most vertices must sit as early in
their own run as that one is long. So keep the first w labels of each run, and ask for distance w.
"""

from dataclasses import replace

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.job import Job, Reporter
from cabp_core.features import Feature, Scope
from cabp_core.graph import Ints
from cabp_models.model import Model
from cabp_proofs.bound import divided_up

SOURCE = "narrowed-search"
SCOPE = Scope(needs=frozenset({Feature.LINE, Feature.SPARE_LABELS}))
# Each run keeps so many labels more than it must. More loses fewer labelings, and is slower.
_ROOMS = (0, 2)
_LARGEST_SHARE_KEPT = 2 / 3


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
    from cabp_backends.auto.finders.distinct.searcher import Searcher

    width, rng = smaller.k, np.random.default_rng([job.settings.seed, smaller.k])
    searcher = Searcher(Arena(smaller), rng, on_improvement=lambda position: None)
    searcher.value, searcher.highest_k = width - 1, width  # Nothing less is of use.
    while searcher.value < width:
        searcher.run_round()
    report.labeling(widened(searcher.best[: smaller.placed], width, job.model.k) + 1, SOURCE)

"""The tasks that find labelings by local search. Each runs in a child process."""

from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from cabp_backends.auto.local_search.arena import Arena
from cabp_backends.auto.local_search.starts import first_start
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Ints

if TYPE_CHECKING:
    from cabp_backends.auto.local_search.climber import Climber

SOURCE = "local-search"
PRELOADS = ("cabp_backends.auto.local_search.warm",)
SHARING_PRELOADS = ("cabp_backends.auto.sharing.warm",)


class Offers:
    """A finder's way to the run. Those with other numbers follow other random streams."""

    def __init__(self, job: Job, report: Reporter, source: str = SOURCE, number: int = 0) -> None:
        self.arena = Arena(job.model)
        self.rng = np.random.default_rng([job.settings.seed, number])
        self._report, self._source, self.lowest_k = report, source, job.model.lowest_k

    def exact(self, position: Ints) -> None:
        if self.arena.value(position) >= self.lowest_k:
            self._report.labeling(position + 1, self._source)

    def fitted(self, position: Ints) -> Ints:
        """Offer positions that were made for the plain problem."""
        self.exact(position := self.arena.fit(position, self.rng))
        return position


def begin(job: Job, report: Reporter) -> None:
    """A first labeling without compiled code, which may take longer than the time limit."""
    offers = Offers(job, report)
    offers.fitted(first_start(offers.arena.own_graph, offers.rng))


def search(number: int, job: Job, report: Reporter) -> None:
    from cabp_backends.auto.local_search.searcher import Searcher

    offers = Offers(job, report, number=number)
    searcher = Searcher(offers.arena, offers.rng, offers.exact)
    searcher.adopt(offers.fitted(first_start(offers.arena.own_graph, offers.rng)))
    _run_rounds(searcher, job, report)


def search_with_shared_labels(number: int, job: Job, report: Reporter) -> None:
    from cabp_backends.auto.sharing.searcher import SharingSearcher

    offers = Offers(job, report, number=number)
    _run_rounds(SharingSearcher(offers.arena, offers.rng, offers.exact), job, report)


def _run_rounds(searcher: "Climber", job: Job, report: Reporter) -> None:
    rounds = job.settings.iterations
    if job.hint is not None and not rounds:
        searcher.offer(job.hint - 1)
    for _ in range(rounds) if rounds else count():
        if not rounds:
            standing = report.standing()
            searcher.highest_k = min(job.model.highest_k, standing.upper_bound)
            if standing.labels is not None:
                searcher.adopt(standing.labels - 1)
        if searcher.value >= searcher.highest_k:
            return
        searcher.run_round()

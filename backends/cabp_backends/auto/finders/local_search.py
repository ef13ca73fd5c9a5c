"""The tasks that find labelings by local search. Each runs in a child process."""

from itertools import count
from typing import TYPE_CHECKING

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.offers import Offers
from cabp_backends.auto.finders.starts import first_start
from cabp_backends.job import Job, Reporter

if TYPE_CHECKING:
    from cabp_backends.auto.finders.climbing.climber import Climber

SOURCE = "local-search"
PRELOADS = ("cabp_backends.auto.finders.distinct.warm",)
SHARING_PRELOADS = ("cabp_backends.auto.finders.shared.warm",)
# Kinds of edge times labels. A larger table of penalties leaves the search to the other finders.
_MOST_PENALTIES = 10_000_000


def begin(job: Job, report: Reporter) -> None:
    """A first labeling without compiled code, which may take longer than the time limit."""
    offers = Offers(job, report, SOURCE)
    offers.fitted(first_start(offers.arena.own_graph, offers.rng))


def search(number: int, job: Job, report: Reporter) -> None:
    from cabp_backends.auto.finders.distinct.searcher import Searcher

    offers = Offers(job, report, SOURCE, number)
    if _penalties_fit(arena := offers.arena):
        searcher = Searcher(arena, offers.rng, offers.exact)
        searcher.begin_with(arena.fit(first_start(arena.own_graph, offers.rng), offers.rng))
        _run_rounds(searcher, job, report)


def search_with_shared_labels(number: int, job: Job, report: Reporter) -> None:
    from cabp_backends.auto.finders.shared.searcher import SharingSearcher

    offers = Offers(job, report, SOURCE, number)
    if _penalties_fit(offers.arena):
        _run_rounds(SharingSearcher(offers.arena, offers.rng, offers.exact), job, report)


def _penalties_fit(arena: Arena) -> bool:
    return arena.is_uniform or len(arena.kinds[0]) * arena.size <= _MOST_PENALTIES


def _run_rounds(searcher: "Climber", job: Job, report: Reporter) -> None:
    rounds = job.settings.iterations
    if job.hint is not None and not rounds:
        searcher.begin_with(job.hint - 1)
    for _ in range(rounds) if rounds else count():
        if not rounds:
            standing = report.standing()
            searcher.highest_k = min(job.model.highest_k, standing.upper_bound)
            if standing.labels is not None:
                searcher.adopt(standing.labels - 1)
        if searcher.value >= searcher.highest_k:
            return
        searcher.run_round()

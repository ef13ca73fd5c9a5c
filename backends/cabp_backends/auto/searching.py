"""The task that finds labelings. It runs in a child process."""

from functools import partial
from itertools import count

import numpy as np

from cabp_backends.auto.local_search.starts import first_start
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Ints

SOURCE = "local-search"
PRELOADS = ("cabp_backends.auto.local_search.warm",)


def begin(job: Job, report: Reporter) -> None:
    """A first labeling without compiled code, which may take longer than the time limit."""
    _offer(job, report, first_start(job.model.graph, np.random.default_rng([job.settings.seed, 0])))


def search(number: int, job: Job, report: Reporter) -> None:
    """Searchers with other numbers follow other random streams and share the best labeling."""
    from cabp_backends.auto.local_search.searcher import Searcher

    graph, rounds = job.model.graph, job.settings.iterations
    rng = np.random.default_rng([job.settings.seed, number])

    searcher = Searcher(graph, rng, partial(_offer, job, report))
    _offer(job, report, first := first_start(graph, rng))
    searcher.adopt(first)
    for _ in range(rounds) if rounds else count():
        if searcher.value == graph.n // 2:
            return
        if not rounds and (labels := report.standing().labels) is not None:
            searcher.adopt(labels - 1)
        searcher.run_round()


def _offer(job: Job, report: Reporter, position: Ints) -> None:
    labels = job.model.orient(position + 1) if job.model.side_constraints else position + 1
    if labels is not None and job.model.value_of(labels) >= job.model.lowest_k:
        report.labeling(labels, SOURCE)

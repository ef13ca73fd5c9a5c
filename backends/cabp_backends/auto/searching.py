"""The task that finds labelings. It runs in a child process."""

from itertools import count

import numpy as np

from cabp_backends.auto.local_search.starts import first_start, shortest_edge
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Ints

SOURCE = "local-search"
_NOT_READY = (
    "the local search had barely begun: a first run compiles it, so run again or for longer"
)


def search(number: int, job: Job, report: Reporter) -> None:
    """Searchers with other numbers follow other random streams and share the best labeling."""
    graph, rounds = job.model.graph, job.settings.iterations
    rng = np.random.default_rng([job.settings.seed, number])

    def offer(position: Ints) -> None:
        labels = job.model.orient(position + 1) if job.model.side_constraints else position + 1
        if labels is not None and shortest_edge(graph, position) >= job.model.lowest_k:
            report.labeling(labels, SOURCE)

    offer(first := first_start(graph, rng))
    if number == 0:
        report.preparing(_NOT_READY)
    # Only now: with a cold cache, compiling may take longer than the time limit.
    from cabp_backends.auto.local_search.searcher import Searcher

    searcher = Searcher(graph, rng, offer)
    searcher.adopt(first)
    for done in range(rounds) if rounds else count():
        if searcher.value == graph.n // 2:
            return
        if not rounds and (labels := report.standing().labels) is not None:
            searcher.adopt(labels - 1)
        searcher.run_round()
        if number == done == 0:
            report.preparing("")

"""Among labelings of one value: fewer edges at that distance, then fewer at the next, and so on."""

import numpy as np

from cabp_backends.auto.searching import PRELOADS, Offers
from cabp_backends.job import Job, Reporter
from cabp_backends.supervisor.incumbent import crowding
from cabp_backends.supervisor.run import Run

SHARE_OF_TIME = 0.2
"""Kept back for polishing, by a run that does not end sooner."""
# An edge at the value costs this much. The next distance costs a tenth, and the rest fade away.
_TIGHT = 10_000
_FORBIDDEN = 1 << 40
_MOVES_A_VERTEX = 300
_MOST_MOVES = 500_000
_TEMPERATURES = 12
_FRUITLESS_ROUNDS = 40


def polish(run: Run) -> None:
    """Returns once it has stopped gaining. `RunOver` is a limit of the run."""
    run.stop_all()
    run.expect_kernels()
    run.best.polishing = True
    ending = run.wait_for(
        run.start(spread_out, run.job(run.best.value, threads=1), PRELOADS, "polish")
    )
    if ending.reason is not None:
        run.remarks.append(f"polishing ended early: {ending.message}")


def spread_out(job: Job, report: Reporter) -> None:
    from cabp_backends.auto.local_search.annealing import Annealing

    offers, labels = Offers(job, report, "polish"), report.standing().labels
    assert labels is not None
    arena, rng, best, n = offers.arena, offers.rng, labels - 1, job.model.n
    annealing, fruitless = Annealing(arena, rng), 0
    while (fruitless := fruitless + 1) <= _FRUITLESS_ROUNDS:
        beyond = arena.distance(np.arange(n)) - arena.value(best)
        fading = 0.1 * np.exp(-4 * np.maximum(0, beyond - 1) / max(1, beyond.max()))
        penalty = np.where(beyond < 0, _FORBIDDEN, _TIGHT * np.where(beyond, fading, 1))
        annealing.begin_with(best, penalty)
        for heat in np.geomspace(_TIGHT / 2 ** rng.uniform(0, 8), 1, _TEMPERATURES):
            annealing.run(min(_MOVES_A_VERTEX * n, _MOST_MOVES), heat, n)
        found = annealing.state.position
        if crowding(job.model, found + 1) < crowding(job.model, best + 1):
            best, fruitless = found.copy(), 0
            offers.exact(best)

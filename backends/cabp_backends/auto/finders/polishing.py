"""Among labelings of one value: fewer edges at that distance, then fewer at the next, and so on."""

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.local_search import PRELOADS
from cabp_backends.auto.finders.offers import Offers
from cabp_backends.job import Job, Reporter
from cabp_backends.supervisor.incumbent import crowding
from cabp_backends.supervisor.run import Run
from cabp_core.features import DISTINCT_OR_SHARED, NARROWING
from cabp_core.graph import Ints

SCOPE = DISTINCT_OR_SHARED.also(NARROWING)
# An edge at the value costs this much. The next distance costs a tenth, and the rest fade away.
_TIGHT = 10_000
_FORBIDDEN = 1 << 40
_MOVES_A_VERTEX = 300
_MOST_MOVES = 500_000
_TEMPERATURES = 12
_FRUITLESS_TRIALS = 3000
_FRUITLESS_ROUNDS, _FRUITLESS_PASSES = 40, 2


def polish(run: Run) -> None:
    """Polish until nothing is gained. Raises `RunOver` at a limit of the run."""
    run.stop_all()
    task, preloads = (spread_shared, ()) if run.model.shared else (spread_out, PRELOADS)
    if run.model.features & NARROWING:
        task, preloads = spread_by_trial, ()
    if not SCOPE.covers(run.model.features):
        return
    if preloads:
        run.expect_kernels()
    run.begin_polishing()
    ending = run.wait_for(run.start(task, run.job(run.best.value, threads=1), preloads, "polish"))
    if ending.reason is not None:
        run.remarks.append(f"polishing ended early: {ending.message}")


def spread_out(job: Job, report: Reporter) -> None:
    from cabp_backends.auto.finders.distinct.annealing import Annealing

    offers, labels = Offers(job, report, "polish"), report.standing().labels
    assert labels is not None
    arena, rng, best, n = offers.arena, offers.rng, labels - 1, job.model.n
    annealing, fruitless = Annealing(arena, rng), 0
    while fruitless < _FRUITLESS_ROUNDS:
        fruitless += 1
        annealing.begin_with(best, _penalties(arena, best))
        for heat in np.geomspace(_TIGHT / 2 ** rng.uniform(0, 8), 1, _TEMPERATURES):
            annealing.run(min(_MOVES_A_VERTEX * n, _MOST_MOVES), heat, n)
        found = annealing.state.position
        if crowding(job.model, found + 1) < crowding(job.model, best + 1):
            best, fruitless = found.copy(), 0
            offers.exact(best)


def spread_shared(job: Job, report: Reporter) -> None:
    """Each vertex in turn takes its cheapest label, and of equal ones that which is least used."""
    offers, labels = Offers(job, report, "polish"), report.standing().labels
    assert labels is not None
    arena, position, best, size = offers.arena, labels - 1, labels, job.model.n
    holders, everywhere, fruitless = np.bincount(position, minlength=size), np.arange(size), 0
    while fruitless < _FRUITLESS_PASSES:
        fruitless += 1
        penalty = _penalties(arena, position)
        for v in offers.rng.permutation(len(position)).tolist():
            if holders[position[v]] > arena.fewest_holders:
                holders[position[v]] -= 1
                gaps = np.abs(position[arena.graph.neighbours(v), None] - everywhere)
                cost = penalty[gaps].sum(axis=0) + holders / len(position)
                position[v] = np.where(arena.masks[arena.rule[v]], cost, np.inf).argmin()
                holders[position[v]] += 1
        if crowding(job.model, position + 1) < crowding(job.model, best):
            best, fruitless = position + 1, 0
            offers.exact(position)


def spread_by_trial(job: Job, report: Reporter) -> None:
    """The model itself judges each random move, so this is slow, and right for any constraint."""
    model, labels, fruitless = job.model, report.standing().labels, 0
    assert labels is not None
    rng, best = np.random.default_rng(job.settings.seed), crowding(model, labels)
    while fruitless < _FRUITLESS_TRIALS:
        fruitless += 1
        values = model.edge_values(labels)
        edge = (values + rng.exponential(size=len(values))).argmin()  # as a rule, a tight one
        v, label = model.own_graph.edges[edge, rng.integers(2)], rng.integers(model.n) + 1
        tried = labels.copy()
        if not model.shared:
            tried[labels == label] = labels[v]
        tried[v] = label
        if (found := crowding(model, tried)) <= best and model.allows(tried):
            if found < best:
                fruitless = 0
                report.labeling(tried, "polish")
            labels, best = tried, found


def _penalties(arena: Arena, best: Ints) -> np.ndarray:
    """What an edge costs, by the difference of its ends' positions."""
    beyond = arena.distance(np.arange(arena.size)) - arena.value(best)
    fading = 0.1 * np.exp(-4 * np.maximum(0, beyond - 1) / max(1, beyond.max()))
    return np.where(beyond < 0, _FORBIDDEN, _TIGHT * np.where(beyond, fading, 1))

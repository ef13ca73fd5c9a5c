"""The `auto` back end: the heuristic, beside every way that we have to prove a bound."""

from dataclasses import replace
from functools import partial

from cabp_backends.auto.exhaustive import search_exhaustively
from cabp_backends.auto.finders.local_search import SHARING_PRELOADS
from cabp_backends.auto.heuristic import COUNTING, Heuristic, for_any_of, with_searchers
from cabp_backends.auto.provers import colouring_ratios, cores, counting_bounds, exact_formulas
from cabp_backends.auto.schedule import Method
from cabp_backends.hall import attempt as hall
from cabp_backends.hall.cubes import tasks as cubes
from cabp_backends.supervisor.run import Run
from cabp_core.features import (
    DISTINCT,
    DISTINCT_LABELS,
    DISTINCT_ON_A_CYCLE,
    DISTINCT_ON_A_LINE,
    DISTINCT_OR_SHARED,
    NARROWING,
    OF_DISTANCES,
    Feature,
    Scope,
)
from cabp_models.model import Model

# Splitting a refutation wastes work, so it waits for the other methods, and is for long runs.
_SECONDS_BEFORE_CUBES, _SECONDS_BEFORE_RESUMING, _SHORTEST_RUN_FOR_CUBES = 15.0, 2.0, 60.0
_SECONDS_BEFORE_COUNTING, _SECONDS_FOR_DIFFERENCES_ALONE = 1.0, 10.0
_DIFFERENCES_SAY_ALL = Scope(
    DISTINCT_LABELS | {Feature.SHARED_LABELS, Feature.APART}, needs=frozenset({Feature.WEIGHTS})
)


class Auto(Heuristic):
    name = "auto"
    paradigm = None
    seeks_evidence = True
    summary = "local search beside counting bounds and SAT; the default"

    def look_first(self, run: Run) -> None:
        search_exhaustively(run)
        super().look_first(run)

    def methods(self, run: Run) -> list[Method]:
        # Under a limit of iterations, a solver's labeling would make the run depend on the clock.
        if run.settings.iterations or run.request.searches_only:
            return super().methods(run)
        provers, threads = [*COUNTING, *_provers(run), *_cubes(run)], run.settings.threads
        if _DIFFERENCES_SAY_ALL.covers(run.model.features):
            # The other provers would only take turns from them, and so would one more searcher.
            provers, threads = [*map(_held_back, provers)], max(1, threads - 1)
        return with_searchers(run, [*_differences(run), *for_any_of(run), *provers], threads)


def _held_back(method: Method) -> Method:
    if method.brief:
        return replace(method, waits=_SECONDS_BEFORE_COUNTING)
    return replace(method, share=method.share / 10, waits=_SECONDS_FOR_DIFFERENCES_ALONE)


def _provers(run: Run) -> list[Method]:
    """Each share holds at a gap of 1. The first searcher has a share of 1."""
    lemmas = partial(exact_formulas.decide_with_hall_lemmas, certify=run.certify)
    # The arguments ignore weights, Apart and AnyOf, and so hold with them.
    cycle, line = DISTINCT_ON_A_CYCLE.also(NARROWING), DISTINCT_ON_A_LINE.also(NARROWING)
    distinct, near_the_end = DISTINCT.also(NARROWING), partial(Method, share=30.0, widest_gap=0.05)
    return [
        near_the_end("weights", counting_bounds.weigh, cycle),
        Method("independence", counting_bounds.count_independent_sets, distinct, 4.0),
        near_the_end("line-balance", counting_bounds.sweep_independent_sets, line),
        *_with_cadical(run),
        Method(hall.SOURCE, lemmas, DISTINCT, 3.0, preloads=hall.PRELOADS, clauses=_hall_size),
    ]


def _with_cadical(run: Run) -> list[Method]:
    windows = partial(exact_formulas.decide_windows, certify=run.certify)
    ratios = partial(colouring_ratios.ask_about_colourings, certify=run.certify)
    exact, relaxed = DISTINCT_OR_SHARED.also(OF_DISTANCES), DISTINCT_OR_SHARED.also(NARROWING)
    window_share, ratio_share = (0.4, 4.0) if run.model.shared else (1.0, 1.0)
    colouring = Method(
        colouring_ratios.SOURCE, ratios, relaxed, ratio_share, clauses=_colouring_size
    )
    if run.model.no_hole:  # the compiled search fills the holes that a colouring leaves
        colouring = replace(colouring, preloads=(*colouring.preloads, *SHARING_PRELOADS))
    return [Method("sat:window", windows, exact, window_share, clauses=_window_size), colouring]


def _differences(run: Run) -> list[Method]:
    """The Hall solver takes weights and Apart on cores, and on the whole graph for its lemmas."""
    if not run.model.features & OF_DISTANCES:
        return []
    task = partial(cores.refute_cores, certify=run.certify)
    method = partial(Method, hall.DIFFERENCES, share=3.0, preloads=hall.PRELOADS)
    return [
        method(task, DISTINCT_OR_SHARED.also(NARROWING)),
        method(partial(task, whole=True), DISTINCT.also(NARROWING), clauses=_hall_size),
    ]


def _cubes(run: Run) -> list[Method]:
    """They put many cores to work on one refutation, and save it as it goes."""
    scheduler, certificate = run.request.scheduler, run.request.certificate
    asked_for = scheduler or cubes.has_cubes(certificate)
    waits = _SECONDS_BEFORE_RESUMING if asked_for else _SECONDS_BEFORE_CUBES
    method = partial(Method, "cubes", scope=DISTINCT, share=3.0, clauses=_hall_size, waits=waits)
    if scheduler:
        task = partial(cubes.refute_cubes_on_dask, scheduler=scheduler)
        return [method(partial(task, certificate=certificate))]
    worthwhile = run.certify or run.settings.threads > 2
    if asked_for or (worthwhile and run.settings.time_limit >= _SHORTEST_RUN_FOR_CUBES):
        task = partial(cubes.refute_cubes, certificate=certificate)
        return [method(task, preloads=hall.PRELOADS)] * run.settings.threads
    return []


def _window_size(model: Model) -> int:
    return model.n * (10 * model.graph.n + model.graph.m)


def _colouring_size(model: Model) -> int:
    """With shared labels even a few colours tell much."""
    return (4 if model.shared else 30) * (7 * model.graph.n + model.graph.m)


def _hall_size(model: Model) -> int:
    """The search never builds its formula, and takes as long as one of this size would."""
    return model.n * model.graph.m // 4

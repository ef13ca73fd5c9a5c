"""The `heuristic` back end: local search on every thread, and the counting bounds."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from cabp_backends.auto.finders import first_fit, local_search
from cabp_backends.auto.finders.distinct import narrowing
from cabp_backends.auto.finders.local_search import PRELOADS, SHARING_PRELOADS
from cabp_backends.auto.finders.shared import colourers
from cabp_backends.auto.finders.structure import Lazy, products
from cabp_backends.auto.glance import glance
from cabp_backends.auto.provers import counting_bounds, exact_formulas, shared_bounds
from cabp_backends.auto.schedule import Method, share_time
from cabp_backends.backend import Backend, Package
from cabp_backends.supervisor.run import Ending, Run
from cabp_core.errors import InputError
from cabp_core.features import (
    DISTINCT,
    DISTINCT_LABELS,
    NARROWING,
    OF_DISTANCES,
    SHARED,
    SHARING,
    Feature,
    Scope,
)
from cabp_core.result import StopReason
from cabp_core.settings import Settings
from cabp_models.model import Model

# A warm start takes this share of the time limit, and leaves the rest to the solver.
_WARM_START_SHARE = 0.2
_LONGEST_WARM_START_SECONDS = 10.0
# Vertices times labels. A larger table of costs leaves the search to the other finders.
_LARGEST_TABLE = 40_000_000
# Where narrowed searches apply they are the best finders, so they get most of the time.
_NARROWED_SHARES = 12.0, 9.0

# The local searches price weights and Apart. The other finders would only stumble over them.
_SWAPS, _RECOLOURING = DISTINCT.also(OF_DISTANCES), SHARED.also(OF_DISTANCES)
_ONLY_WEIGHTS = Scope(
    frozenset({Feature.LINE, Feature.SPARE_LABELS, Feature.SHARED_LABELS}),
    needs=frozenset({Feature.WEIGHTS}),
)

_finder = partial(Method, proves=False)
COUNTING = (
    Method("counting", counting_bounds.count, DISTINCT.also(NARROWING), share=10.0, brief=True),
    Method("counting", shared_bounds.count, SHARED.also(NARROWING), share=10.0, brief=True),
)
_START = _finder("start", local_search.begin, _SWAPS, 10.0, brief=True)
_BY_STRUCTURE = (
    _finder(products.SOURCE, products.label_product, DISTINCT, 10.0, brief=True),
    _finder("greedy-colouring", colourers.colour_greedily, SHARED, 10.0, brief=True),
)
_FIRST_FIT = _finder(first_fit.SOURCE, first_fit.fit_first, _ONLY_WEIGHTS, 1.0, brief=True)
_LATER_FINDERS = (
    _finder("mesh", Lazy("meshes", "label_mesh"), DISTINCT, 4.0, preloads=PRELOADS),
    _finder("quotient", Lazy("quotients", "search_quotients"), DISTINCT, 0.5, preloads=PRELOADS),
    _finder("greedy", colourers.place, SHARED, 1.0, brief=True),
    _finder("kempe", colourers.colour_by_kempe_chains, SHARED, 1.0, preloads=SHARING_PRELOADS),
)


class Heuristic(Backend):
    name = "heuristic"
    paradigm = None
    problem_features = DISTINCT_LABELS | SHARING | NARROWING
    summary = "compiled local search, with counting bounds"
    packages: ClassVar[tuple[Package, ...]] = (
        Package("numba", "numba"),
        Package("igraph", "igraph"),
        Package("pysat", "python-sat"),
    )

    def check_settings(self, settings: Settings) -> None:
        if settings.options:
            raise InputError(f"{self.name} has no option {min(settings.options)!r}: it takes none")

    def methods(self, run: Run) -> list[Method]:
        return with_searchers(run, [*COUNTING, *for_any_of(run)], run.settings.threads)

    def look_first(self, run: Run) -> None:
        """Try what is quicker than starting a process."""
        glance(run)

    def drive(self, run: Run) -> Ending:
        # Our own searches build no model: they have a label for each vertex, and the edges.
        size = {"variables": run.model.placed, "constraints": run.model.own_graph.m}
        run.count(**size, build_seconds=0.0, probes=0)
        if not run.settings.iterations:
            self.look_first(run)
        may_have_zero = run.model.shared or Feature.WEIGHTS in run.model.features
        if may_have_zero and run.model.lowest_k == 1:
            run.best.offer_any_labeling()
        if failures := share_time(run, self.methods(run)):
            return Ending(failures[0].reason, "no method could go on")
        if run.settings.iterations:
            return Ending(StopReason.ITERATION_LIMIT)
        return Ending(StopReason.RANGE_EXHAUSTED, "the search found no labeling that is better")


def for_any_of(run: Run) -> list[Method]:
    """No local search knows `AnyOf`, so SAT is its finder, however large the formula."""
    windows = partial(exact_formulas.decide_windows, certify=run.certify)
    scope = Scope(Heuristic.problem_features, needs=frozenset({Feature.ANY_OF}))
    return [Method("sat:window", windows, scope, share=4.0)]


def with_searchers(run: Run, others: Sequence[Method], count: int) -> list[Method]:
    """List the methods as they start. The searchers load slowly, so one of them starts early."""
    model, searchers = run.model, []
    for number in range(count):
        searcher = partial(_finder, local_search.SOURCE, share=0.5 if number else 1.0)
        searchers.append(searcher(partial(local_search.search, number), _SWAPS, preloads=PRELOADS))
        if model.placed * model.n <= _LARGEST_TABLE:
            task = partial(local_search.search_with_shared_labels, number)
            searchers.append(searcher(task, _RECOLOURING, preloads=SHARING_PRELOADS))
    first = [each for each in searchers if each.share == 1]
    more = searchers[len(first) :]
    if run.settings.iterations:  # what the others find would depend on the clock
        return [*first, *others, *more]
    first = [*map(_narrowed_search, narrowing.narrowed(model), _NARROWED_SHARES), *first]
    if run.request.searches_only:
        return [*first, *more]
    if run.request.start_labels is not None:
        return [*_BY_STRUCTURE, *first, *others, *_LATER_FINDERS, *more]
    return [_START, *_BY_STRUCTURE, *first, *others, _FIRST_FIT, *_LATER_FINDERS, *more]


def _narrowed_search(smaller: Model, share: float) -> Method:
    task = partial(narrowing.search_narrowed, smaller)
    return _finder(narrowing.SOURCE, task, narrowing.SCOPE, share, preloads=PRELOADS)


def warm_start(run: Run) -> None:
    """Give the run a labeling and a bound, before another back end takes over."""
    seconds = min(_WARM_START_SHARE * run.settings.time_limit, _LONGEST_WARM_START_SECONDS)
    share_time(run, Heuristic().methods(run), max(seconds, 1.0))
    run.stop_all()

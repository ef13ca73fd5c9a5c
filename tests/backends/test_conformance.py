"""What every registered back end and variant must do. A new one joins by being registered."""

import itertools
import sys
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest

import support
from adapters import HARD_GRAPH, ask, installed, skip_outside_ci
from cabp_backends.backend import DecisionBackend, OptimizingBackend, Readiness
from cabp_backends.registry import backend_names, get_backend
from cabp_backends.solve import solve
from cabp_core.errors import InputError
from cabp_core.settings import Settings, Symmetry
from cabp_models.model import Model
from support import value_of

pytestmark = pytest.mark.filterwarnings("ignore:included file")  # Debian's Gecode library is old

NAMES = backend_names()
SPECS, PACKAGES = list(NAMES), []
for each in NAMES:
    with suppress(ImportError):  # one that fails to load fails its own tests, not everyone's
        SPECS += [f"{each}:{variant}" for variant in get_backend(each).variants[1:]]
        PACKAGES += [(each, package) for package in get_backend(each).packages]

INCOMPLETE = {"heuristic"}  # it proves only what a counting bound closes
LICENSED = ["gurobi", "cplex-mip", "cplex-cp"]
SLOW_TWINS_OF_GUROBI = {"highs", "scip", "cplex-mip"}  # They get the same rows.
PATIENT = {"time_limit": 120, "threads": 1}

GRAPHS = [*support.AWKWARD_GRAPHS.values(), *(support.random_graph(seed, 5) for seed in range(2))]
CYCLE = support.AWKWARD_GRAPHS["odd-cycle"]


@pytest.fixture(params=SPECS)
def spec(request):
    installed(request.param)
    return request.param


@pytest.fixture(params=NAMES)
def name(request):
    installed(request.param)
    return request.param


def is_adapter(backend):
    return isinstance(backend, DecisionBackend | OptimizingBackend)


def run(spec, graph, model=None, **choices):
    choices = PATIENT | ({"iterations": 200} if spec in INCOMPLETE else {}) | choices
    return solve(support.instance_of(graph), spec, Settings(**choices), model=model)


def assert_finds_the_optimum(spec, model, optimum, hint=None, **choices):
    backend = get_backend(spec)
    if not is_adapter(backend):
        result = run(spec, model.graph, model, **choices)
        assert result.value == optimum <= result.upper_bound, result.message
        assert result.status == "optimal" or spec in INCOMPLETE
        assert model.allows(np.array(list(result.labeling.values())))
        return
    if isinstance(backend, DecisionBackend):
        heard = ask(backend, model.at(optimum), hint=hint, **choices)
        assert ask(backend, model.at(optimum + 1), hint=hint, **choices).bounds == [optimum]
    else:
        heard = ask(backend, model, hint=hint, **choices)
    assert heard.value == heard.upper_bound == optimum
    lowest, highest = model.domains()
    assert all(((lowest <= labels) & (labels <= highest)).all() for labels in heard.labelings)


def test_agrees_with_brute_force(spec):
    if spec.partition(":")[0] in SLOW_TWINS_OF_GUROBI:
        cases = zip(GRAPHS, itertools.cycle(Symmetry))
    elif is_adapter(get_backend(spec)):
        cases = itertools.product(GRAPHS, Symmetry)
    else:  # each case costs a supervised run
        cases = zip(support.AWKWARD_GRAPHS.values(), itertools.cycle(Symmetry))
    for graph, symmetry in cases:
        optimum = support.brute_force_optimum(graph)
        assert_finds_the_optimum(spec, Model.maximising(graph, symmetry), optimum)


def test_an_infeasible_k_gives_a_bound_and_no_labeling(spec):
    graph = support.AWKWARD_GRAPHS["complete"]
    if is_adapter(backend := get_backend(spec)):
        heard = ask(backend, Model.maximising(graph).at(2))
        assert (heard.labelings, heard.upper_bound) == ([], 1)
    else:
        result = run(spec, graph, k_range=(2, 2))
        assert result.upper_bound == 1
        assert result.value in (None, 1)


def test_a_pinned_vertex_is_obeyed(spec):
    assert_finds_the_optimum(spec, Model.maximising(CYCLE).pinned(3, 6), 3)


def test_pins_that_lower_the_optimum_are_obeyed(spec):
    model = Model.maximising(CYCLE).pinned(0, 2).pinned(1, 4)
    optimum = support.brute_force_optimum(CYCLE, {0: 2, 1: 4})
    assert optimum == 2 < support.brute_force_optimum(CYCLE)
    if spec in INCOMPLETE:
        result = run(spec, CYCLE, model)
        assert result.upper_bound >= optimum
        assert (result.labeling[1], result.labeling[2]) == (2, 4)
    else:
        assert_finds_the_optimum(spec, model, optimum)


def test_a_poor_hint_and_the_largest_seed_change_no_answer(spec):
    model = Model.maximising(support.AWKWARD_GRAPHS["even-cycle"])
    hint = model.orient(np.arange(1, 9))
    assert_finds_the_optimum(spec, model, 3, hint, seed=2_000_000_000)


def test_an_unknown_option_is_bad_input(spec):
    attempt, options = get_backend(spec), {"nosuchoption": 1}
    with pytest.raises(InputError, match="option"):  # noqa: PT012
        if is_adapter(attempt):
            ask(attempt, Model.maximising(CYCLE).at(2), options=options)
        else:
            run(spec, HARD_GRAPH, options=options)


def test_a_supervised_run_proves_the_optimum(name):
    graph = support.from_networkx(nx.complete_graph(4))
    result = run(name, graph)
    assert (result.status, result.stop_reason, result.value) == ("optimal", "proved", 1)
    assert {package.distribution for package in get_backend(name).packages} <= {*result.versions}


@pytest.mark.parametrize("name", ["cpsat", "highs"])  # one that maximises, and one that decides
def test_a_warm_start_is_kept_and_built_on(name):
    graph = support.AWKWARD_GRAPHS["petersen"]
    result = run(name, graph, warm_start=True, time_limit=20)  # it takes a share of the limit
    assert (result.status, result.value) == ("optimal", support.brute_force_optimum(graph))
    assert next(point for point in result.trace if point.value).source != "solver"


def test_the_time_limit_ends_a_run_without_a_false_claim(name):
    # The largest graphs that the free licences allow are small, but hard for a MIP solver.
    small = support.from_networkx(nx.gnm_random_graph(28, 100, seed=1))
    graph = small if name in ("gurobi", "cplex-mip") else HARD_GRAPH
    settings = Settings(time_limit=0.4 if graph is small else 1.5, threads=1)
    result = solve(support.instance_of(graph), name, settings)
    assert result.stop_reason == "time_limit", result.message
    assert result.status != "optimal"
    labels = list((result.labeling or {}).values())
    assert result.value == (value_of(graph, labels) if labels else None)


@pytest.mark.parametrize(("name", "package"), PACKAGES)
def test_a_missing_package_is_named(name, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package.module, None)
    assert get_backend(name).availability().readiness == Readiness.MISSING
    result = run(name, CYCLE)
    assert (result.stop_reason, result.status) == ("unavailable", "unknown")
    assert f"pip install {package.distribution}" in result.message


@pytest.mark.parametrize("name", LICENSED)
def test_a_free_licence_refuses_a_large_graph_in_one_line(name):
    availability = installed(name).availability()
    if availability.readiness == Readiness.READY:
        skip_outside_ci(f"{name} has a full licence here")
    assert "size-limited" in availability.advice
    result = run(name, support.from_networkx(nx.cycle_graph(200)))
    assert (result.stop_reason, result.value, result.upper_bound) == ("license_limit", None, 100)
    assert "licence" in result.message
    assert "\n" not in result.message

"""Weights, Apart and AnyOf on every back end, against enumeration."""

import networkx as nx
import pytest

import cabp
from adapters import ask, installed
from cabp_backends.backend import DecisionBackend, OptimizingBackend
from cabp_backends.conformance.cases import KINDS, random_case
from cabp_backends.registry import backend_names, get_backend
from released_plug_ins import OwnDriver, ReadsEdges, UsesLowering

pytestmark = pytest.mark.filterwarnings("ignore:included file", "ignore:model inconsistency")

CASES = [random_case(seed) for seed in range(KINDS)]
ADAPTERS = [
    f"{name}:{variant}" if variant else name
    for name in backend_names()
    if isinstance(backend := get_backend(name), DecisionBackend | OptimizingBackend)
    for variant in backend.variants or [""]
]


def heeded(backend, cases):
    return [case for case in cases if backend.heeds(case.model)]


@pytest.mark.parametrize("spec", ADAPTERS)
def test_every_adapter_agrees_with_enumeration(spec):
    backend, is_slow = installed(spec), spec.startswith(("minizinc", "cplex"))
    for case in heeded(backend, CASES[::5] if is_slow else CASES):
        model, optimum = case.model, case.optimum
        if isinstance(backend, DecisionBackend):
            assert ask(backend, model.at(optimum + 1)).bounds == [optimum], case
            model = model.at(max(model.lowest_k, optimum))
        heard = ask(backend, model)
        found = max(map(case.value_of, heard.labelings), default=model.lowest_k - 1)
        assert (found, heard.upper_bound) == (optimum, optimum), case


@pytest.mark.parametrize(("backend", "cases"), [("sat", CASES[::3]), ("auto", CASES[1::5])])
def test_optima_and_infeasibility_are_certified(backend, cases, tmp_path):
    statuses = set()
    for case in cases:
        settings = {"time_limit": 120, "threads": 1, "symmetry": case.symmetry}
        result = cabp.solve(
            case.instance, backend, certificate=tmp_path, **settings, **case.keywords
        )
        statuses.add(result.status)
        assert (result.upper_bound, result.stop_reason) == (case.optimum, "proved"), case
        if result.labeling:
            assert case.value_of(list(result.labeling.values())) == result.value == case.optimum
        checked = cabp.verify(case.instance, tmp_path)
        assert (checked.evidence, checked.upper_bound) == ("checked", case.optimum), case
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("backend", ["cpsat", "highs", "gurobi"])
def test_a_supervised_run_tells_infeasible_from_the_value_0(backend):
    installed(backend)
    for most, answer in (0, ("infeasible", None)), (1, ("optimal", 0)):
        near = [cabp.Apart(0, 1, at_most=most)]
        edge = nx.Graph([(0, 1, {"weight": 2})])
        result = cabp.solve(edge, backend, labels=6, weighted=True, constraints=near)
        assert (result.status, result.value) == answer


class Knowing(UsesLowering):
    knows_problems = True


@pytest.mark.parametrize("plug_in", [UsesLowering, ReadsEdges, OwnDriver, Knowing])
def test_a_released_plug_in_is_refused(plug_in):
    narrowed = [
        case for case in CASES if case.aparts or case.any_ofs or case.model.weights.max() > 1
    ]
    for case in narrowed:
        with pytest.raises(cabp.InputError, match="was not written for"):
            plug_in().check_model(case.model)

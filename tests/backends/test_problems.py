"""Every back end and variant on a line, with spare labels, and with fixed and allowed ones."""

import itertools
import time

import networkx as nx
import pytest

import cabp
import support
from adapters import Heard, ask, installed
from cabp_backends.backend import DecisionBackend, OptimizingBackend
from cabp_backends.job import Job
from cabp_backends.plug_ins import run_on_a_cycle
from cabp_backends.registry import backend_names, get_backend
from cabp_backends.solve import solve
from cabp_backends.supervisor.incumbent import Incumbent
from cabp_core.errors import InputError, VerificationError
from cabp_core.settings import Host, Settings
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from problem_cases import CASES, Case
from released_plug_ins import OwnDriver, OwnSymmetry, ReadsEdges, ReadsIntervals, UsesLowering

pytestmark = pytest.mark.filterwarnings("ignore:included file", "ignore:model inconsistency")

ADAPTERS = [
    f"{name}:{variant}" if variant else name
    for name in backend_names()
    if isinstance(backend := get_backend(name), DecisionBackend | OptimizingBackend)
    for variant in backend.variants or [""]
]
# These start a program for each question.
SLOW_TO_ASK = ("minizinc", "cplex-cp")


def heard_from(backend, case, asking=ask):
    """What it says at the optimum and above it, or when it maximises."""
    if not isinstance(backend, DecisionBackend):
        return asking(backend, case.model)
    heard = asking(backend, case.model.at(case.optimum))
    above = asking(backend, case.model.at(case.optimum + 1))
    assert (above.labelings, above.bounds) == ([], [case.optimum])
    heard.model, heard.bounds = case.model, above.bounds
    return heard


def assert_right(heard, case):
    assert max(map(case.value_of, heard.labelings)) == case.optimum == heard.upper_bound, case


@pytest.mark.parametrize("spec", ADAPTERS)
def test_agrees_with_brute_force(spec):
    backend = installed(spec)
    for case in CASES[: 8 if spec.startswith(SLOW_TO_ASK) else 120 if "sat" in spec else 24]:
        assert_right(heard_from(backend, case), case)


def test_auto_agrees_with_brute_force():
    for case in CASES[:48]:
        settings = Settings(time_limit=120, threads=1, symmetry=case.symmetry)
        result = solve(case.instance, "auto", settings, problem=case.problem)
        assert result.status == "optimal", (case, result.message)
        assert case.value_of(list(result.labeling.values())) == result.value == case.optimum, case


def test_the_heuristic_agrees_with_brute_force():
    for case in CASES[:8]:
        settings = Settings(time_limit=120, threads=1, iterations=50)
        result = solve(case.instance, "heuristic", settings, problem=case.problem)
        assert case.value_of(list(result.labeling.values())) == result.value, case
        assert result.value == case.optimum <= result.upper_bound, case


@pytest.mark.parametrize("name", ["sat", "cpsat", "highs", "auto"])
def test_demands_that_make_every_labeling_poor_end_in_a_proof(name):
    path = nx.path_graph("abcdef")
    demands = {"host": "line", "labels": 9, "fix": {"a": 4}, "allow": {"b": [3, 5]}}
    result = cabp.solve(path, name, time_limit=60, **demands)
    assert (result.status, result.stop_reason, result.value) == ("optimal", "proved", 1)
    assert cabp.evaluate(path, result.labeling, **demands) == 1


def test_a_bound_for_the_cycle_is_not_believed_on_a_line():
    model = Model.maximising(support.from_networkx(nx.path_graph(6)), host=Host.LINE)
    best = Incumbent(model, time.monotonic())
    best.offer_bound(Bound(2, "clique", {}))
    assert best.bound.value == 5
    best.offer_bound(Bound(3, "solver", host=Host.LINE))
    assert best.bound.value == 3


def test_the_supervisor_refuses_a_barred_label():
    case = Case(support.instance_of(nx.path_graph(3)), "cycle", 5, {1: {1, 3}})
    best = Incumbent(case.model, time.monotonic())
    with pytest.raises(VerificationError, match="breaks a constraint"):
        best.offer_labeling([2, 4, 1], 1, "solver")
    best.offer_labeling([3, 5, 2], 1, "solver")
    assert (best.value, best.labels.tolist()) == (2, [3, 5, 2, 1, 4])


def ask_a_released_plug_in(backend, model):
    def task(job, report):
        labels = backend.decide(job)
        report.infeasible() if labels is None else report.labeling(labels)

    heard = Heard(model)
    run_on_a_cycle(backend.name, task, Job(model, Settings(), time.monotonic() + 60), heard)
    return heard


def test_a_released_plug_in_is_right_through_a_lowering():
    for case in CASES[:48]:
        assert_right(heard_from(UsesLowering(), case, ask_a_released_plug_in), case)


@pytest.mark.parametrize("plug_in", [ReadsEdges, ReadsIntervals, OwnSymmetry])
def test_a_released_plug_in_that_assumes_a_cycle_is_right_or_refused(plug_in):
    outcomes = set()
    for case in CASES[:48]:
        try:
            heard = heard_from(plug_in(), case, ask_a_released_plug_in)
        except InputError:
            outcomes.add((case.host, "refused"))
        else:
            assert_right(heard, case)
            outcomes.add((case.host, "right"))
    on_a_line = "right" if plug_in is ReadsIntervals else "refused"
    assert {*itertools.product(["cycle"], ["right", "refused"]), ("line", on_a_line)} <= outcomes


def test_a_run_gives_a_released_plug_in_a_cycle(monkeypatch):
    plug_ins = {each.name: each for each in (ReadsIntervals, ReadsEdges, OwnDriver)}
    monkeypatch.setattr("cabp_backends.registry._plug_in", plug_ins.get)
    path = nx.path_graph(4)  # 1 round a cycle
    result = cabp.solve(path, ReadsIntervals.name, host="line", time_limit=60, threads=1)
    assert (result.status, result.value) == ("optimal", 2)
    for name in (ReadsEdges.name, OwnDriver.name):
        with pytest.raises(InputError, match="not written for problems with"):
            cabp.solve(path, name, host="line", time_limit=60, threads=1)

"""What is particular to each outside solver: its options, limits, hints and licence."""

import sys
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest

import support
from adapters import HARD_GRAPH, Heard, ask, installed
from cabp_backends.job import LicenseLimit, OutOfMemory, OutOfTime, SolverError
from cabp_backends.registry import get_backend
from cabp_backends.solve import solve
from cabp_backends.solvers.common import OptionLimit
from cabp_backends.solvers.mip import backend as mip
from cabp_core.errors import InputError
from cabp_core.settings import Settings, parse_option
from cabp_models.model import Model

pytestmark = pytest.mark.filterwarnings("ignore:included file", "ignore:model inconsistency")

MIP_SOLVERS = [
    f"{name}:{variant}"
    for name in ("gurobi", "cplex-mip", "highs", "scip")
    for variant in ("cumulative", "compact", "window")
]
CP_SOLVERS = ["cpsat", "cplex-cp", "minizinc"]

CUBE = Model.maximising(support.from_networkx(nx.hypercube_graph(4)))
CUBE_OPTIMUM = 4


def ask_about_the_cube(name, option, heard=None):
    backend = installed(name)
    model = (
        CUBE.at(CUBE_OPTIMUM)
        if isinstance(backend, mip.MipBackend) and backend.variant != mip.COMPACT
        else CUBE
    )
    return ask(backend, model, heard=heard, options=dict([parse_option(option)]))


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("cpsat", "cp_model_presolve=true"),
        ("cpsat", "search_branching=FIXED_SEARCH"),
        ("gurobi:window", "mip_focus=1"),
        ("gurobi:window", "MIPGap=0.9"),
        ("cplex-mip", "preprocessing.presolve=false"),
        ("cplex-mip:window", "mip.tolerances.mipgap=0.9"),
        ("cplex-cp", "SearchType=DepthFirst"),  # it ends Optimal with its first bound
        ("cplex-cp", "Presolve=false"),
        ("highs", "mip_heuristic_effort=1"),
        ("highs", "mip_detect_symmetry=false"),
        ("scip", "limits/gap=1"),
        ("scip", "lp/initalgorithm=d"),
        ("minizinc", "restart=luby"),
        ("minizinc", "free-search=true"),
    ],
)
def test_a_native_option_keeps_the_answer(name, option):
    heard = ask_about_the_cube(name, option)
    assert heard.value == heard.upper_bound == CUBE_OPTIMUM


@pytest.mark.parametrize(
    ("name", "option", "ending"),
    [
        ("cpsat", "absolute_gap_limit=5", OptionLimit),  # it says OPTIMAL
        ("cpsat", "stop_after_first_solution=true", OptionLimit),
        ("cpsat", "stop_after_presolve=true", OptionLimit),  # its bound is then 0
        ("gurobi:window", "BestBdStop=-1", OptionLimit),
        ("gurobi:compact", "BestObjStop=2", OptionLimit),
        ("gurobi:compact", "SolutionLimit=1", OptionLimit),
        ("cplex-mip:compact", "mip.limits.solutions=1", OptionLimit),
        ("highs:compact", "mip_max_improving_sols=1", OptionLimit),
        ("highs:compact", "objective_target=1", OptionLimit),
        ("highs:compact", "time_limit=0", OutOfTime),
        ("scip:compact", "limits/solutions=1", OptionLimit),
        ("scip:compact", "limits/time=0", OutOfTime),
        ("gurobi:compact", "TimeLimit=0", OutOfTime),
        ("gurobi:compact", "SoftMemLimit=0.0001", OutOfMemory),
        ("cplex-mip:compact", "dettimelimit=0", OptionLimit),
        ("cplex-mip:compact", "timelimit=0", OutOfTime),  # its status has the word "infeasible"
        ("cplex-mip:window", "simplex.limits.iterations=0", SolverError),
        ("cplex-cp", "SolutionLimit=1", OptionLimit),
        ("highs:window", "mip_max_nodes=0", OptionLimit),
        ("highs", "time_limit=0", OutOfTime),
        ("scip:window", "limits/nodes=0", OptionLimit),
        ("scip", "limits/time=0", OutOfTime),
        ("scip:window", "limits/memory=1", OutOfMemory),
        ("minizinc", "fail=5", OptionLimit),
    ],
)
def test_stopping_early_proves_nothing_false(name, option, ending):
    heard = Heard(CUBE)
    with pytest.raises(ending):
        ask_about_the_cube(name, option, heard)
    assert heard.upper_bound >= CUBE_OPTIMUM
    assert heard.upper_bound > heard.value


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("cpsat", "fix_variables_to_their_hinted_value=true"),
        ("gurobi", "Cutoff=-1"),
        ("gurobi", "cut_off=-1"),
        ("cplex-mip", "mip.tolerances.uppercutoff=-1"),
        ("cplex-mip", "mip.tolerances.objdifference=2"),
        ("cplex-mip", "mip.tolerances.relobjdifference=0.5"),
        ("cplex-cp", "RelativeOptimalityTolerance=0.5"),
        ("highs", "objective_bound=-1"),
        ("highs", "small_matrix_value=2"),
        ("scip", "constraints/countsols/active=true"),
        ("scip", "limits/primal=5"),
        ("minizinc", "relGap=0.5"),
    ],
)
def test_an_option_that_would_falsify_a_proof_is_refused(name, option):
    settings = Settings(options=dict([parse_option(option)]))
    with pytest.raises(InputError, match="would not be a proof"):
        solve(support.instance_of(CUBE.graph), name, settings)


@pytest.mark.parametrize(
    ("reason", "limit", "dual", "detail", "ending"),
    [
        ("INFEASIBLE_OR_UNBOUNDED", None, "INFEASIBLE", "kUnbounded", SolverError),
        ("NUMERICAL_ERROR", None, "UNDETERMINED", "", SolverError),
        ("NO_SOLUTION_FOUND", "INTERRUPTED", "UNDETERMINED", "", SolverError),
    ],
)
def test_an_ending_that_cannot_be_provoked_is_no_proof(
    reason, limit, dual, detail, ending, monkeypatch
):
    from ortools.math_opt.python import mathopt

    status = mathopt.ProblemStatus(dual_status=mathopt.FeasibilityStatus[dual])
    end = mathopt.Termination(
        mathopt.TerminationReason[reason], limit and mathopt.Limit[limit], detail, status
    )
    monkeypatch.setattr(mathopt, "solve", lambda *_, **__: mathopt.SolveResult(termination=end))
    with pytest.raises(ending):
        ask(get_backend("scip"), CUBE.at(1))


@pytest.mark.parametrize("name", ["highs:window", "highs:compact"])
def test_an_unsound_option_that_no_list_names_is_caught_by_trial(name, monkeypatch):
    monkeypatch.setattr(type(get_backend("highs")), "unsound_options", "^$")
    with pytest.raises(InputError, match="infeasible that has a solution"):
        ask_about_the_cube(name, "small_matrix_value=2")


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("cpsat", "num_workers=many"),
        ("cpsat", "num_workers=-3"),
        ("cpsat", "num_workers=1 fix_variables_to_their_hinted_value: true"),
        ("gurobi", "MIPFocus=9"),
        ("gurobi", "MIPFocus=1.5"),
        ("gurobi", "LogFile=3"),
        ("cplex-mip", "emphasis.mip=99"),
        ("cplex-cp", "SearchType=Sideways"),
        ("cplex-cp", "Workers=0"),
        ("highs", "presolve=perhaps"),
        ("scip", "limits/nodes=few"),
        ("minizinc", "restart=never"),
        ("minizinc", "decay=slow"),
    ],
)
def test_a_bad_value_is_one_line_that_names_the_option(name, option):
    with pytest.raises(InputError, match=option.partition("=")[0]) as refusal:
        ask_about_the_cube(name, option)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize("name", [*MIP_SOLVERS, "cpsat", "cplex-cp"])  # Gecode takes no hint
def test_a_hint_that_solves_the_model_is_the_first_answer(name):
    model = Model.maximising(support.from_networkx(nx.path_graph(12))).at(2)
    hint = model.orient(np.array([7, 2, 9, 5, 12, 3, 10, 6, 1, 8, 4, 11]))
    assert ask(installed(name), model, hint=hint).labelings[0].tolist() == hint.tolist()


@pytest.mark.parametrize("name", CP_SOLVERS)
def test_improvements_arrive_one_by_one_and_follow_the_seed(name):
    def labelings(seed):
        return [labels.tolist() for labels in ask(installed(name), CUBE, seed=seed).labelings]

    first = labelings(1)
    assert len({tuple(labels) for labels in first}) > 1
    assert labelings(1) == first != labelings(2)


@pytest.mark.parametrize("name", CP_SOLVERS)
def test_its_own_time_limit_stops_a_solver(name):
    with pytest.raises(OutOfTime):
        ask(installed(name), Model.maximising(HARD_GRAPH), time_limit=0.8, threads=2)


@pytest.mark.parametrize("name", MIP_SOLVERS)
def test_no_time_left_is_not_infeasibility(name):
    n, m, k = (16, 22, 5) if name == "cplex-mip:cumulative" else (26, 36, 8)  # for the licence
    model = Model.maximising(support.from_networkx(nx.gnm_random_graph(n, m, seed=1))).at(k)
    with suppress(OutOfTime):
        assert ask(installed(name), model, time_limit=0.001).value >= k


@pytest.mark.parametrize("name", [*MIP_SOLVERS, *CP_SOLVERS])
def test_contradictory_pins_are_infeasible_however_long_the_limit(name):
    model = CUBE.at(1).pinned(0, 1).pinned(0, 2)
    assert ask(installed(name), model, time_limit=1e18).bounds[-1] == 0


@pytest.mark.parametrize("name", ["gurobi", "cplex-mip"])
@pytest.mark.parametrize(
    ("variant", "needs"),
    [
        ("window", "10,000 variables and 60,200 constraints"),
        ("compact", "10,701 variables and 1,500"),
    ],
)
def test_a_licence_refuses_before_the_model_is_built(name, variant, needs, monkeypatch):
    backend = installed(f"{name}:{variant}")
    monkeypatch.setattr(mip, "lower_to_compact", None)
    monkeypatch.setattr(mip, "lower_to_linear", None)
    if backend.limitation():
        size = backend.free_size
        with backend.seat() as seat:
            assert backend.licence_allows(seat, size, size)
            assert not backend.licence_allows(seat, size, size + 1)
        with pytest.raises(LicenseLimit, match=needs):
            ask(backend, Model.maximising(HARD_GRAPH).at(40))
    else:
        with backend.seat() as seat:
            assert backend.licence_allows(seat, 5000, 5000)


def test_a_broken_gurobi_licence_is_unavailable(tmp_path, monkeypatch):
    backend = installed("gurobi")
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    result = solve(support.instance_of(CUBE.graph), "gurobi", Settings(time_limit=60, threads=1))
    assert result.stop_reason == "unavailable"
    assert "licence" in result.message
    assert backend.availability().readiness == "missing"


@pytest.mark.parametrize("name", ["highs:window", "highs:compact"])
def test_a_linear_model_too_large_for_memory_is_never_built(name):
    instance = support.instance_of(nx.cycle_graph(2000))
    result = solve(instance, name, Settings(memory_limit_mb=1000))
    assert (result.stop_reason, result.peak_memory_mb) == ("memory_limit", 0)


def test_cp_optimizer_is_found_off_the_path(monkeypatch):
    backend = installed("cplex-cp")
    monkeypatch.setenv("PATH", "")
    assert ask(backend, CUBE).value == CUBE_OPTIMUM


def test_minizinc_names_the_solvers_that_it_has():
    installed("minizinc")
    result = solve(support.instance_of(CUBE.graph), "minizinc:nonesuch", Settings())
    assert result.stop_reason == "unavailable"
    assert "gecode" in result.message
    with pytest.raises(InputError, match="name a solver"):
        get_backend("minizinc:")


def test_minizinc_without_its_program_says_what_to_install(monkeypatch):
    backend = installed("minizinc")
    monkeypatch.setattr(sys.modules["minizinc"], "default_driver", None)
    assert "apt install minizinc" in backend.missing()


def test_stepping_on_many_threads_passes_a_k_that_it_cannot_decide():
    heard = Heard(Model.maximising(HARD_GRAPH))

    class Enough(Exception):
        pass

    def objective_bound(bound):
        if bound <= 30:  # the k between the value and this are out of reach
            raise Enough

    heard.objective_bound = objective_bound
    with pytest.raises(Enough):
        ask(installed("cpsat"), heard.model, heard=heard, threads=3, time_limit=40)
    assert heard.value >= 10

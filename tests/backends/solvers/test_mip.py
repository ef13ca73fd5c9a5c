"""What the MIP solvers share: streaming, gaps, tolerances and the search over k in one process."""

import time
from contextlib import nullcontext, suppress

import networkx as nx
import numpy as np
import pytest

import support
from adapters import Heard, ask, installed
from cabp_backends.job import Job, OutOfMemory, OutOfTime
from cabp_backends.search.calls import search_by_calls
from cabp_backends.solve import solve
from cabp_backends.solvers.common import OptionLimit
from cabp_backends.solvers.mip import backend as mip
from cabp_backends.solvers.mip.findings import Findings
from cabp_core.settings import Settings
from cabp_models.compact import lower_to_compact
from cabp_models.model import Model
from problem_cases import CASES

GAPS = {
    "gurobi": "MIPGap",
    "cplex-mip": "mip.tolerances.mipgap",
    "highs": "mip_rel_gap",
    "scip": "limits/gap",
}
PATH = Model.maximising(support.from_networkx(nx.path_graph(12)))
GOOD = np.array([1, 7, 2, 8, 3, 9, 4, 10, 5, 11, 6, 12])


@pytest.mark.parametrize("name", GAPS)
def test_labelings_arrive_during_the_solve(name):
    model = Model.maximising(support.from_networkx(nx.gnm_random_graph(12, 16, seed=2)))
    heard = ask(installed(f"{name}:compact"), model, threads=1 if name == "scip" else 2)
    assert len(heard.values) > 1  # the end of a solve gives only one
    assert heard.value == heard.upper_bound == support.brute_force_optimum(model.graph)


@pytest.mark.parametrize(("name", "gap"), GAPS.items())
def test_a_gap_proves_nothing_false(name, gap):
    for seed in range(3):
        model = Model.maximising(support.from_networkx(nx.gnm_random_graph(11, 14, seed=seed)))
        heard = Heard(model)
        with suppress(OptionLimit):
            ask(installed(f"{name}:compact"), model, heard=heard, options={gap: 1})
            assert heard.value == heard.upper_bound
        assert 1 <= heard.value <= support.brute_force_optimum(model.graph) <= heard.upper_bound


@pytest.mark.parametrize("name", GAPS)
def test_a_first_solve_without_the_edges_changes_no_answer(name, monkeypatch):
    monkeypatch.setattr(mip, "_LABELS_FOR_A_FIRST_SOLVE", 0)
    for case in CASES[32:40]:
        heard = ask(installed(f"{name}:compact"), case.model)
        assert max(map(case.value_of, heard.labelings)) == case.optimum == heard.upper_bound


def test_a_proof_by_cplex_counts_when_its_bound_is_out_of_date():
    model = Model.maximising(support.from_networkx(nx.gnm_random_graph(10, 13, seed=401)))
    heard = ask(installed("cplex-mip:compact"), model)
    assert heard.value == heard.upper_bound == support.brute_force_optimum(model.graph)


def test_what_holds_only_within_tolerances_is_not_passed_on():
    model, heard = PATH.at(3), Heard(PATH)
    findings = Findings(model, heard)
    for labels in np.arange(1, 13), GOOD:
        programme = lower_to_compact(model, labels)
        findings.solution(programme, np.zeros_like(programme.start))
        findings.solution(programme, programme.start * 0.9999 + 1e-5)
    for bound in 2.9999, -1e100, -np.inf, np.nan:
        findings.bound(bound)
    findings.running_bound(0.0)
    assert (heard.values, heard.bounds) == ([5], [])


@pytest.mark.parametrize(("largest", "ending"), [(6, None), (3, OutOfMemory)])
def test_calls_pass_a_hard_k_and_stop_at_one_too_large(largest, ending):
    findings, asked = Findings(PATH, None), []

    def decide(probe, _):
        asked.append(k := probe.model.k)
        if k == 4 and not probe.attempt:
            time.sleep(probe.seconds_left())
            raise OutOfTime
        if k > 5:
            findings.refuted(k)
        else:
            findings.labeling(np.array(support.labeling_of_value(PATH.graph, k)))

    job = Job(PATH, Settings(), time.monotonic() + 1e6)
    with pytest.raises(ending) if ending else nullcontext():
        search_by_calls(job, findings.standing, decide, fits=lambda k: k <= largest)
    assert findings.undecided == (range(4, 7) if ending else range(0))
    assert max(asked) == largest


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_blocks_without_a_solution_refute_nothing(name, monkeypatch):
    monkeypatch.setattr(mip, "blocks_to_try", lambda _: 4)
    assert ask(installed(name), PATH.at(5)).value == 5


@pytest.mark.parametrize(
    ("name", "n", "variant"),
    [("gurobi", 9, "cumulative"), ("gurobi", 35, "compact"), ("cplex-mip", 25, "compact")],
)
def test_the_default_variant_is_the_first_that_the_licence_takes(name, n, variant):
    backend = installed(name)
    result = solve(support.instance_of(nx.cycle_graph(n)), name, Settings(60, k_range=(2, 2)))
    assert result.value >= 2
    assert result.variant == (variant if backend.limitation() else "cumulative")
    assert not backend.licence_refuses(Model.maximising(support.from_networkx(nx.cycle_graph(n))))


def test_the_default_variant_fits_the_memory():
    graph = support.from_networkx(nx.gnm_random_graph(150, 1500, seed=0))
    settings = Settings(60, memory_limit_mb=250, k_range=(1, 1))
    assert solve(support.instance_of(graph), "highs", settings).variant == "compact"

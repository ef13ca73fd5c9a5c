"""The search that settles tiny graphs in the supervisor, and polishing."""

import networkx as nx
import pytest

import cabp
import support
from cabp_backends.auto import exhaustive
from cabp_backends.solve import solve
from cabp_core.settings import Settings
from problem_cases import CASES


def test_every_graph_of_up_to_seven_vertices_agrees_with_brute_force():
    for graph in filter(nx.number_of_edges, nx.graph_atlas_g()):
        result = cabp.solve(graph)
        assert (result.status, result.peak_memory_mb) == ("optimal", 0)
        assert result.value == support.brute_force_optimum(support.from_networkx(graph))


def test_every_kind_of_problem_agrees_with_brute_force():
    for case in CASES:
        settings = Settings(symmetry=case.symmetry)
        result = solve(case.instance, "auto", settings, problem=case.problem)
        assert (result.status, result.value) == ("optimal", case.optimum)
        assert case.value_of(list(result.labeling.values())) == case.optimum


def test_a_spent_budget_proves_nothing(monkeypatch):
    monkeypatch.setattr(exhaustive, "_BUDGET", 150)
    result = cabp.solve(nx.petersen_graph(), time_limit=120)
    assert (result.status, result.value) == ("optimal", 2)
    assert result.bound_source != exhaustive.SOURCE


def test_the_end_of_a_range_proves_nothing():
    result = cabp.solve(nx.cycle_graph(9), k_range=(1, 2))
    assert (result.upper_bound, result.value >= 2) == (4, True)
    above = cabp.solve(nx.complete_graph(6), k_range=(3, 3))
    assert (above.stop_reason, above.value, above.upper_bound) == ("range_exhausted", None, 2)


def test_a_certificate_does_not_rest_on_it(tmp_path):
    graph = nx.petersen_graph()
    cabp.solve(graph, certificate=tmp_path, time_limit=120)
    assert cabp.verify(graph, tmp_path).evidence == "checked"


@pytest.mark.parametrize("host", ["cycle", "line"])
def test_polishing_leaves_only_the_clique_at_the_shortest_distance(host):
    graph = nx.disjoint_union(nx.complete_graph(7), nx.path_graph(14))
    keywords = {"host": host, "fix": {10: 3}, "time_limit": 120}
    result = cabp.solve(graph, polish=True, **keywords)
    gaps = [abs(result.labeling[u] - result.labeling[v]) for u, v in graph.edges]
    lengths = gaps if host == "line" else [min(gap, 21 - gap) for gap in gaps]
    assert (result.stop_reason, result.value, result.labeling[10]) == ("proved", 3, 3)
    # On a line the clique has two labels to spare.
    assert lengths.count(3) == {"cycle": 7, "line": 4}[host]

"""The experimental protocol of Truong Xuan and To Van (Section 5.3 and Appendix A)."""

from dataclasses import replace
from typing import Any

from cabp_backends.backend import Backend
from cabp_core.graph import Instance
from cabp_core.problem import PLAIN, Problem
from cabp_core.settings import SearchOrder, Settings, Symmetry
from cabp_instances.catalogue import family_of
from cabp_instances.published import published_for

METAHEURISTICS = frozenset({"MACAB", "HABC-CAB", "HACO-CAB", "MS-GVNS"})
TWINS = {"sat": "SAT-CAB", "cplex-cp": "CPLEX-CP", "cplex-mip": "CPLEX-MIP", "gurobi": "Gurobi"}
"""The paper's name for each of our back ends that it has a column for."""
CORES, VIRTUAL_CORES = 4, 8
_SECONDS, _SECONDS_FOR_RANDOM_GRAPHS = 150, 1800


def paper_settings(instance: Instance, problem: Problem = PLAIN) -> dict[str, Any]:
    """The fields of `Settings` that the paper fixes. Its ranges of k fit the plain problem only."""
    published = published_for(instance.sha256)
    family = published.dataset if published else family_of(instance.name)
    return {
        "symmetry": Symmetry.PAPER,
        "search": SearchOrder.BREADTH_FIRST,
        "k_range": search_range(instance.sha256, instance.graph.n) if problem.is_plain else None,
        "time_limit": _SECONDS_FOR_RANDOM_GRAPHS if family in ("random", "stand-in") else _SECONDS,
    }


def paper_solver(
    backend: str, solver: Backend, settings: Settings, *, search_is_given: bool = False
) -> tuple[str | None, Settings]:
    """The paper's variant unless the user named one, and its options under the user's own."""
    # Algorithm 2 is the paper's for SAT alone. In a single process it could stall on its first k.
    if solver.paradigm == "MIP" and not search_is_given:
        settings = replace(settings, search=SearchOrder.BISECTION)
    variant = None if ":" in backend else solver.paper_variant
    return variant, replace(settings, options={**solver.paper_options, **settings.options})


def search_range(graph_sha256: str, vertices: int) -> tuple[int, int]:
    """A graph that is not in the paper gets its range for families with no known bounds."""
    if (published := published_for(graph_sha256)) and published.search_range:
        return published.search_range
    return min(2, vertices // 2), vertices // 2

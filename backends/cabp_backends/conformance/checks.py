"""The checks, from the smallest case to the largest. Each is a supervised run."""

import itertools
import random
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx

from cabp_backends.conformance.cases import KINDS, Case, random_case
from cabp_backends.registry import get_backend
from cabp_backends.solve import solve
from cabp_core.errors import CabpError, InputError, VerificationError
from cabp_core.graph import Graph, Instance
from cabp_core.result import Result, StopReason
from cabp_core.settings import LARGEST_SEED, Settings, Symmetry

# They have lone vertices, twins, cliques and odd cycles, and optima from 1 to half the cycle.
_PLAIN_GRAPHS = (
    *(nx.path_graph(n) for n in (2, 3, 4, 5, 6, 8)),
    *(nx.cycle_graph(n) for n in (3, 4, 5, 6, 7, 8)),
    *(nx.star_graph(n) for n in (3, 5)),
    *(nx.disjoint_union(nx.complete_graph(3), nx.empty_graph(n)) for n in (1, 3, 5)),
    *(nx.gnm_random_graph(n, n + 1, seed=n) for n in (5, 6, 7, 8)),
    nx.complete_graph(4),
    nx.complete_bipartite_graph(2, 5),
    nx.disjoint_union_all([nx.path_graph(2)] * 3),
)
# No solver soon finds the labeling of this value that is planted among so many vertices and edges.
_PLANTED_VALUE, _PLANTED_VERTICES, _PLANTED_EDGES, _PLANTED_SECONDS = 20, 100, 500, 1.0


def check(spec: str, settings: Settings, *, complete: bool) -> int:
    """Returns how many cases passed."""
    cases = sorted([*_plain_cases(), *_other_cases(spec)], key=_size)
    passed = 0
    for case in cases:
        try:
            _check_case(spec, case, settings, complete)
        except InputError:
            if case.problem.is_plain or get_backend(spec).heeds(case.model):
                raise
        else:  # A plug-in may refuse, as it runs, a problem that it has not listed.
            passed += 1
    check_time_limit(spec, settings)
    return passed + 1


def _plain_cases() -> Iterator[Case]:
    for network, symmetry in zip(_PLAIN_GRAPHS, itertools.cycle(Symmetry)):
        graph = Graph.from_edges(len(network), list(network.edges))
        yield Case(Instance.numbered("case", graph), size=graph.n, symmetry=symmetry)


def _other_cases(spec: str) -> Iterator[Case]:
    """One for each set of features that the back end takes."""
    backend, seen = get_backend(spec), {frozenset[str]()}
    for case in map(random_case, range(16 * KINDS)):
        try:
            if (features := case.model.features) not in seen:
                seen.add(features)
                backend.check_model(case.model)
                yield case
        except InputError:
            continue


def _size(case: Case) -> tuple[int, ...]:
    return len(case.model.features), case.instance.graph.n, case.size, case.instance.graph.m


def _check_case(spec: str, case: Case, settings: Settings, complete: bool) -> None:
    """Each k is asked alone, so that no answer can be inferred from another."""
    model, optimum = case.model, case.optimum
    own = replace(settings, symmetry=case.symmetry, seed=LARGEST_SEED if case.size % 2 else 0)
    for k in range(max(optimum, model.lowest_k), min(optimum + 1, model.highest_k) + 1):
        result = solve(case.instance, spec, own, problem=case.problem, model=model.at(k))
        if fault := _fault(result, k, optimum, complete):
            raise VerificationError(f"{spec} {fault}. {_describe(case, k)}")


def _fault(result: Result, k: int, optimum: int, complete: bool) -> str | None:
    if result.stop_reason is StopReason.UNAVAILABLE:
        raise CabpError(result.message)
    if result.stop_reason is StopReason.ERROR:
        return f"fails: {result.message}"
    if result.upper_bound < optimum:
        return f"refutes k = {result.upper_bound + 1}, though a labeling has value {optimum}"
    is_decided = result.value == optimum if k <= optimum else result.upper_bound == optimum
    if not is_decided and (complete or k <= min(optimum, 1)):
        return f"leaves k = {k} undecided: {result.message}"
    return None


def _describe(case: Case, k: int) -> str:
    graph, weights = case.instance.graph, case.instance.weights
    edges = [(u + 1, v + 1) for u, v in graph.edges.tolist()]
    parts = [f"the vertices 1..{graph.n}", f"the edges {edges}"]
    parts += [] if weights is None else [f"the weights {weights.tolist()}"]
    if not case.problem.is_plain:
        parts += [f"{name}={value!r}" for name, value in case.keywords.items() if value]
    parts += f"symmetry={case.symmetry.value!r}", f"k = {k}"
    best = max(case.solutions, key=case.solutions.__getitem__, default=None)
    truth = (
        f"the labels {list(best)} have the best value, {case.optimum}"
        if best
        else "no labeling exists"
    )
    return f"The smallest case that fails has {', '.join(parts)}; {truth}"


def check_time_limit(spec: str, settings: Settings) -> None:
    """To run out of time must not pass for a refutation."""
    rng, n, k = random.Random(0), _PLANTED_VERTICES, _PLANTED_VALUE
    pairs = [(a, b) for a, b in itertools.combinations(range(n), 2) if k <= b - a <= n - k]
    graph = Graph.from_edges(n, rng.sample(pairs, _PLANTED_EDGES)).renumbered(
        rng.sample(range(n), n)
    )
    hurried = replace(settings, time_limit=_PLANTED_SECONDS, k_range=(k, k))
    result = solve(Instance.numbered("planted", graph), spec, hurried)
    if result.upper_bound < k:
        raise VerificationError(
            f"{spec} refutes k = {k} under a short time limit, on a graph of {n} vertices that has"
            " such a labeling: when time runs out, raise cabp.OutOfTime"
        )
    if result.stop_reason is StopReason.ERROR:
        raise VerificationError(f"{spec} fails under a short time limit: {result.message}")

"""Bounds for shared labels, of which there are N: any number, whatever the graph's size."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.arguments.clique import clique_bound, size_of_cliques
from cabp_proofs.arguments.walks import odd_cycle_bound
from cabp_proofs.bound import Bound, divided_up


def shared_clique_bound(model: Model, vertices: Sequence[int]) -> Bound:
    """The ω vertices of a clique leave ω gaps of k round a cycle, and ω - 1 along a line."""
    witness, size = clique_bound(model.graph, vertices).witness, len(vertices)
    value = model.n // size if model.host is Host.CYCLE else (model.n - 1) // (size - 1)
    return Bound(value, "shared-clique", witness, host=model.host, numbers={"size": size})


def shared_odd_cycle_bound(model: Model, root: int, steps: int) -> Bound:
    """A closed walk of 2j + 1 edges turns j times at most round a cycle: (2j + 1)k ≤ jN.

    On a line it cannot go up and down in turn, so two of its edges go the same way: 2k ≤ N - 1.
    """
    walk = odd_cycle_bound(model.graph, root, steps)
    value = model.n * (steps // 2) // steps if model.host is Host.CYCLE else (model.n - 1) // 2
    return replace(walk, value=value, source="shared-odd-cycle", host=model.host)


def no_hole_cliques_bound(model: Model, cliques: Sequence[Sequence[int]]) -> Bound:
    """On a line, the j-th lowest of a clique of ω has only r = N - (ω - 1)k labels to choose from.

    So the vertices in such cliques use at most ωr labels, and each other vertex uses one more.
    """
    size, covered = size_of_cliques(model.graph, cliques), {v for each in cliques for v in each}
    witness = {"cliques": [list(clique) for clique in cliques]}
    return _no_hole_bound(model, size, len(covered), "no-hole-cliques", witness)


def no_hole_middle_bound(model: Model) -> Bound:
    """Each edge is a clique of two, so the same count holds for all vertices with a neighbour."""
    covered = int((model.graph.degrees > 0).sum())
    return _no_hole_bound(model, 2, covered, "no-hole-middle", {})


def _no_hole_bound(
    model: Model, size: int, covered: int, source: str, witness: Mapping[str, object]
) -> Bound:
    to_use = max(1, model.n - (model.graph.n - covered))
    value = (model.n - divided_up(to_use, size)) // (size - 1)
    numbers = {"size": size, "gaps": size - 1, "covered": covered, "to_use": to_use}
    return Bound(value, source, witness, host=Host.LINE, numbers=numbers)

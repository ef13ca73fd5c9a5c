"""Symmetry breaking: restrictions on labels that lose no value."""

import numpy as np

from cabp_core.features import DISTINCT_OR_SHARED, OF_DISTANCES, SHARING, Feature, Scope
from cabp_core.graph import Graph
from cabp_core.problem.constraints import Within
from cabp_core.problem.label_set import LabelSet
from cabp_core.settings import Host, Symmetry

TURNS_FREELY = Scope(SHARING | {Feature.SPARE_LABELS}).also(OF_DISTANCES)
"""Where `break_free_cycle` is right."""
MAY_REFLECT = DISTINCT_OR_SHARED.also(OF_DISTANCES)
"""Where `break_reflection` is right."""


def break_free_cycle(
    graph: Graph, n: int, symmetry: Symmetry, anchors: tuple[int, int] | None, shared: bool
) -> tuple[Within, ...]:
    """Rotations and reflections keep every distance, and one of them meets these restrictions.

    Rotate the hub to label 1. The reflection that fixes label 1 exchanges l and n + 2 - l, so it
    can bring any other vertex into 2..n/2 + 1, unless that shares label 1.
    """
    hub = int(graph.degrees.argmax())
    if symmetry is Symmetry.PAPER:
        return (Within(hub, 1, n // 2),)
    neighbours = graph.neighbours(hub)
    first, second = anchors or (hub, int(neighbours[graph.degrees[neighbours].argmax()]))
    return Within(first, 1, 1), Within(second, 1 if shared else 2, n // 2 + 1)


def break_reflection(
    graph: Graph, n: int, host: Host, sets: dict[int, LabelSet]
) -> tuple[Within, ...]:
    """If a reflection maps each vertex's labels to themselves, it maps solutions to solutions.

    It exchanges the two sides of its axis, so any one vertex can be kept on one side.
    """
    movable = graph.degrees.copy()
    movable[[vertex for vertex, labels in sets.items() if len(labels) <= 1]] = 0
    if not movable.any() or (total := _reflection(host, n, set(sets.values()))) is None:
        return ()
    labels = np.arange(1, n + 1)
    side = labels[(total - 2 * labels) % (2 * n) <= n]
    return (Within.among(int(movable.argmax()), LabelSet.of(side.tolist())),)


def _reflection(host: Host, n: int, sets: set[LabelSet]) -> int | None:
    """A t such that l → t - l, modulo n, is a reflection of the host that keeps every set."""
    proper = sorted(labels for labels in sets if 0 < len(labels) < n)
    candidates = [n + 1]
    if host is Host.CYCLE and proper:
        # It must take the start of an arc of allowed labels to the end of one.
        mask = proper[0].mask(n)
        start = int(np.flatnonzero(mask & ~np.roll(mask, 1))[0]) + 1
        candidates = [start + highest for _, highest in proper[0].spans]
    for total in candidates:
        mirror = (total - np.arange(1, n + 1) - 1) % n
        if all(np.array_equal(mask := labels.mask(n), mask[mirror]) for labels in proper):
            return total
    return None

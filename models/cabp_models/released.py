"""The arguments with which released programs build a `Model`, or `replace` a part of one."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from cabp_core.graph import Graph
from cabp_core.problem.constraints import Constraints, Uses, Within

_IN_ORDER = (
    *("graph", "lowest_k", "highest_k", "symmetry", "side_constraints", "anchors", "host"),
    *("spare", "shared_labels", "no_hole"),
)
_NOW_VIEWS = {"graph", "side_constraints", "spare", "shared_labels", "no_hole"}


def taking_released_arguments(initialise: Callable[..., None]) -> Callable[..., None]:
    @wraps(initialise)
    def translate(model: object, *positional: Any, **given: Any) -> None:
        if given.keys() & _NOW_VIEWS or len(positional) > _IN_ORDER.index("side_constraints"):
            given |= zip(_IN_ORDER, positional, strict=False)
            initialise(model, **_as_fields(**given))
        else:
            initialise(model, *positional, **given)

    return translate


def _as_fields(
    own_graph: Graph | None = None, labels: int | None = None, constraints: Any = (), **given: Any
) -> dict[str, Any]:
    """`replace` passes every field, and beside them the views that are to change."""
    constraints = Constraints(constraints)
    graph: Graph = given.pop("graph", own_graph)
    uses = constraints.uses
    spare = labels - own_graph.n if own_graph and labels and uses.at_most else 0
    padded = graph.n + spare if graph is own_graph else graph.n
    vertices = padded - given.pop("spare", spare)
    shared = given.pop("shared_labels", None if uses.at_most else labels or graph.n)
    uses = Uses.of(bool(shared), given.pop("no_hole", uses.at_least))
    withins = given.pop("side_constraints", constraints.of(Within))
    return given | {
        "own_graph": graph if vertices == graph.n else Graph(vertices, graph.edges),
        "labels": shared or padded,
        "constraints": constraints.replacing(Uses, [uses]).replacing(Within, withins),
    }

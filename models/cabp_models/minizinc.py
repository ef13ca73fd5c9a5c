"""The integer lowering as MiniZinc text: a model that any graph shares, then this graph's data."""

from collections.abc import Iterable
from textwrap import fill

from cabp_core.features import Feature
from cabp_core.problem import AnyOf, Apart
from cabp_core.problem.constraints import Spread, Uses, Within
from cabp_core.settings import Host
from cabp_models.cliques import differing_groups
from cabp_models.integer import IntegerModel
from cabp_models.lowering import Handlers, lower
from cabp_models.model import Model

_MODEL = """\
include "all_different.mzn";

int: n;
set of int: VERTEX = 1..{vertices};
set of int: LABEL = 1..n;
array[int, 1..2] of VERTEX: edge;
set of int: EDGE = index_set_1of2(edge);

array[VERTEX] of var LABEL: label;
var {lowest_k}..{highest_k}: k;

{constraints}

solve{warm_start}{search}
  {goal};

n = {n};
edge = [|
{edges}
|];
"""
_SPREAD = """\
% The ends of an edge are at least {distance} apart{both_ways}.
constraint forall(e in EDGE)(
  let {{ var int: arc = abs(label[edge[e, 1]] - label[edge[e, 2]]) }}
  in arc >= {needed}{other_arc}
);"""
_USES: dict[tuple[int, int | None], tuple[str, str]] = {
    (1, 1): ("once", "all_different(label)"),
    (0, 1): ("at most once", "all_different(label)"),
    (1, None): ("at least once", "forall(l in LABEL)(exists(v in VERTEX)(label[v] = l))"),
    (0, None): ("any number of times", ""),
}
_SEARCH = """
  :: seq_search([
    int_search(label, dom_w_deg, indomain_random),
    int_search([k], input_order, indomain_max)
  ])
  :: restart_geometric(1.5, 100)"""


def minizinc_text(
    integer: IntegerModel, comments: Iterable[str] = (), *, search: bool = True
) -> str:
    """One self-contained file. With a fixed k it is a satisfaction problem.

    Without `search`, the order of the search is left to the solver.
    """
    model = integer.model
    edges = " | ".join(f"{u},{v}" for u, v in (model.own_graph.edges + 1).tolist())
    header = "".join(f"% {line}\n" for comment in comments for line in comment.splitlines())
    return (header and header + "\n") + _MODEL.format(
        n=model.n,
        vertices="n" if model.placed == model.n else model.placed,
        lowest_k=model.lowest_k,
        highest_k=model.highest_k,
        constraints="\n\n".join(lower(model, _HANDLERS, [])),
        warm_start=_warm_start(integer),
        search=_SEARCH if search else "",
        goal="satisfy" if model.lowest_k == model.highest_k else "maximize k",
        edges=fill(edges, width=80, initial_indent="  ", subsequent_indent="  "),
    )


def _write_uses(paragraphs: list[str], model: Model) -> None:
    how_often, constraint = _USES[model.uses]
    comment = f"% Each vertex has one label, and each label is used {how_often}."
    paragraphs.append(f"{comment}\nconstraint {constraint};" if constraint else comment)


def _write_spread(paragraphs: list[str], model: Model) -> None:
    wraps = model.host is Host.CYCLE
    both_ways = ", both ways round the cycle" if wraps else ""
    distance = needed = "k"
    if Feature.WEIGHTS in model.features:
        distance, needed = "its weight times k", "weight[e] * k"
        paragraphs.append(fill(f"array[EDGE] of int: weight = {model.weights.tolist()};", 80))
    other_arc = f" /\\ n - arc >= {needed}" if wraps else ""
    paragraphs.append(
        _SPREAD.format(distance=distance, needed=needed, both_ways=both_ways, other_arc=other_arc)
    )


def _write_within(paragraphs: list[str], model: Model) -> None:
    conditions = map(_is_within, model.restrictions)
    _require(paragraphs, "Symmetry breaking, or side constraints.", conditions)


def _write_aparts(paragraphs: list[str], model: Model) -> None:
    groups = (", ".join(f"label[{v + 1}]" for v in group) for group in differing_groups(model))
    conditions = [f"all_different([{group}])" for group in groups]
    for apart in model.constraints.of(Apart):
        gap = f"abs(label[{apart.first + 1}] - label[{apart.second + 1}])"
        distance = f"min({gap}, n - {gap})" if model.host is Host.CYCLE else gap
        if apart.at_least:
            conditions.append(f"{distance} >= {apart.at_least}")
        if apart.at_most is not None:
            conditions.append(f"{distance} <= {apart.at_most}")
    _require(paragraphs, "Distances between pairs.", conditions)


def _write_any_ofs(paragraphs: list[str], model: Model) -> None:
    conditions = (
        " \\/ ".join(_is_within(Within.among(*each)) for each in any_of.alternatives) or "false"
        for any_of in model.constraints.of(AnyOf)
    )
    _require(paragraphs, "Alternatives.", conditions)


def _require(paragraphs: list[str], comment: str, conditions: Iterable[str]) -> None:
    if lines := [f"constraint {condition};" for condition in conditions]:
        paragraphs.append("\n".join([f"% {comment}", *lines]))


def _is_within(within: Within) -> str:
    label = f"label[{within.vertex + 1}]"
    if within.lowest == within.highest:
        return f"{label} = {within.lowest}"
    return f"{label} in {' union '.join(f'{a}..{b}' for a, b in within.labels.spans)}"


_HANDLERS: Handlers[list[str]] = {
    Uses: _write_uses,
    Spread: _write_spread,
    Within: _write_within,
    Apart: _write_aparts,
    AnyOf: _write_any_ofs,
}


def _warm_start(integer: IntegerModel) -> str:
    if integer.start_labels is None:
        return ""
    return f"\n  :: warm_start(label, {list(integer.start_labels)})"

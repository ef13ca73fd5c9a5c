"""The integer lowering as MiniZinc text: a model that any graph shares, then this graph's data."""

from collections.abc import Iterable
from textwrap import fill

from cabp_models.integer import IntegerModel

_MODEL = """\
include "all_different.mzn";

int: n;
set of int: VERTEX = 1..{vertices};
set of int: LABEL = 1..n;
array[int, 1..2] of VERTEX: edge;
set of int: EDGE = index_set_1of2(edge);

array[VERTEX] of var LABEL: label;
var {lowest_k}..{highest_k}: k;

% Each vertex has one label, and each label is used {how_often}.{vertices_constraint}

% The ends of an edge are at least k apart{both_ways}.
constraint forall(e in EDGE)(
  let {{ var int: arc = abs(label[edge[e, 1]] - label[edge[e, 2]]) }}
  in arc >= k{other_arc}
);
{restrictions}
solve{warm_start}{search}
  {goal};

n = {n};
edge = [|
{edges}
|];
"""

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
    edges = " | ".join(f"{u},{v}" for u, v in (integer.pairs + 1).tolist())
    header = "".join(f"% {line}\n" for comment in comments for line in comment.splitlines())
    how_often, constraint = _USES[integer.uses]
    wraps = integer.circumference == integer.n
    return (header and header + "\n") + _MODEL.format(
        n=integer.n,
        vertices="n" if integer.vertices == integer.n else integer.vertices,
        how_often=how_often,
        vertices_constraint=constraint and f"\nconstraint {constraint};",
        both_ways=", both ways round the cycle" if wraps else "",
        other_arc=" /\\ n - arc >= k" if wraps else "",
        lowest_k=integer.lowest_k,
        highest_k=integer.highest_k,
        restrictions=_restrictions(integer),
        warm_start=_warm_start(integer),
        search=_SEARCH if search else "",
        goal="satisfy" if integer.lowest_k == integer.highest_k else "maximize k",
        edges=fill(edges, width=80, initial_indent="  ", subsequent_indent="  "),
    )


def _restrictions(integer: IntegerModel) -> str:
    lines = [
        f"constraint label[{within.vertex + 1}] "
        + (
            f"= {within.lowest};\n"
            if within.lowest == within.highest
            else f"in {' union '.join(f'{a}..{b}' for a, b in within.labels.spans)};\n"
        )
        for within in integer.restrictions
    ]
    return "".join(["\n% Symmetry breaking, or side constraints.\n", *lines]) if lines else ""


def _warm_start(integer: IntegerModel) -> str:
    if integer.start_labels is None:
        return ""
    return f"\n  :: warm_start(label, {list(integer.start_labels)})"

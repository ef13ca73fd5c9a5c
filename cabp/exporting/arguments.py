"""Each counting argument in words, with the numbers that its check has counted."""

from collections.abc import Sequence
from typing import Any

from cabp.exporting.formulas import names_of
from cabp_core.features import NARROWING
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.bound import Bound

_OF_VERTICES = {"vertices", "root", "hubs", "cliques", "paths", "side", "sweep"}
"""The keys of a witness that hold a vertex, or lists of them."""

_SLACK = "Let s = {n} - 2k. Going forwards round the cycle, an edge advances a label by k to k + s."
_LIFT = (
    " Let y = 2 * label mod {n}. While 4s < {n}, y lifts to the integers, an edge changes it by at"
    " most s, and s consecutive integers hold at most s vertices."
)
_WIDEST = (
    "No two of the {n} labels are more than {widest} apart, and the heaviest edge has the weight"
    " {heaviest}. So k <= {widest} / {heaviest}."
)
_CLIQUE = (
    "The {size} vertices are a clique. They cut the cycle of {n} labels into {size} gaps of k or"
    " more, so k <= {n} / {size}."
)
_ODD_CYCLE = (
    "A closed walk of {steps} edges starts at the root. In one of its two directions it goes round"
    " the cycle at most {turns} times, and each edge advances by k or more. So"
    " {steps} * k <= {turns} * {n}."
)
_HYPERCUBE = _SLACK + (
    " The graph holds the hypercube of dimension {dimension}. By Harper's vertex-isoperimetric"
    " theorem, there is a t for which any t vertices of one parity have t + {surplus} neighbours or"
    " more. Some 2t consecutive labels hold t of each parity, and their neighbours lie within"
    " 2t + s labels. So s >= 2 * {surplus}."
)
_ROOM = "The j-th lowest vertex of a clique of {size} has only r = {n} - {gaps} * k labels."
_NO_HOLE = _ROOM + (
    " The {covered} vertices in such cliques use at most {size} * r labels, and the other vertices"
    " one each. Every label is used, so {size} * r >= {to_use}."
)
_HUBS = (
    "The {size} hubs are a clique with {common} common neighbours, and none of those is within"
    " k - 1 labels of a hub. The other {others} vertices, which include the hubs, must fill those"
    " labels. So "
)
_RUNS = "Any {k} consecutive labels hold an independent set, and the root is in "
_FEWER = " It is in only {found} independent sets of {k} vertices, so k = {k} is impossible."

_ON_ANY_HOST = {
    "half-cycle": _WIDEST,
    "line-length": _WIDEST,
    "clique": _CLIQUE,
    "walk": _SLACK
    + " So the walks of {steps} edges from the root end on at most {steps} * s + 1 labels. They"
    " have {ends} different ends, so s >= {slack}.",
    "odd-cycle": _ODD_CYCLE,
    "overlap": "Each listed clique has {size} vertices. Let s = {n} - {size} * k and"
    " y = {size} * label mod {n}. Within such a clique y varies by at most {gaps} * s. Chains of at"
    " most {hops} cliques join {ball} vertices to the root, so their y are within"
    " t = {hops} * {gaps} * s of the root's. Only {g} * (2 * floor(t / {g}) + 1) labels have such a"
    " y. So s >= {slack}.",
    "crossing": _SLACK
    + " Suppose that k = {k}, so s = {slack}. The graph grows from the root by pendant edges, and"
    " by edges that close a cycle of at most four."
    + _LIFT
    + " For each of the {paths} disjoint paths there is an r with more than {side} + r * s vertices"
    " within r edges of it. So it lies on both sides of the median of y, and has a vertex among the"
    " s values after it. That needs s >= {paths}, so k = {k} is impossible.",
    "weights": "Turn a labeling so that the root has label 1, and give the labels the listed"
    " weights, which add up to {total}. Different labels weigh at most that. But with its edges"
    " {k} or more long, the root's breadth-first tree weighs at least {lightest}, even if labels"
    " may be shared. So k = {k} is impossible.",
    "isoperimetry": _SLACK
    + " The graph holds the product of factors with the sizes {sizes}, of which the first {cycles}"
    " are even cycles and the others paths. The vertices are listed by their coordinates, the last"
    " one fastest. ",
    "hypercube": _HYPERCUBE + " The vertices are listed in the order of their bit strings.",
    "theorem:hypercube": _HYPERCUBE,
    "line-cliques": _ROOM
    + " The listed cliques cover {covered} vertices, so {covered} <= {size} * r.",
    "line-degree": "At k = {k}, {count} labels each have at most {far} others that are k or more"
    " away. But fewer than {count} vertices have a degree of {far} or less, so k = {k} is"
    " impossible.",
    "line-balance": "Let k = {k}. The first and the last k labels together hold at least"
    " {size} - ({n} - 2k) of the {size} vertices of the side. Slide the one run to the other:"
    " somewhere it holds half of that sum, which is {fewest} to {half}. A run is an independent"
    " set, but those with so many of the side have at most {largest} vertices, as dynamic"
    " programming along the sweep shows. So k = {k} is impossible.",
    "no-hole-cliques": _NO_HOLE,
    "no-hole-middle": "Each edge is a clique. " + _NO_HOLE,
}
_WORDS = {
    Host.CYCLE: _ON_ANY_HOST
    | {
        "shared-clique": _CLIQUE,
        "shared-odd-cycle": _ODD_CYCLE,
        "hubs": _HUBS + "{others} >= {size} + ({size} + 1) * (k - 1).",
        "independence": _RUNS + "{k} such runs." + _FEWER,
    },
    Host.LINE: _ON_ANY_HOST
    | {
        "shared-clique": "The {size} vertices are a clique, with gaps of k or more between them."
        " So ({size} - 1) * k <= {n} - 1.",
        "shared-odd-cycle": "A closed walk of {steps} edges starts at the root. It cannot go up and"
        " down in turn, so two edges in a row go the same way, and 2k <= {n} - 1.",
        "hubs": _HUBS + "{others} >= {size} + {size} * (k - 1).",
        "independence": _RUNS + "at least one such run." + _FEWER,
    },
}
_WITH_A_CYCLE = (
    "The product is bipartite, and some 2t consecutive labels hold t vertices of each side. Their"
    " neighbours lie within 2t + s labels. For t = {t}, any t of one side have t + {surplus}"
    " neighbours or more, so s >= {slack}."
)
_WITH_PATHS_ONLY = _LIFT.lstrip() + (
    " For t = {t}, either t or t + 1 vertices lie up to some value of y, and t do if {n} is odd."
    " They have {surplus} or more other neighbours, all among the next s values. So s >= {slack}."
)


def argument_in_words(bound: Bound, model: Model) -> list[str]:
    """Its paragraphs."""
    numbers = {**(bound.witness or {}), **bound.numbers, "n": model.n}
    numbers |= {"widest": model.widest, "heaviest": model.constraints.spread.heaviest}
    words = _WORDS[model.host][bound.source]
    if bound.source == "isoperimetry":
        words += _WITH_A_CYCLE if numbers["cycles"] else _WITH_PATHS_ONLY
    paragraphs = [
        f"Take a labeling of value k or more. {words.format_map(numbers)}",
        f"Hence no labeling has a value above {bound.value}.",
    ]
    if model.spare:
        paragraphs.append(
            f"Each of the {model.spare} spare labels counts as a vertex without edges."
        )
    if model.side_constraints or model.features & NARROWING:
        paragraphs.append(
            "Weights and constraints only lower the optimum, so the argument may leave them out."
        )
    return paragraphs


def witness_by_name(bound: Bound, names: Sequence[str]) -> dict[str, Any]:
    def named(entry: Any) -> Any:
        return names_of([entry], names)[0] if isinstance(entry, int) else [*map(named, entry)]

    witness = bound.witness or {}
    return {key: named(each) if key in _OF_VERTICES else each for key, each in witness.items()}

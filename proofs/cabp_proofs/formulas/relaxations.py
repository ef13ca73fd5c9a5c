"""Small formulas that every labeling of some value satisfies, so that refuting one is a bound."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from cabp_core.graph import Graph
from cabp_models.cnf.arcs import Placement, Stretch
from cabp_models.cnf.formula import Formula
from cabp_models.cnf.template import Template
from cabp_models.cnf.window import twin_pairs
from cabp_models.model import Model
from cabp_proofs.formulas.totalizer import exactly


def colouring_formula(graph: Graph, p: int, q: int, clique: Sequence[int]) -> Formula:
    """Colours 0..p-1 round a cycle, with those of neighbours q or more apart. Needs p ≥ 2q.

    A labeling of value k ≥ nq/p gives one: colour label l + 1 with ⌊lp/n⌋. The colours can be
    turned and mirrored, and for q = 1 permuted, which the vertices of `clique` use up.
    """
    placement = _placement(graph, p, [Stretch(first, q) for first in range(p)])
    if q == 1:
        for colour, vertex in enumerate(clique):
            placement.confine(vertex, colour % p, colour % p)
    else:
        placement.confine(clique[0], 0, 0)
        placement.confine(clique[1], 0, p // 2)
    return placement.assembly.formula()


def bucket_formula(model: Model, cuts: Sequence[int]) -> Formula:
    """The model with its labels merged into buckets, each from a cut + 1 to the next cut.

    A bucket holds as many vertices as labels, and no edge lies within a run of buckets of k
    labels or fewer. The cuts ascend from 0, and k is at most n/2. The restrictions and the order
    of twins hold for some labeling, so they carry over to its buckets.
    """
    n, ends = model.n, [*cuts[1:], model.n]
    sizes = [end - cut for cut, end in zip(cuts, ends, strict=True)]
    placement = _placement(model.graph, len(cuts), _longest_runs(sizes, model.k))
    for within in model.restrictions:
        first, last = np.searchsorted(ends, [within.lowest, within.highest])
        placement.confine(within.vertex, first, last)
    for size in sorted(set(sizes)):
        capacity = Template(n)
        # "At most" says the same, since the sizes add up to n, and takes far longer to refute.
        exactly(capacity, capacity.inputs, size)
        placement.for_each_arc(capacity, [b for b, each in enumerate(sizes) if each == size])
    placement.order(twin_pairs(model))
    return placement.assembly.formula()


def _placement(graph: Graph, arcs: int, stretches: Sequence[Stretch]) -> Placement:
    placement = Placement(graph.n, arcs, stretches)
    placement.separate(graph.edges, stretches)
    return placement


def _longest_runs(sizes: Sequence[int], k: int) -> list[Stretch]:
    lengths = [
        bisect_right(list(accumulate([*sizes[first:], *sizes[:first]])), k)
        for first in range(len(sizes))
    ]
    return [
        Stretch(b, length) for b, length in enumerate(lengths) if length >= max(1, lengths[b - 1])
    ]

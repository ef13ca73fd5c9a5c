"""A way to add to a template that exactly so many of some literals are true.

It is our own and not python-sat's, so that stored proofs stay checkable when that changes.
"""

from collections.abc import Sequence
from itertools import product

from cabp_models.cnf.template import Template


def exactly(template: Template, literals: Sequence[int], count: int) -> None:
    """Bailleux and Boufkhad (2003), with each sum cut off at `count`. Needs 1 ≤ count ≤ len."""
    template.add(_unary_sum(template, literals, count)[count - 1])


def _unary_sum(template: Template, literals: Sequence[int], most: int) -> Sequence[int]:
    """Entry i is true exactly if more than i literals are. More than `most` is forbidden."""
    if len(literals) == 1:
        return literals
    half = len(literals) // 2
    left = _unary_sum(template, literals[:half], most)
    right = _unary_sum(template, literals[half:], most)
    total = template.new_variables(min(len(left) + len(right), most))
    for i, j in product(range(len(left) + 1), range(len(right) + 1)):
        if 0 < i + j <= most + 1:
            reached = [part[count - 1] for part, count in ((left, i), (right, j)) if count]
            template.add(*(-each for each in reached), *total[i + j - 1 : i + j])
        if i + j < len(total):
            template.add(*left[i : i + 1], *right[j : j + 1], -total[i + j])
    return total

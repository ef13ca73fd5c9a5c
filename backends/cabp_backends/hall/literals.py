"""A bound on a variable as one integer.

The variables are the labels and then the switches, which are 0 or 1. Variable x has two *views*:
number 2x is x itself, and number 2x + 1 is -x. So an upper bound is a lower bound of the other
view, and every literal says "view ≥ value". A stronger literal of a view is a larger integer.
"""

import numpy as np
from numpy.typing import NDArray

from cabp_backends.kernels.compiling import step

Literals = NDArray[np.int64]

SHIFT = 24
"""`literal >> SHIFT` is its view, and `literal >> SHIFT + 1` its variable."""
ZERO: int = 2 ** (SHIFT - 1) - 1
"""The literal "view ≥ value" is `(view << SHIFT) + ZERO + value`. ZERO itself is always true."""
NOT = 2 ** (SHIFT + 1) - 1
"""`literal ^ NOT` is its negation, "-view ≥ 1 - value"."""
_VALUE: int = 2**SHIFT - 1


def switch_literal(placed: int, j: Literals) -> Literals:
    """Switch j is on, or -j off. For 0, true."""
    on = (2 * (placed + np.abs(j) - 1) << SHIFT) + ZERO + 1
    return np.asarray(np.select([j > 0, j < 0], [on, on ^ NOT], ZERO))


@step
def holds(bound: Literals, literal: int) -> bool:
    return bool(bound[literal >> SHIFT] >= literal)


@step
def value_in(literal: int) -> int:
    return (literal & _VALUE) - ZERO

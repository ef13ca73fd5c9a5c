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
"""The bits of a literal above these are its view, and the rest are its value plus ZERO."""
ZERO: int = 2 ** (SHIFT - 1) - 1
"""The literal "view ≥ value" is `(view << SHIFT) + ZERO + value`. ZERO itself is always true."""
NOT = 2 ** (SHIFT + 1) - 1
"""`literal ^ NOT` is its negation, "-view ≥ 1 - value"."""
_VALUE: int = 2**SHIFT - 1


def switch_literal(placed: int, j: Literals) -> Literals:
    """The literal says that switch j is on, or that switch -j is off. For 0 it is always true."""
    view = 2 * (placed + np.abs(j) - 1)
    on = (view << SHIFT) + ZERO + 1
    return np.asarray(np.select([j > 0, j < 0], [on, on ^ NOT], ZERO))


@step
def holds(bound: Literals, literal: int) -> bool:
    return bool(bound[literal >> SHIFT] >= literal)


@step
def is_fixed(bound: Literals, variable: int) -> bool:
    return value_in(bound[2 * variable]) == -value_in(bound[2 * variable + 1])


@step
def at_least(view: int, value: int) -> int:
    return (view << SHIFT) + ZERO + value


@step
def variable_in(literal: int) -> int:
    return literal >> (SHIFT + 1)


@step
def value_in(literal: int) -> int:
    return (literal & _VALUE) - ZERO

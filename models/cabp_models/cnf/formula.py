"""A CNF formula as a stream of arrays, and the variable numbering that all encodings share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cabp_core.graph import Ints
from cabp_core.labeling import Labels

Clauses = Ints
"""Clauses of one width: a row each, of DIMACS literals."""


@dataclass(frozen=True)
class Formula:
    """Its size is known at once; its clauses are made only as `batches()` is read."""

    variables: int
    clauses: int
    batches: Callable[[], Iterable[Clauses]]


def label_variables(n: int, vertices: int | None = None) -> Ints:
    """Entry [v, l - 1] is the variable "vertex v has label l". They are the first ones."""
    return np.arange(1, (vertices or n) * n + 1, dtype=np.int32).reshape(-1, n)


def label_variable(n: int, vertex: ArrayLike, offset: ArrayLike) -> Ints:
    """`label_variables(n)[vertex, offset % n]`, without the table of n² entries."""
    return np.asarray(np.multiply(vertex, n) + np.mod(offset, n) + 1, dtype=np.int32)


def decode(n: int, literals: Sequence[int], vertices: int | None = None) -> Labels:
    """The labels in a satisfying assignment. A vertex without exactly one gets 0.

    With shared labels, give the number of `vertices` too. Padding has no variables, so its entries
    mean nothing: see `Model.completed`.
    """
    assignment, count = np.asarray(literals, dtype=np.int64), vertices or n
    owners, offsets = np.divmod(assignment[(assignment > 0) & (assignment <= count * n)] - 1, n)
    labels = np.zeros(count, dtype=np.int32)
    labels[owners] = offsets + 1
    labels[np.bincount(owners, minlength=count) != 1] = 0
    return labels

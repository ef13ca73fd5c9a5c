"""A CNF formula as a stream of arrays, and the variable numbering that all encodings share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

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


def label_variables(n: int) -> Ints:
    """Entry [v, l - 1] is the variable "vertex v has label l". They are the first n²."""
    return np.arange(1, n * n + 1, dtype=np.int32).reshape(n, n)


def decode(n: int, literals: Sequence[int]) -> Labels:
    """The labels in a satisfying assignment. A vertex without exactly one gets 0.

    Padding has no variables, so its entries mean nothing: see `Model.completed`.
    """
    assignment = np.asarray(literals, dtype=np.int64)
    vertices, offsets = np.divmod(assignment[(assignment > 0) & (assignment <= n * n)] - 1, n)
    labels = np.zeros(n, dtype=np.int32)
    labels[vertices] = offsets + 1
    labels[np.bincount(vertices, minlength=n) != 1] = 0
    return labels

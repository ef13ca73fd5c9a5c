"""A MIP solver's solutions and bounds, read from floating point."""

import math

from numpy.typing import ArrayLike

from cabp_backends.search import findings
from cabp_core.errors import VerificationError
from cabp_models.linear import Programme

# 6.9999 may mean 7. Rounding a bound up is always safe, and costs nothing while it is below a half.
_BOUND_TOLERANCE = 0.01
# Solvers write "no bound yet" as an infinity of either sign, or as 1e20 and the like.
_NO_BOUND = 1e15


class Findings(findings.Findings):
    def solution(self, programme: Programme, values: ArrayLike) -> None:
        """A solution that holds only within the solver's tolerances counts for what it is worth."""
        try:
            labels = self.model.completed(programme.labels_of(values))
        except VerificationError:
            return
        if self.model.allows(labels):
            oriented = self.model.orient(labels)  # Blocks of labels know no symmetry breaking.
            self.labeling(labels if oriented is None else oriented)

    def bound(self, bound: float) -> None:
        """The solver has proven that k, within the model's range, is at most this."""
        if abs(bound) < _NO_BOUND:
            self.refuted(max(math.floor(bound + _BOUND_TOLERANCE) + 1, self.model.lowest_k))

    def running_bound(self, bound: float) -> None:
        """Take a bound that was read during the search. A 0 may never have been set."""
        if bound > _BOUND_TOLERANCE:
            self.bound(bound)

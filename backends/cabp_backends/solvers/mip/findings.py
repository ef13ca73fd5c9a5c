"""What a MIP solver finds during one job, read from floating point and passed on."""

import math
import threading

from numpy.typing import ArrayLike

from cabp_backends.job import Reporter
from cabp_core.errors import VerificationError
from cabp_core.labeling import Labels
from cabp_models.linear import Programme
from cabp_models.model import Model

# 6.9999 may mean 7. Rounding a bound up is always safe, and costs nothing while it is below a half.
_BOUND_TOLERANCE = 0.01
# Solvers write "no bound yet" as an infinity of either sign, or as 1e20 and the like.
_NO_BOUND = 1e15


class Findings:
    """Its methods may be called from a solver's threads."""

    def __init__(self, model: Model, report: Reporter | None, *, holds_seat: bool = False) -> None:
        """With `holds_seat`, news that would end the run waits for `flush`.

        The supervisor kills a finished job, and a licence server may take minutes to notice.
        """
        self.value = 0
        self.labels: Labels | None = None
        self.upper_bound = model.highest_k
        self._model, self.report, self._holds_seat = model, report, holds_seat
        self._told = self.value, self.upper_bound
        self._lock = threading.Lock()

    @property
    def undecided(self) -> range:
        return range(max(self._model.lowest_k, self.value + 1), self.upper_bound + 1)

    def solution(self, programme: Programme, values: ArrayLike) -> None:
        """One that holds only within the solver's tolerances counts for what it is worth."""
        try:
            labels = self._model.completed(programme.labels_of(values))
        except VerificationError:
            return
        value = self._model.value_of(labels)
        with self._lock:
            if value >= max(self._model.lowest_k, self.value + 1) and self._model.allows(labels):
                self.value, self.labels = value, labels
                self._pass_on()

    def bound(self, bound: float) -> None:
        """The solver has proven that k, within the model's range, is at most this."""
        if abs(bound) < _NO_BOUND:
            whole = max(math.floor(bound + _BOUND_TOLERANCE), self._model.lowest_k - 1)
            with self._lock:
                if whole < self.upper_bound:
                    self.upper_bound = whole
                    self._pass_on()

    def running_bound(self, bound: float) -> None:
        """A bound read during the search. A 0 may be one that was never set, so it is ignored."""
        if bound > _BOUND_TOLERANCE:
            self.bound(bound)

    def flush(self) -> None:
        told_value, told_bound = self._told
        self._told = self.value, self.upper_bound
        if self.report is not None:
            if self.labels is not None and self.value > told_value:
                self.report.labeling(self.labels)
            if self.upper_bound < told_bound:
                self.report.objective_bound(self.upper_bound)

    def _pass_on(self) -> None:
        if self.undecided or not self._holds_seat:
            self.flush()

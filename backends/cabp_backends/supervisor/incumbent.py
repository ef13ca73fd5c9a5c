"""The best labeling and bound of a run. Nothing enters unchecked."""

import time

from cabp_backends.job import Standing
from cabp_core.errors import VerificationError
from cabp_core.labeling import Labels
from cabp_core.result import TracePoint
from cabp_models.model import Model
from cabp_proofs.bound import Bound, trivial_bound


class Contradiction(Exception):
    """A labeling beats a bound, so some proof in this run is wrong."""


class Incumbent:
    def __init__(self, model: Model, started: float) -> None:
        self._model, self._started = model, started
        self.value = 0
        self.labels: Labels | None = None
        self.bound = trivial_bound(model.graph, model.host)
        self.trace: list[TracePoint] = []

    @property
    def standing(self) -> Standing:
        return Standing(self.value, self.labels, self.bound.value)

    def offer_labeling(self, labels: Labels, at_least: int, source: str) -> None:
        """Keep the labeling if it is the best. Raises `VerificationError` if it is no solution."""
        labels = self._model.completed(labels)
        value = self._model.value_of(labels)
        if value < at_least:
            raise VerificationError(f"the labeling has value {value}, not the {at_least} asked for")
        if not self._model.allows(labels):
            raise VerificationError("the labeling breaks a constraint of the model")
        if value > self.value:
            self.value, self.labels = value, labels
            self._record(source)

    def offer_bound(self, bound: Bound) -> None:
        """Keep the bound if it is tighter, or as tight with better evidence."""
        if bound.host is not self._model.host:
            return  # what holds round a cycle is false on a line
        if bound.value < self.bound.value:
            self.bound = bound
            self._record(bound.source)
        elif bound.value == self.bound.value and bound.is_surer_than(self.bound):
            self.bound = bound

    def _record(self, source: str) -> None:
        refuted = self.bound
        # Without side constraints every labeling has value 1 or more.
        reached = max(self.value, 0 if self._model.side_constraints else 1)
        if contradicted := reached > refuted.value:
            self.bound = trivial_bound(self._model.graph, self._model.host)
            self.trace = [point._replace(upper_bound=self.bound.value) for point in self.trace]
        seconds = round(time.monotonic() - self._started, 3)
        self.trace.append(TracePoint(seconds, self.value or None, self.bound.value, source))
        if contradicted:
            raise Contradiction(
                f"a labeling of value {reached} beats the upper bound {refuted.value}"
                f" ({refuted.source}), so every bound of this run is withdrawn"
            )

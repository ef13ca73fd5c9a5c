"""The best labeling and bound of a run. Nothing enters unchecked."""

import time
from functools import partial

import numpy as np

from cabp_backends.job import Standing
from cabp_core.errors import VerificationError
from cabp_core.features import Feature
from cabp_core.labeling import Labels
from cabp_core.result import TracePoint
from cabp_core.verification import Evidence
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from cabp_proofs.sources import SOURCES, widest_bound

_MAY_HAVE_ZERO = {Feature.SHARED_LABELS, Feature.WEIGHTS}


class Contradiction(Exception):
    """A labeling beats a bound, so some proof in this run is wrong."""


def crowding(model: Model, labels: Labels) -> list[int]:
    """Count the edges of each length, from 0 up. In the order of lists, less is better."""
    return list(np.bincount(model.edge_values(labels), minlength=model.n).tolist())


class Incumbent:
    def __init__(self, model: Model, started: float, wants_evidence: bool = False) -> None:
        self._model, self.started = model, started
        self.value = 0
        self.labels: Labels | None = None
        self.bound = widest_bound(model)
        self.checked_bound = self.bound.value
        """This is the lowest bound that a checker could confirm."""
        self._wants_evidence = wants_evidence
        """Whether the run goes on until its bound is one that a checker could confirm."""
        self.polishing = False
        """Whether a labeling of the same value counts as better if it is less crowded."""
        self.trace: list[TracePoint] = []
        self._settle_zero()

    @property
    def reached(self) -> int | None:
        return None if self.labels is None else self.value

    def meets(self, bound: int) -> bool:
        """Whether that upper bound leaves nothing to look for. At -1, no labeling exists."""
        return bound == (-1 if self.labels is None else self.value)

    @property
    def standing(self) -> Standing:
        goal = self.checked_bound if self._wants_evidence else self.bound.value
        return Standing(self.value, self.labels, goal)

    def offer_labeling(self, labels: Labels, at_least: int, source: str) -> None:
        """Keep the labeling if it is the best. Raises `VerificationError` if it is no solution."""
        labels = self._model.completed(labels)
        value = self._model.value_of(labels)
        if value < at_least:
            raise VerificationError(f"the labeling has value {value}, not the {at_least} asked for")
        if not self._model.allows(labels):
            raise VerificationError("the labeling breaks a constraint of the model")
        if value > self.value or self.labels is None:
            self.value, self.labels = value, labels
            self._record(source)
        elif self.polishing and self.labels is not None:
            self.labels = min(self.labels, labels, key=partial(crowding, self._model))

    def offer_bound(self, bound: Bound) -> None:
        """Keep the bound if it is tighter, or as tight with better evidence."""
        argument = SOURCES.get(bound.source)
        is_sound = argument is None or argument.is_sound_for(self._model)
        if bound.host is not self._model.host or not is_sound:
            return  # It is about another problem.
        if bound.evidence is not Evidence.SOLVER:
            self.checked_bound = min(self.checked_bound, bound.value)
        if bound.value < self.bound.value:
            self.bound = bound
            self._record(bound.source)
        elif bound.value == self.bound.value and bound.is_surer_than(self.bound):
            self.bound = bound
        self._settle_zero()

    def _settle_zero(self) -> None:
        if self.bound.value == 0 and self._model.features & _MAY_HAVE_ZERO:
            self.offer_any_labeling()

    def offer_any_labeling(self) -> None:
        """No solver is asked for value 0, unless it is a question whether any labeling exists."""
        if not self._model.may_be_infeasible:
            self.offer_labeling(self._model.any_labeling(), 0, "any-labeling")

    def _surely_reached(self) -> int:
        """Some labeling has this value, though none has been found."""
        model = self._model
        if model.may_be_infeasible:
            return -1
        return 0 if model.side_constraints or model.features & _MAY_HAVE_ZERO else 1

    def _record(self, source: str) -> None:
        refuted = self.bound
        reached = self._surely_reached() if self.labels is None else self.value
        if contradicted := reached > refuted.value:
            self.bound = widest_bound(self._model)
            self.checked_bound = self.bound.value
            self.trace = [point._replace(upper_bound=self.bound.value) for point in self.trace]
        seconds = round(time.monotonic() - self.started, 3)
        self.trace.append(TracePoint(seconds, self.reached, self.bound.value, source))
        if contradicted:
            raise Contradiction(
                f"a labeling of value {reached} beats the upper bound {refuted.value}"
                f" ({refuted.source}), so every bound of this run is withdrawn"
            )

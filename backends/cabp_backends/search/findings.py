"""What a solver has found during one job, kept for its search over k and passed on."""

import threading

from cabp_backends.job import Reporter, Standing
from cabp_core.labeling import Labels
from cabp_models.model import Model


class Findings:
    """Its methods may be called from a solver's threads."""

    def __init__(self, model: Model, report: Reporter | None, *, holds_seat: bool = False) -> None:
        """With `holds_seat`, news that would end the run waits for `flush`.

        The supervisor kills a finished job, and a licence server may take minutes to notice.
        """
        self.model, self.report, self._holds_seat = model, report, holds_seat
        self._found = self._told = Standing(0, None, model.highest_k)
        self._lock = threading.Lock()

    def standing(self) -> Standing:
        return self._found

    @property
    def undecided(self) -> range:
        return self._found.undecided(self.model)

    def labeling(self, labels: Labels) -> None:
        value = self.model.value_of(labels)
        with self._lock:
            if value >= self.undecided.start:
                self._note(Standing(value, self.model.completed(labels), self._found.upper_bound))

    def refuted(self, k: int) -> None:
        with self._lock:
            if k <= self._found.upper_bound:
                self._note(Standing(self._found.value, self._found.labels, k - 1))

    def flush(self) -> None:
        told, found, self._told = self._told, self._found, self._found
        if self.report is not None:
            if found.labels is not None and found.labels is not told.labels:
                self.report.labeling(found.labels)
            if found.upper_bound < told.upper_bound:
                self.report.objective_bound(found.upper_bound)

    def _note(self, found: Standing) -> None:
        self._found = found
        if self.undecided or not self._holds_seat:
            self.flush()

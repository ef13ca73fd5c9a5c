"""What passes between the supervisor and the code that runs in a child process."""

import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from cabp_backends import tally
from cabp_core.errors import CabpError, InputError, unknown_name
from cabp_core.labeling import Labels
from cabp_core.result import STATISTICS, Cause, StopReason
from cabp_core.settings import OptionValue, Settings
from cabp_models.model import Model
from cabp_proofs.bound import Bound

PROBE_MARK = "\x1f"
"""In a child's output, it stands between the name of a probe and that probe's line."""


@dataclass(frozen=True)
class Job:
    """A model to solve. Temporary files are safe anywhere that `tempfile` puts them."""

    model: Model
    settings: Settings
    """`settings.threads` is this job's own share."""
    deadline: float
    """It is on the `time.monotonic` clock."""
    hint: Labels | None = None
    """A solver may start from this labeling. It meets the model, but perhaps not its k."""
    attempt: int = 0
    """This k has been tried so often before. The seed differs each time."""
    logs: bool = field(default=False, kw_only=True)
    """Whether a log is kept. It has what the child prints, so a solver should then not be quiet."""
    started: float = field(default=0.0, kw_only=True)
    """The times in the log count from this moment."""
    probe_name: str = field(default="", kw_only=True)
    """It keeps this job's lines apart from those of the others in its process."""
    HANDOVER_SECONDS: ClassVar[float] = 0.25
    """A solver's own limit ends this much early, so that one which cannot stream hands over."""

    def seconds_left(self) -> float:
        """Return the time limit to give a solver now, which is always positive."""
        return max(0.01, self.deadline - time.monotonic() - self.HANDOVER_SECONDS)

    def log(self, text: str) -> None:
        """Put these lines in the log, if there is one."""
        mark = f"{self.probe_name}{PROBE_MARK}" if self.probe_name else ""
        if self.logs:
            lines = "".join(f"{mark}{line or ' '}\n" for line in text.splitlines())
            os.write(2, lines.encode(errors="replace"))

    def end_log(self) -> None:
        """Say that this probe has no more lines."""
        if self.logs and self.probe_name:
            os.write(2, f"{self.probe_name}{PROBE_MARK}\n".encode())

    def count(self, **statistics: float) -> None:
        """Add to the result's `statistics`. Give a model's two sizes in one call."""
        for name in statistics.keys() - STATISTICS:
            raise unknown_name("statistic", name, STATISTICS)
        tally.add(**{name: np.asarray(amount).item() for name, amount in statistics.items()})


@dataclass(frozen=True)
class Standing:
    """The best that a run has so far. The value is 0 until there is a labeling."""

    value: int
    labels: Labels | None
    upper_bound: int
    """While `auto` works toward a certificate, this is the lowest bound that has evidence."""

    def undecided(self, model: Model) -> range:
        """The k of this model that are neither reached nor refuted."""
        reached = self.value > 0 or self.labels is not None
        lowest = max(model.lowest_k, self.value + 1 if reached else 0)
        return range(lowest, min(model.highest_k, self.upper_bound) + 1)


class Reporter(Protocol):
    """A child's line to the supervisor. It may be called from any thread."""

    def labeling(self, labels: ArrayLike, source: str = "") -> None:
        """Offer `labels[v]` in 1..n for each vertex v. The model's padding may be left out."""

    def objective_bound(self, bound: float) -> None:
        """The solver has proven that the job's k is at most this. Pass it on unrounded."""

    def infeasible(self) -> None:
        """The solver has proven that the job's model has no solution."""

    def bound(self, bound: Bound) -> None:
        """State an upper bound that holds whatever the job's range of k."""

    def setup(
        self,
        variant: str = "",
        parameters: Mapping[str, OptionValue] | None = None,
        versions: Mapping[str, str] | None = None,
    ) -> None:
        """Note in the result the variant chosen, the parameters of a file, or further versions."""

    def cases_refuted(self, share: float) -> None:
        """Say how far a refutation in parts has come, from 0 to 1. It proves nothing."""

    def standing(self) -> Standing:
        """Return what the whole run has found, other children included."""


class SolverStopped(CabpError):
    """A child raises this to end its job with this reason and message."""

    reason: ClassVar[StopReason] = StopReason.ERROR
    cause: ClassVar[Cause | None] = None


class SolverError(SolverStopped):
    """The solver failed, or ended in a state that its adapter does not expect."""


class OutOfTime(SolverStopped):
    reason = StopReason.TIME_LIMIT


class OutOfMemory(SolverStopped):
    reason = StopReason.MEMORY_LIMIT


class LicenseLimit(SolverStopped):
    reason = StopReason.LICENSE_LIMIT


class Unavailable(SolverStopped):
    reason = StopReason.UNAVAILABLE


class SeatRefused(Unavailable):
    """The licence is good but in use, so the same job may succeed later."""

    cause = Cause.SEAT_REFUSED

    def __init__(self, details: str) -> None:
        super().__init__(f"no licence seat is free: {details}")


class RefusesPins(InputError):
    """A plug-in has called a valid labeling impossible, once its labels were fixed."""

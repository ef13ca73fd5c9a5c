"""The `Reporter` that a task is given. It turns each call into a message."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cabp_backends.job import Job, Standing
from cabp_backends.supervisor.messages import CasesRefuted, Found, Message, Setup
from cabp_core.settings import OptionValue
from cabp_proofs.bound import Bound

# Solvers state bounds in floating point: 6.9999 may mean 7, and rounding it to 6 would be wrong.
_BOUND_TOLERANCE = 1e-3


def proven_bound(job: Job, objective_bound: float) -> int | None:
    """What a bound on the job's k says about the graph, given that k was confined to a range."""
    if not math.isfinite(objective_bound):
        return None
    whole = math.floor(objective_bound + _BOUND_TOLERANCE)
    return None if whole >= job.model.highest_k else max(whole, job.model.lowest_k - 1)


@dataclass(frozen=True)
class Messenger:
    job: Job
    send: Callable[[Message], object]
    latest: Callable[[], Standing]

    def labeling(self, labels: ArrayLike, source: str = "") -> None:
        self.send(Found(np.array(labels), source))

    def objective_bound(self, bound: float) -> None:
        if (value := proven_bound(self.job, bound)) is not None:
            self.send(Bound(value, "solver", host=self.job.model.host))

    def infeasible(self) -> None:
        self.objective_bound(self.job.model.lowest_k - 1)

    def bound(self, bound: Bound) -> None:
        self.send(replace(bound, value=operator.index(bound.value)))

    def setup(
        self,
        variant: str = "",
        parameters: Mapping[str, OptionValue] | None = None,
        versions: Mapping[str, str] | None = None,
    ) -> None:
        self.send(Setup(variant, dict(parameters or {}), dict(versions or {})))

    def cases_refuted(self, share: float) -> None:
        self.send(CasesRefuted(share))

    def preparing(self, remark: str) -> None:
        """Released plug-ins may call this. No schedule pauses them."""

    def standing(self) -> Standing:
        return self.latest()

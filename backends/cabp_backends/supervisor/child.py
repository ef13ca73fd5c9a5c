"""The program of a child process: read one task, run it, and stream what it finds."""

import math
import operator
import os
import pickle
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from cabp_backends.job import Job, RefusesPins, SolverStopped, Standing
from cabp_backends.supervisor.messages import (
    CasesRefuted,
    Ending,
    Found,
    Message,
    Ready,
    Refused,
    Setup,
)
from cabp_core.errors import InputError
from cabp_core.result import StopReason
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


class _PipeReporter:
    def __init__(self, job: Job, standing: Standing, pipe: BinaryIO) -> None:
        self._job, self._standing, self._pipe = job, standing, pipe
        self._lock = threading.Lock()

    def labeling(self, labels: ArrayLike, source: str = "") -> None:
        self.send(Found(np.array(labels), source))

    def objective_bound(self, bound: float) -> None:
        if (value := proven_bound(self._job, bound)) is not None:
            self.send(Bound(value, "solver", host=self._job.model.host))

    def infeasible(self) -> None:
        self.objective_bound(self._job.model.lowest_k - 1)

    def bound(self, bound: Bound) -> None:
        self.send(replace(bound, value=operator.index(bound.value)))

    def setup(self, variant: str = "", parameters: Mapping[str, OptionValue] | None = None) -> None:
        self.send(Setup(variant, dict(parameters or {})))

    def cases_refuted(self, share: float) -> None:
        self.send(CasesRefuted(share))

    def preparing(self, remark: str) -> None:
        """Released plug-ins may call this. No schedule pauses them."""

    def standing(self) -> Standing:
        return self._standing

    def send(self, message: Message) -> None:
        whole = pickle.dumps(message)  # one that fails to pickle must not garble the next
        with self._lock:
            self._pipe.write(whole)
            self._pipe.flush()

    def listen(self, pipe: BinaryIO) -> None:
        try:
            while True:
                self._standing = pickle.load(pipe)
        finally:
            os._exit(1)  # the supervisor is gone


def work(inbox: BinaryIO, outbox: BinaryIO) -> None:
    task, job, standing = pickle.load(inbox)
    reporter = _PipeReporter(job, standing, outbox)
    listener = threading.Thread(target=reporter.listen, args=(inbox,), daemon=True)
    listener.start()
    reporter.send(Ready())
    last: Message = Ending()
    try:
        task(job, reporter)
    except InputError as error:
        last = Refused(str(error), RefusesPins if isinstance(error, RefusesPins) else InputError)
    except SolverStopped as error:
        last = Ending(error.reason, str(error), error.cause)
    except MemoryError:
        last = Ending(StopReason.MEMORY_LIMIT, "the solver ran out of memory")
    except ImportError as error:
        last = Ending(StopReason.UNAVAILABLE, f"the solver failed to load: {error}")
    except Exception as error:
        last = Ending(StopReason.ERROR, f"{type(error).__name__}: {error}")
    reporter.send(last)
    listener.join()  # wait to be measured and killed: freeing a large model takes seconds

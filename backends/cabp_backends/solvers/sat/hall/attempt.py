"""One k in one Hall search, worked on a little at a time."""

import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cabp_backends.job import Job, Reporter
from cabp_backends.solvers.sat.attempt import proof_limit_bytes
from cabp_backends.solvers.sat.hall.symmetry import symmetry_parameters
from cabp_core.labeling import Labels
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from cabp_proofs.questions import hall_system

SOURCE = "sat:hall"
PRELOADS = ("cabp_backends.solvers.sat.hall.warm",)
# The log also lists what each clause came from, and the clauses that the proof turns out not to
# need, so it may be this much larger than a proof.
_LOG_PER_PROOF = 4


class HallAttempt:
    def __init__(
        self, model: Model, symmetry: Mapping[str, Any], *, certify: bool, seed: int = 0
    ) -> None:
        """`symmetry` comes from `symmetry_parameters`, and serves for every k."""
        from cabp_backends.solvers.sat.hall.solver import HallSolver

        self._host, self._parameters = model.host, {"k": model.k, **symmetry}
        self.seconds = 0.0
        """Of processor time."""
        room = _LOG_PER_PROOF * proof_limit_bytes() if certify else 0
        self._solver = HallSolver(hall_system(model, **self._parameters), seed, room)

    def step(self) -> bool | None:
        """Whether there is a labeling, or None if that is still open."""
        started = time.process_time()
        satisfiable = self._solver.advance()
        self.seconds += time.process_time() - started
        return satisfiable

    def labels(self) -> Labels:
        return self._solver.labels()

    def refutation(self) -> Bound:
        """The bound, once `step` has returned False: with its proof, or as the search's word."""
        value = self._parameters["k"] - 1
        if not self._solver.trace.is_whole:
            return Bound(value, SOURCE, host=self._host)
        lemmas, drat = self._solver.trace.refutation()
        with tempfile.NamedTemporaryFile(suffix=".drat", delete=False) as proof:
            proof.write(drat)
        witness = self._parameters | {"lemmas": lemmas}
        return Bound(value, SOURCE, witness, Path(proof.name), host=self._host)


def decide_by_hall(job: Job, *, certify: bool = False) -> Labels | Bound:
    model = job.model
    if model.k > model.widest:
        return Bound(model.widest, SOURCE, host=model.host)
    symmetry = symmetry_parameters(model)
    attempt = HallAttempt(model, symmetry, certify=certify, seed=job.settings.seed)
    while (satisfiable := attempt.step()) is None:
        continue
    return attempt.labels() if satisfiable else attempt.refutation()


def answer_with_proof(job: Job, report: Reporter) -> None:
    answer = decide_by_hall(job, certify=True)
    if isinstance(answer, Bound):
        report.bound(answer)
    else:
        report.labeling(answer)


def megabytes_for_hall(model: Model) -> float:
    """numba and the learnt clauses, then tables with an entry for each vertex and label."""
    return 250 + (12 * model.placed * model.n + 600 * model.graph.m) / 2**20

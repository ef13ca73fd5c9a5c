"""One k in one Hall search, worked on a little at a time."""

import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cabp_backends import tally
from cabp_backends.hall.symmetry import symmetry_parameters
from cabp_backends.job import Job
from cabp_core.features import DISTINCT
from cabp_core.graph import Ints
from cabp_core.labeling import Labels
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from cabp_proofs.formulas.separations import Separations, differences_among
from cabp_proofs.limits import proof_limit_bytes
from cabp_proofs.questions import hall_system

if TYPE_CHECKING:
    from cabp_backends.hall.solver import HallSolver

SOURCE, DIFFERENCES = "sat:hall", "differences"
PRELOADS = ("cabp_backends.hall.warm",)
# The log also lists what each clause came from, and the clauses that the proof turns out not to
# need, so it may be this much larger than a proof.
_LOG_PER_PROOF = 4
# The second cut joins in after this much effort, about a tenth of a second.
_HEAD_START = 200_000


def turns_for(model: Model) -> list[int]:
    """Where to cut the cycle open: half of k before the anchor, or at it.

    Tight graphs crowd round the anchor's label, and no lemma spans the cut, so the first is far
    better for them. Looser ones often prefer the second.
    """
    anchored = model.host is Host.CYCLE and not model.side_constraints
    return [model.k // 2, 0] if anchored and model.k > 1 else [0]


class HallAttempt:
    """A search for each turn, sharing the effort until one has the answer."""

    def __init__(
        self, model: Model, symmetry: Mapping[str, Any], *, certify: bool, seed: int = 0
    ) -> None:
        """`symmetry` is from `symmetry_parameters`, or from a witness, which has its own turn."""
        self._model, self._seed, self._parameters = model, seed, {"k": model.k, **symmetry}
        self._room = _LOG_PER_PROOF * proof_limit_bytes() if certify else 0
        self._turns = [symmetry["turn"]] if "turn" in symmetry else turns_for(model)
        self._solvers: dict[int, HallSolver] = {}
        tally.add(probes=1)
        self.seconds = 0.0
        """The processor time that the steps have taken."""

    def step(self) -> bool | None:
        """Whether there is a labeling, or None if that is still open."""
        from cabp_backends.hall.solver import HallSolver

        started = time.process_time()
        self._parameters["turn"] = turn = min(self._turns, key=self._effort)
        if turn not in self._solvers:
            with tally.building():
                system = hall_system(self._model, **self._parameters)
                self._solvers[turn] = HallSolver(system, self._seed, self._room)
        satisfiable = self._solvers[turn].advance()
        self.seconds += time.process_time() - started
        return satisfiable

    def labels(self) -> Labels:
        return self._solvers[self._parameters["turn"]].labels()

    def refutation(self) -> Bound:
        """The bound, once `step` has returned False: with its proof, or as the search's word."""
        solver = self._solvers[self._parameters["turn"]]
        return _refutation(solver, self._model, SOURCE, self._parameters)

    def _effort(self, turn: int) -> int:
        spent = self._solvers[turn].effort if turn in self._solvers else 0
        return spent + _HEAD_START * self._turns.index(turn)


class DifferencesAttempt:
    """A search for labels of some vertices that keep their weights and `Apart`, shared or not.

    It uses no twins and no automorphisms, which would have to keep those too.
    """

    def __init__(
        self, model: Model, asked: Separations, vertices: Ints, *, certify: bool, seed: int = 0
    ) -> None:
        """The first vertices are those that break the host's symmetry."""
        from cabp_backends.hall.solver import STEADY, HallSolver

        self._model, self.vertices = model, vertices
        room = _LOG_PER_PROOF * proof_limit_bytes() if certify else 0
        tally.add(probes=1)
        with tally.building():
            system = differences_among(model, asked, vertices)
            self.solver = HallSolver(system, seed, room, STEADY)

    def step(self) -> bool | None:
        """Whether the vertices have such labels, or None if that is still open."""
        return self.solver.advance()

    def labels(self) -> Labels:
        """The labels that were found, by the model's vertices. Those left out have 0."""
        labels = np.zeros(self._model.placed, np.int32)
        labels[self.vertices] = self.solver.labels()
        return labels

    def refutation(self) -> Bound:
        model, vertices = self._model, self.vertices.tolist()
        parameters = {"k": model.k, "symmetry": str(model.symmetry), "vertices": vertices}
        return _refutation(self.solver, model, DIFFERENCES, parameters)


def _refutation(
    solver: "HallSolver", model: Model, source: str, parameters: Mapping[str, Any]
) -> Bound:
    if not solver.trace.is_whole:
        return Bound(model.k - 1, source, host=model.host)
    lemmas, drat = solver.refutation()
    with tempfile.NamedTemporaryFile(suffix=".drat", delete=False) as proof:
        proof.write(drat)
    witness = {**parameters, "lemmas": lemmas}
    return Bound(model.k - 1, source, witness, Path(proof.name), host=model.host)


def decide_by_hall(job: Job, *, certify: bool = False) -> Labels | Bound:
    model, seed = job.model, job.settings.seed
    if model.k > model.widest:
        return Bound(model.widest, SOURCE, host=model.host)
    attempt: HallAttempt | DifferencesAttempt
    if DISTINCT.covers(model.features):
        attempt = HallAttempt(model, symmetry_parameters(model), certify=certify, seed=seed)
    else:
        vertices = np.argsort(-model.own_graph.degrees, kind="stable").astype(np.int32)
        asked = Separations.of(model)
        attempt = DifferencesAttempt(model, asked, vertices, certify=certify, seed=seed)
    while (satisfiable := attempt.step()) is None:
        continue
    if not satisfiable:
        return attempt.refutation()
    labels = model.completed(attempt.labels())
    oriented = model.orient(labels)  # the search has its own anchors
    return labels if oriented is None else oriented

"""One question in one CaDiCaL, worked on a little at a time."""

import os
import shutil
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cabp_backends import tally
from cabp_backends.solvers.sat.engine import DEFAULT_ENGINE, count, load
from cabp_core.settings import OptionValue
from cabp_proofs.bound import Bound
from cabp_proofs.limits import proof_limit_bytes
from cabp_proofs.questions import Question

# A step should take about this long. Shorter notices news sooner, but restarts the solver more.
_STEP_SECONDS = 0.5
_FIRST_CONFLICTS = 500


class Attempt:
    def __init__(
        self,
        question: Question,
        *,
        certify: bool,
        engine: str = DEFAULT_ENGINE,
        options: Mapping[str, OptionValue] | None = None,
        seed: int = 0,
    ) -> None:
        self.question = question
        self.seconds = 0.0
        """They are processor time, without loading."""
        self._counters = tally.Counters()
        tally.add(probes=1)
        self._solver: Any = load(question.formula, engine, options, seed, with_proof=certify)
        self._traced = self._proof_is_whole = certify
        self._conflicts = _FIRST_CONFLICTS

    def step(self) -> bool | None:
        """Whether the formula is satisfiable, or None if that is still open."""
        started = time.process_time()
        self._solver.conf_budget(self._conflicts)
        satisfiable: bool | None = self._solver.solve_limited()
        count(self._solver, self._counters)
        seconds = time.process_time() - started
        self.seconds += seconds
        if seconds < _STEP_SECONDS:
            self._conflicts *= 2
        if self._traced:
            self._keep_proof_within_limit()
        return satisfiable

    def assignment(self) -> list[int]:
        return list(self._solver.get_model())

    def refutation(self) -> Bound:
        """Call it once `step` has returned False. A bound without a proof is the solver's word."""
        if not self._proof_is_whole:
            return refutation_of(self.question, None)
        self._solver.prfile.seek(0)
        with tempfile.NamedTemporaryFile(suffix=".drat", delete=False) as proof:
            shutil.copyfileobj(self._solver.prfile, proof)
        return refutation_of(self.question, Path(proof.name))

    def _keep_proof_within_limit(self) -> None:
        """CaDiCaL cannot stop tracing, so a proof past the limit is emptied as it grows."""
        import pysolvers

        pysolvers.flushpr(self._solver.prfp)
        descriptor = self._solver.prfile.fileno()
        if os.fstat(descriptor).st_size > proof_limit_bytes():
            self._proof_is_whole = False
            os.ftruncate(descriptor, 0)
            os.lseek(descriptor, 0, os.SEEK_SET)


def refutation_of(question: Question, proof: Path | None) -> Bound:
    witness = None if proof is None else question.parameters
    return Bound(question.bound, question.source, witness, proof, host=question.host)

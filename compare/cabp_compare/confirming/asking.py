"""One question to one back end, and the check of its refutation, each in supervised processes."""

import gzip
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from cabp_backends.backend import Backend
from cabp_backends.job import Job, OutOfMemory, Reporter, SolverError
from cabp_backends.prepare import uncompiled
from cabp_backends.supervisor.run import Ending, Run, RunOver
from cabp_core.errors import InputError, VerificationError
from cabp_core.labeling import Labels
from cabp_core.result import Cause, StopReason
from cabp_core.settings import Settings
from cabp_core.verification import Evidence
from cabp_models.model import Model
from cabp_proofs.bound import Bound, require
from cabp_proofs.certificate import PROOF
from cabp_proofs.check import check_witness

_CHECKER = "dratify"


@dataclass(frozen=True)
class Reply:
    labels: Labels | None
    impossible: bool
    """Whether the back end says that its model has no solution."""
    stop_reason: StopReason
    message: str
    variant: str
    causes: tuple[Cause, ...]
    solver_seconds: float
    cpu_seconds: float
    evidence: Evidence = Evidence.SOLVER
    check_cut_short: bool = False


@dataclass(frozen=True)
class Asker:
    """All of its questions and checks share one time limit."""

    solver: Backend
    settings: Settings
    started: float
    cancel: Event

    def ask(self, question: Model, *, check_against: Model | None = None) -> Reply:
        """With the problem's own model, a refutation that comes with a proof is checked.

        A proof that is rejected withdraws the refutation. One whose check meets a limit does not.
        """
        self.solver.check_model(question)
        certify = check_against is not None and find_spec(_CHECKER) is not None
        compiles = set(self.solver.preloads).intersection(uncompiled())
        with self._run(question, self.solver.preloads) as run:
            run.certify = certify
            ending = _ending(partial(self._drive, run))
            run.stop_all()
            bound, reason = run.best.bound, ending.reason or StopReason.ERROR
            causes = ending.cause, Cause.COMPILING if compiles else None
            reply = Reply(
                labels=run.best.labels if run.best.value else None,
                impossible=bound.value < question.k and reason is not StopReason.ERROR,
                stop_reason=reason,
                message=_in_words(ending),
                variant=run.variant or self.solver.variant,
                causes=tuple(filter(None, causes)),
                solver_seconds=run.solver_seconds(),
                cpu_seconds=run.cpu_seconds(),
            )
            if not reply.impossible:
                return reply
            reply = replace(reply, stop_reason=StopReason.PROVED, message="")
            if check_against is None or not certify or bound.proof is None:
                return reply
            return self._checked(reply, bound, check_against)  # while the proof's file lasts

    def _checked(self, reply: Reply, bound: Bound, model: Model) -> Reply:
        with self._run(model, (__name__, _CHECKER)) as run:
            ending = _ending(lambda: run.wait_for(run.start(partial(_check, bound), run.job())))
            run.stop_all()
            reply = replace(reply, cpu_seconds=reply.cpu_seconds + run.cpu_seconds())
        if ending.reason is None:
            return replace(reply, evidence=Evidence.CHECKED)
        if ending.reason in (StopReason.TIME_LIMIT, StopReason.MEMORY_LIMIT):
            why = f"but the check of the proof did not end: {_in_words(ending)}"
            return replace(reply, message=why, check_cut_short=True)
        why = f"the check of its proof failed: {_in_words(ending)}"
        return replace(reply, impossible=False, stop_reason=ending.reason, message=why)

    def _run(self, model: Model, preloads: tuple[str, ...]) -> Run:
        return Run(
            model, self.settings, started=self.started, preloads=preloads, cancel=self.cancel
        )

    def _drive(self, run: Run) -> Ending:
        advice = self.solver.missing()
        return Ending(StopReason.UNAVAILABLE, advice) if advice else self.solver.drive(run)


def _ending(work: Callable[[], Ending]) -> Ending:
    try:
        return work()
    except RunOver as over:
        return over.ending


def _in_words(ending: Ending) -> str:
    match ending.reason:
        case None:
            return "the solver finished without an answer"
        case StopReason.INTERRUPTED:
            return "interrupted"
        case reason:
            return ending.message or f"stopped at the {reason.replace('_', ' ')}"


def _check(bound: Bound, job: Job, _: Reporter) -> None:
    """Runs in a child, and returns only if the checker arrives at the same bound."""
    folder = Path(tempfile.mkdtemp())
    if bound.proof is not None:
        (folder / PROOF).write_bytes(gzip.compress(bound.proof.read_bytes(), compresslevel=0))
    try:
        proven, _how = check_witness(job.model, bound.source, bound.witness, folder)
        require(proven.value <= bound.value, f"it proves only {proven.value}")
    except VerificationError as error:
        raise SolverError(str(error)) from None
    except InputError as error:  # the checker's estimate of its memory
        raise OutOfMemory(str(error)) from None

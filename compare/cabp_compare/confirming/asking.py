"""One question to one back end, and the check of its refutation, each in supervised processes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.util import find_spec
from threading import Event

from cabp_backends.backend import Backend
from cabp_backends.checker import CHECKER, Checker
from cabp_backends.running import run_backend
from cabp_backends.supervisor.request import RunRequest
from cabp_core.labeling import Labels
from cabp_core.result import Cause, StopReason
from cabp_core.settings import Settings
from cabp_core.verification import Evidence
from cabp_models.model import Model
from cabp_proofs.bound import Bound


def has_a_checker() -> bool:
    return find_spec(CHECKER) is not None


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
    keep: Callable[[Bound], object] = lambda bound: None
    """It is handed each bound whose proof has passed, while the proof's file lasts."""

    def ask(self, question: Model, *, check_against: Model | None = None) -> Reply:
        """With the problem's own model, a refutation that comes with a proof is checked.

        A proof that is rejected withdraws the refutation. One whose check meets a limit does not.
        """
        certify = check_against is not None and has_a_checker()
        with run_backend(self.solver, self._request(question, certify)) as outcome:
            best, reason = outcome.best, outcome.ending.reason or StopReason.ERROR
            reply = Reply(
                labels=best.labels if best.value >= question.k else None,
                impossible=best.bound.value < question.k and reason is not StopReason.ERROR,
                stop_reason=reason,
                message=outcome.ending.in_words(),
                variant=outcome.variant,
                causes=outcome.causes,
                solver_seconds=outcome.solver_seconds,
                cpu_seconds=outcome.cpu_seconds,
            )
            if not reply.impossible:
                return reply
            reply = replace(reply, stop_reason=StopReason.PROVED, message="")
            if check_against is None or not certify or best.bound.proof is None:
                return reply
            return self._checked(reply, best.bound, check_against)  # while the proof's file lasts

    def _checked(self, reply: Reply, bound: Bound, model: Model) -> Reply:
        with run_backend(Checker(bound), self._request(model)) as outcome:
            ending = outcome.ending
        reply = replace(reply, cpu_seconds=reply.cpu_seconds + outcome.cpu_seconds)
        if ending.reason is None:
            self.keep(bound)
            return replace(reply, evidence=Evidence.CHECKED)
        if ending.reason in (StopReason.TIME_LIMIT, StopReason.MEMORY_LIMIT):
            why = f"but the check of the proof did not end: {ending.in_words()}"
            return replace(reply, message=why, check_cut_short=True)
        why = f"the check of its proof failed: {ending.in_words()}"
        return replace(reply, impossible=False, stop_reason=ending.reason, message=why)

    def _request(self, model: Model, certify: bool = False) -> RunRequest:
        return RunRequest(
            model, self.settings, started=self.started, certify=certify, cancel=self.cancel
        )

"""The two questions of a confirmation, and what the back end's replies amount to."""

import hashlib
import json
import time
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from threading import Event
from typing import Self

from cabp_backends.job import RefusesPins
from cabp_backends.plug_ins import REFUSES_PINS
from cabp_backends.registry import code_of, get_backend, in_variant, paradigm_of
from cabp_backends.solve import blank_result, own_versions
from cabp_compare.confirming.asking import Asker, Reply
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.task import OnProgress, Task
from cabp_compare.wording import claimed, duration
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.labeling import by_vertex
from cabp_core.problem import Problem
from cabp_core.result import Cause, StopReason
from cabp_core.settings import Settings
from cabp_core.verification import Evidence, verify_labeling
from cabp_models.model import Model
from cabp_proofs.bound import Bound
from cabp_proofs.certificate import write_certificate
from cabp_proofs.sources import widest_bound


@dataclass(frozen=True, eq=False)
class Request(Task[Confirmation]):
    answer_type = Confirmation

    value: int
    labeling: Mapping[Hashable, int] | None
    """A labeling of that value. Without one, only the refutation is asked for."""
    refuted_by: str | None = None
    """The variant, by its full name, with which this back end's run has refuted value + 1."""
    claim_seconds: float | None = None
    """How long the run behind the claim took, if that leaves the refutation no hope."""
    retry: str | None = None
    """The command that would give the refutation more time."""
    seeks_proof: bool = False
    """Whether it repeats the refutation of its run, so that there is a proof to check."""
    certificate: Path | None = None
    """The folder for the labeling and a refutation that was checked."""

    @classmethod
    def of(
        cls,
        instance: Instance,
        problem: Problem,
        backend: str,
        settings: Settings,
        value: int,
        labeling: Mapping[Hashable, int] | None,
    ) -> Self:
        solver = get_backend(backend)
        if solver.paradigm is None:
            raise InputError(
                f"{backend} has no model of its own, so it cannot confirm; try sat or cpsat"
            )
        variant = None if ":" in backend else solver.refuting_variant
        model = Model.of(instance, problem)
        # The refuting variant owes its strength to distinct labels.
        if variant and (model.shared or not get_backend(in_variant(backend, variant)).heeds(model)):
            variant = None
        return cls(instance, backend, settings, value, labeling, problem=problem, variant=variant)

    @cached_property
    def key(self) -> str:
        identity = [self.instance.sha256, self.backend, self.value, self.problem.to_json()]
        identity += code_of(self.backend).values()
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()

    def is_answered_by(self, answer: Confirmation) -> bool:
        ours = self.instance.sha256, self.backend, self.value, self.problem
        theirs = answer.graph_sha256, answer.backend, answer.value, answer.problem
        return theirs == ours and self.has_the_code_of(answer)

    def matches(self, answer: Confirmation) -> bool:
        return self.is_answered_by(answer) and answer.instance == self.instance.name

    def is_settled_by(self, answer: Confirmation) -> bool:
        if answer.claim_seconds is not None:
            return self.claim_seconds is not None and not self.refuted_by
        # A solver's first use on a machine may spend most of its time on starting or compiling.
        starved = Cause.COMPILING in answer.causes or answer.solver_seconds < answer.seconds / 2
        if answer.stop_reason is StopReason.TIME_LIMIT and starved:
            return False
        has_longer = self.settings.time_limit > answer.time_limit
        if answer.refutes is None:
            can_do_better = has_longer or bool(self.refuted_by and answer.accepts)
        else:
            can_accept = answer.accepts is None and self.labeling is not None
            can_do_better = can_accept or (has_longer and answer.check_cut_short)
        return super().is_settled_by(answer) and not can_do_better

    def perform(self, settings: Settings, cancel: Event, on_progress: OnProgress) -> Confirmation:
        started = time.monotonic()
        model = Model.of(self.instance, self.problem, settings.symmetry)
        asker = Asker(get_backend(self.solver), settings, started, cancel, self._keep)
        answer = self.failure("no labeling of this value is at hand", StopReason.PROVED)
        answer = replace(
            answer, versions={**own_versions(), **answer.versions, **asker.solver.versions()}
        )
        if self.value < 0:
            answer = replace(answer, accepts=True, message="there is no labeling to accept")
        elif self.labeling is not None and self.value == 0 and not model.may_be_infeasible:
            answer = replace(answer, accepts=True, message="accepts 0, as any labeling has it")
        elif self.labeling is not None:
            pinning = replace(asker, solver=asker.solver.for_pins())
            try:
                answer = self._after_acceptance(answer, pinning.ask(self._pinned(model)))
            except RefusesPins:  # a plug-in is first tried on pins of a small graph
                answer = self._refused(answer, REFUSES_PINS)
            except InputError as error:
                answer = self.failure(f"it cannot pin labels: {error}", StopReason.UNAVAILABLE)
        if answer.stop_reason is StopReason.PROVED:
            if self.refuted_by and not self.seeks_proof:
                answer = self._as_in_its_run(answer)
            elif self.value >= model.widest:
                why = "as no two labels are that far apart"
                answer = self._refuted(answer, why, Evidence.CHECKED)
                self._keep(widest_bound(model))
            elif self.claim_seconds is not None:
                answer = replace(
                    answer,
                    stop_reason=StopReason.TIME_LIMIT,
                    claim_seconds=self.claim_seconds,
                    message=f"{answer.message}; {self.value + 1} is not tried, as its refutation"
                    f" took us {duration(self.claim_seconds)}",
                )
            else:
                reply = asker.ask(model.at(self.value + 1), check_against=model)
                answer = self._after_refutation(answer, reply, model)
        if answer.stop_reason is StopReason.TIME_LIMIT:
            answer = replace(answer, retry=self.retry)
        return replace(answer, seconds=round(time.monotonic() - started, 3))

    def failure(self, message: str, reason: StopReason = StopReason.ERROR) -> Confirmation:
        return Confirmation(
            instance=self.instance.name,
            graph_sha256=self.instance.sha256,
            backend=str(self.backend),
            solver=str(self.solver),
            paradigm=paradigm_of(self.solver) or str(self.backend),
            versions=code_of(self.backend),
            value=self.value,
            accepts=None,
            refutes=None,
            stop_reason=reason,
            seconds=0.0,
            solver_seconds=0.0,
            time_limit=self.settings.time_limit,
            message=message,
            problem=self.problem,
            cpu_seconds=0.0,
        )

    def summary(self, answer: Confirmation) -> str:
        decided = answer.stop_reason in (StopReason.PROVED, StopReason.RANGE_EXHAUSTED)
        if decided or answer.claim_seconds is not None:
            return answer.message
        return f"{claimed(self.value)} not confirmed, {answer.stop_reason}"

    def _pinned(self, model: Model) -> Model:
        """Pins take the place of symmetry breaking, so the labeling need not be turned."""
        checked = verify_labeling(self.instance, self.labeling or {}, self.problem).labeling
        for vertex, name in enumerate(self.instance.vertices):
            model = model.pinned(vertex, checked[name])
        return model.at(self.value)

    def _after_acceptance(self, answer: Confirmation, reply: Reply) -> Confirmation:
        answer = _charged(answer, reply)
        if reply.labels is not None and reply.stop_reason is not StopReason.ERROR:
            return replace(answer, accepts=True, message=f"accepts {self.value}")
        if reply.impossible:
            return self._refused(answer, f"refuses a valid labeling of value {self.value}")
        return replace(answer, stop_reason=reply.stop_reason, message=reply.message)

    def _after_refutation(self, answer: Confirmation, reply: Reply, model: Model) -> Confirmation:
        answer = _charged(answer, reply)
        if reply.labels is not None:
            better = model.value_of(reply.labels)
            found = "a labeling" if self.value < 0 else "a better labeling"
            return replace(
                answer,
                refutes=False,
                better_value=better,
                labeling=by_vertex(self.instance, reply.labels),
                stop_reason=StopReason.RANGE_EXHAUSTED,
                message=f"{answer.message}; finds {found}, of value {better}",
            )
        if reply.impossible:
            how = "by a checked proof" if reply.evidence is Evidence.CHECKED else reply.message
            answer = replace(answer, check_cut_short=reply.check_cut_short)
            return self._refuted(answer, how, reply.evidence)
        if self.refuted_by and reply.stop_reason in (
            StopReason.TIME_LIMIT,
            StopReason.MEMORY_LIMIT,
        ):
            return replace(self._as_in_its_run(answer), check_cut_short=True)
        message = f"{answer.message}; {self.value + 1} is undecided: {reply.message}"
        return replace(answer, stop_reason=reply.stop_reason, message=message)

    def _as_in_its_run(self, answer: Confirmation) -> Confirmation:
        return replace(
            self._refuted(answer, "as in its run"), solver=self.refuted_by or self.solver
        )

    def _keep(self, bound: Bound) -> None:
        if self.certificate is None:
            return
        result = replace(
            blank_result(self.instance, self.problem, self.solver, self.settings),
            stop_reason=StopReason.PROVED,
            value=None if self.labeling is None else self.value,
            labeling=self.labeling,
            upper_bound=bound.value,
            bound_source=bound.source,
            message="the labeling was given, and a confirmation has checked the bound",
        )
        write_certificate(self.certificate, self.instance, result, bound)

    def _refused(self, answer: Confirmation, refusal: str) -> Confirmation:
        return replace(
            answer,
            accepts=False,
            stop_reason=StopReason.ERROR,
            message=refusal,
            contradiction=f"{self.backend} {refusal}",
        )

    def _refuted(
        self, answer: Confirmation, how: str, evidence: Evidence = Evidence.SOLVER
    ) -> Confirmation:
        message = f"{answer.message}; refutes {self.value + 1}{f', {how}' if how else ''}"
        return replace(answer, refutes=True, evidence=evidence, message=message)


def _charged(answer: Confirmation, reply: Reply) -> Confirmation:
    return replace(
        answer,
        solver=in_variant(answer.solver, reply.variant),
        solver_seconds=round(answer.solver_seconds + reply.solver_seconds, 3),
        cpu_seconds=round((answer.cpu_seconds or 0) + reply.cpu_seconds, 3),
        causes=tuple(dict.fromkeys(answer.causes + reply.causes)),
    )

"""One run of a comparison, and what makes two runs the same."""

import hashlib
import json
import re
import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from threading import Event

import numpy as np

from cabp_backends.registry import code_of, is_built_in, paradigm_of
from cabp_backends.solve import blank_result, solve
from cabp_compare.plan.columns import PlannedColumn
from cabp_compare.store.stored_run import VARIANT, StoredRun
from cabp_compare.store.task import TRIED_AGAIN, OnProgress, Task
from cabp_core.graph import Instance
from cabp_core.output import make_folder
from cabp_core.result import Cause, Result, Status, StopReason
from cabp_core.settings import Settings
from cabp_proofs.certificate import INDEX

_LONGEST_FILE_NAME = 80


@dataclass(frozen=True, eq=False)
class PlannedRun(Task[StoredRun]):
    """One column's run on one graph."""

    answer_type = StoredRun

    twins: frozenset[str] = frozenset()
    """The other names under which the same graph is a row of its own."""
    shuffled: bool = False
    column: PlannedColumn | None = None
    keeps_certificate: bool = False
    keeps_log: bool = False
    """The log and the certificate go to the task's `folder`."""

    @property
    def name(self) -> str | None:
        """The name that the user gave its column."""
        return self.column.name if self.column else None

    @property
    def label(self) -> str:
        return self.column.label if self.column else self.backend

    @property
    def shuffle(self) -> int | None:
        return self.settings.seed if self.shuffled else None

    @cached_property
    def key(self) -> str:
        identity = [self.instance.sha256, self.solver, self.settings.to_json()]
        identity += [] if self.problem.is_plain else [self.problem.to_json()]
        identity += code_of(self.backend).values()
        identity += ["shuffled"] if self.shuffled else []
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()

    def as_solvers_see_it(self) -> Instance:
        """The same named vertices and edges, if shuffled in an order that tells nothing."""
        if not self.shuffled:
            return self.instance
        name, graph, vertices = self.instance.name, self.instance.graph, self.instance.vertices
        old_number = np.random.default_rng([self.settings.seed, 1]).permutation(graph.n)
        renumbered = graph.renumbered(np.argsort(old_number))
        shuffled = Instance(name, renumbered, tuple(vertices[v] for v in old_number))
        # Vertices that print alike are named by their places, which must not change with them.
        vars(shuffled)["vertex_names"] = [self.instance.vertex_names[v] for v in old_number]
        return shuffled

    def is_answered_by(self, answer: StoredRun) -> bool:
        """A failure gives way to the next attempt, whichever variant was the default then."""
        return (
            answer.graph_sha256 == self.instance.sha256
            and answer.backend == self.backend
            and self.has_the_code_of(answer)
            and answer.settings == self.settings
            and answer.problem == self.problem
            and answer.shuffle == self.shuffle
            and (answer.fixed_variant == self.variant or answer.stop_reason in TRIED_AGAIN)
        )

    def matches(self, answer: StoredRun) -> bool:
        """The line may be from when the graph's file had another name."""
        return self.is_answered_by(answer) and answer.instance not in self.twins

    def is_settled_by(self, answer: StoredRun) -> bool:
        if Cause.COMPILING in answer.causes and not answer.is_settled:
            return False
        is_certifiable = answer.status is not Status.UNKNOWN
        lacks_certificate = is_certifiable and not self._has(answer.certificate, INDEX)
        if (self.keeps_certificate and lacks_certificate) or (
            self.keeps_log and not self._has(answer.log)
        ):
            return False
        return super().is_settled_by(answer)

    def perform(self, settings: Settings, cancel: Event, on_progress: OnProgress) -> StoredRun:
        words = re.sub(r"[^\w-]+", "_", f"{self.instance.name}-{self.backend}", flags=re.ASCII)
        stem = f"{words[:_LONGEST_FILE_NAME]}-{self.key[:12]}"
        certificate = f"certificates/{stem}" if self.keeps_certificate else None
        log = f"logs/{stem}.log" if self.keeps_log else None
        # The run starts in an empty draft: the cubes of an earlier attempt would be a head start.
        if draft := self._path(certificate and f"{certificate}.draft"):
            shutil.rmtree(draft, ignore_errors=True)
        if log_file := self._path(log):
            make_folder(log_file.parent)
        result = solve(
            self.as_solvers_see_it(),
            self.solver,
            settings,
            problem=self.problem,
            certificate=draft,
            log=log_file,
            cancel=cancel,
            on_progress=on_progress,
        )
        if draft and not _keep(draft, result):
            certificate = None
        labeling = result.labeling
        return StoredRun.of(
            result,
            backend=str(self.backend),
            paradigm=None if is_built_in(self.solver) else paradigm_of(self.solver) or "",
            settings=self.settings,  # the share of the memory depends on the moment
            versions={**result.versions, **self._variant_note()},
            labeling=labeling and {vertex: labeling[vertex] for vertex in self.instance.vertices},
            shuffle=self.shuffle,
            certificate=certificate if self._has(certificate, INDEX) else None,
            log=log if self._has(log) else None,
            column=self.name,
        )

    def failure(self, message: str, reason: StopReason = StopReason.ERROR) -> StoredRun:
        blank = blank_result(self.instance, self.problem, self.backend, self.settings)
        versions = self._variant_note() | code_of(self.backend)
        own = {"versions": versions, "cpu_seconds": 0.0, "shuffle": self.shuffle}
        return StoredRun.of(blank, stop_reason=reason, message=message, column=self.name, **own)

    def summary(self, answer: StoredRun) -> str:
        if answer.value is None:
            return "infeasible" if answer.is_settled else answer.stop_reason.value
        if answer.value == answer.upper_bound:
            return f"{answer.value}, optimal"
        return f"{answer.value}, bound {answer.upper_bound}, {answer.stop_reason}"

    def _path(self, name: str | None) -> Path | None:
        return self.folder / name if self.folder and name else None

    def _has(self, name: str | None, *inside: str) -> bool:
        path = self._path(name)
        return path is not None and path.joinpath(*inside).exists()

    def _variant_note(self) -> dict[str, str]:
        return {VARIANT: self.variant} if self.variant else {}


def _keep(draft: Path, result: Result) -> bool:
    """The draft replaces any earlier certificate, unless its run is to be tried again."""
    if result.stop_reason in TRIED_AGAIN or not (draft / INDEX).exists():
        shutil.rmtree(draft, ignore_errors=True)
        return False
    shutil.rmtree(draft.with_suffix(""), ignore_errors=True)
    draft.rename(draft.with_suffix(""))
    return True

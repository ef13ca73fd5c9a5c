"""Which runs a comparison consists of, and what makes two runs the same."""

import hashlib
import heapq
import json
import re
import shutil
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np

from cabp_backends.registry import backend_names, get_backend
from cabp_backends.solve import blank_result, build_model, solve
from cabp_compare.paper import paper_solver
from cabp_compare.running.task import TRIED_AGAIN, OnProgress, Task
from cabp_compare.stored_run import VARIANT, StoredRun
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Cause, Status, StopReason
from cabp_core.settings import Settings, parse_option
from cabp_instances.published import published_rows
from cabp_proofs.certificate import INDEX

CERTIFICATES = "certificates"
_LONGEST_FOLDER_NAME = 80


@dataclass(frozen=True, eq=False)
class PlannedRun(Task[StoredRun]):
    """With a `folder`, it keeps a certificate there."""

    twins: frozenset[str] = frozenset()
    """The other names under which the same graph is a row of its own."""
    shuffled: bool = False

    @property
    def shuffle(self) -> int | None:
        return self.settings.seed if self.shuffled else None

    @cached_property
    def key(self) -> str:
        identity = [self.instance.sha256, self.solver, self.settings.to_json()]
        identity += [] if self.problem.is_plain else [self.problem.to_json()]
        identity += ["shuffled"] * self.shuffled
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()

    def as_solvers_see_it(self) -> Instance:
        """The same named vertices and edges, if shuffled in an order that tells nothing."""
        if not self.shuffled:
            return self.instance
        name, graph, vertices = self.instance.name, self.instance.graph, self.instance.vertices
        old_number = np.random.default_rng([self.settings.seed, 1]).permutation(graph.n)
        renumbered = graph.renumbered(np.argsort(old_number))
        return Instance(name, renumbered, tuple(vertices[v] for v in old_number))

    def is_answered_by(self, answer: StoredRun) -> bool:
        """A failure gives way to the next attempt, whichever variant was the default then."""
        return (
            answer.graph_sha256 == self.instance.sha256
            and answer.backend == self.backend
            and answer.settings == self.settings
            and answer.problem == self.problem
            and answer.shuffle == self.shuffle
            and (answer.fixed_variant == self.variant or answer.stop_reason in TRIED_AGAIN)
        )

    def matches(self, answer: StoredRun) -> bool:
        """It may be from when the graph's file had another name."""
        return self.is_answered_by(answer) and answer.instance not in self.twins

    def is_settled_by(self, answer: StoredRun) -> bool:
        if Cause.COMPILING in answer.causes and answer.status is not Status.OPTIMAL:
            return False
        if self.folder and answer.labeling is not None and not self._has(answer.certificate):
            return False
        return super().is_settled_by(answer)

    def perform(self, settings: Settings, cancel: Event, on_progress: OnProgress) -> StoredRun:
        words = re.sub(r"[^\w-]+", "_", f"{self.instance.name}-{self.backend}", flags=re.ASCII)
        name = f"{CERTIFICATES}/{words[:_LONGEST_FOLDER_NAME]}-{self.key[:12]}"
        if certificate := self.folder and self.folder / name:
            # The cubes of an earlier attempt would be a head start.
            shutil.rmtree(certificate, ignore_errors=True)
        result = solve(
            self.as_solvers_see_it(),
            self.solver,
            settings,
            problem=self.problem,
            certificate=certificate,
            cancel=cancel,
            on_progress=on_progress,
        )
        labeling = result.labeling
        return StoredRun.of(
            result,
            backend=self.backend,
            settings=self.settings,  # the share of the memory depends on the moment
            versions={**result.versions, **self._variant_note()},
            labeling=labeling and {vertex: labeling[vertex] for vertex in self.instance.vertices},
            shuffle=self.shuffle,
            certificate=name if self._has(name) else None,
        )

    def failure(self, message: str, reason: StopReason = StopReason.ERROR) -> StoredRun:
        blank = blank_result(self.instance, self.problem, self.backend, self.settings)
        failed = replace(blank, stop_reason=reason, message=message, versions=self._variant_note())
        return StoredRun(**vars(replace(failed, cpu_seconds=0.0)), shuffle=self.shuffle)

    def summary(self, answer: StoredRun) -> str:
        if answer.value is None:
            return answer.stop_reason.value
        if answer.value == answer.upper_bound:
            return f"{answer.value}, optimal"
        return f"{answer.value}, bound {answer.upper_bound}, {answer.stop_reason}"

    def _has(self, certificate: str | None) -> bool:
        return bool(self.folder and certificate and (self.folder / certificate / INDEX).exists())

    def _variant_note(self) -> dict[str, str]:
        return {VARIANT: self.variant} if self.variant else {}


def make_plan(
    instances: Sequence[Instance],
    backends: Sequence[str],
    settings_for: Callable[[Instance], Settings],
    seeds: int = 1,
    problem_for: Callable[[Instance], Problem] = lambda _: PLAIN,
    paper: bool = False,
    search_is_given: bool = False,
    shuffled: bool = False,
) -> list[PlannedRun]:
    """Seed by seed, then graph by graph, so that a sweep cut short still has whole rows."""
    solvers = {backend: get_backend(backend) for backend in backends}
    distinct = {(instance.name, instance.sha256): instance for instance in instances}
    names, installed = _names_by_content(instances), backend_names()
    first_seed = []
    for instance in distinct.values():
        settings, problem = settings_for(instance), problem_for(instance)
        model = build_model(instance, settings, problem)  # refuses a range of k that cannot be
        twins = frozenset(names[instance.sha256] - {instance.name})
        for backend, solver in solvers.items():
            own = _with_own_options(settings, backend, backends, installed)
            variant, own = (
                paper_solver(backend, solver, own, search_is_given=search_is_given)
                if paper
                else (None, own)
            )
            solver.check_settings(own)
            solver.check_model(model)
            first_seed.append(
                PlannedRun(
                    instance, backend, own, twins, shuffled, problem=problem, variant=variant
                )
            )
    return [
        replace(run, settings=replace(run.settings, seed=run.settings.seed + step))
        for step in range(seeds)
        for run in first_seed
    ]


def owned_options(options: Sequence[str], backends: Sequence[str]) -> list[str]:
    """The same NAME=VALUE options, with each that is for all written out for these back ends."""
    names, installed = dict.fromkeys(each.partition(":")[0] for each in backends), backend_names()
    owned = []
    for option in options:
        has_owner = parse_option(option)[0].rpartition(":")[0].partition(":")[0] in installed
        owned += [option] if has_owner else [f"{name}:{option.strip()}" for name in names]
    return owned


def worst_case_seconds(runs: Sequence[Task[Any]], at_once: int) -> float:
    """How long the runs take, in this order, if each one reaches its time limit."""
    free_at = [0.0] * at_once
    for run in runs:
        heapq.heapreplace(free_at, free_at[0] + run.settings.time_limit)
    return max(free_at)


def _names_by_content(instances: Sequence[Instance]) -> dict[str, set[str]]:
    """The benchmark has pairs of equal graphs, and the paper gives each name a row."""
    names = defaultdict(set)
    for instance in instances:
        names[instance.sha256].add(instance.name)
        in_paper = {published.name for published in published_rows(instance.sha256)}
        if instance.name in in_paper:
            names[instance.sha256] |= in_paper
    return names


def _with_own_options(
    settings: Settings, backend: str, compared: Sequence[str], installed: Sequence[str]
) -> Settings:
    """An option written BACKEND:NAME goes to that back end alone, and a bare NAME to all."""
    options = {}
    for written, value in settings.options.items():
        owner, _, name = written.rpartition(":")
        if owner.partition(":")[0] not in installed:
            options[written] = value
        elif not any(_is_named(other, owner) for other in compared):
            raise InputError(f"the option {written} is for {owner}, which is not in --backends")
        elif _is_named(backend, owner):
            options[name] = value
    return replace(settings, options=options)


def _is_named(backend: str, name: str) -> bool:
    return name in (backend, backend.partition(":")[0])

"""Which runs a comparison consists of, and what makes two runs the same."""

import hashlib
import heapq
import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any

from cabp_backends.registry import backend_names, get_backend
from cabp_backends.solve import build_model, solve
from cabp_compare.running.task import OnProgress, Task
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Result, StopReason
from cabp_core.settings import Settings
from cabp_instances.published import published_rows
from cabp_models.model import Model
from cabp_proofs.bound import trivial_bound

VARIANT = "variant"
"""The key, among a result's `versions`, of a variant that was chosen for the user."""


@dataclass(frozen=True, eq=False)
class PlannedRun(Task[Result]):
    twins: frozenset[str] = frozenset()
    """The other names under which the same graph is a row of its own."""

    @cached_property
    def key(self) -> str:
        identity = [self.instance.sha256, self.solver, self.settings.to_json()]
        identity += [] if self.problem.is_plain else [self.problem.to_json()]
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()

    def is_answered_by(self, answer: Result) -> bool:
        # The first release timed no solver by itself, and had the paper's variants as defaults.
        variant = answer.versions.get(VARIANT)
        same_variant = variant == self.variant or (not variant and answer.solver_seconds is None)
        return (
            answer.graph_sha256 == self.instance.sha256
            and answer.backend == self.backend
            and answer.settings == self.settings
            and answer.problem == self.problem
            and same_variant
        )

    def matches(self, answer: Result) -> bool:
        """It may be from when the graph's file had another name."""
        return self.is_answered_by(answer) and answer.instance not in self.twins

    def perform(self, settings: Settings, cancel: Event, on_progress: OnProgress) -> Result:
        result = solve(
            self.instance,
            self.solver,
            settings,
            problem=self.problem,
            cancel=cancel,
            on_progress=on_progress,
        )
        # The share of the memory depends on the moment, so it is no part of what identifies a run.
        versions = {**result.versions, **self._variant_note()}
        return replace(result, backend=self.backend, settings=self.settings, versions=versions)

    def failure(self, message: str, reason: StopReason = StopReason.ERROR) -> Result:
        graph = self.instance.graph
        bound = trivial_bound(Model.of(self.instance, self.problem).graph, self.problem.host)
        return Result(
            instance=self.instance.name,
            vertices=graph.n,
            edges=graph.m,
            graph_sha256=self.instance.sha256,
            problem=self.problem,
            backend=self.backend,
            settings=self.settings,
            versions=self._variant_note(),
            stop_reason=reason,
            value=None,
            labeling=None,
            upper_bound=bound.value,
            bound_source=bound.source,
            seconds=0.0,
            peak_memory_mb=0.0,
            trace=(),
            message=message,
        )

    def summary(self, answer: Result) -> str:
        if answer.value is None:
            return answer.stop_reason.value
        if answer.value == answer.upper_bound:
            return f"{answer.value}, optimal"
        return f"{answer.value}, bound {answer.upper_bound}, {answer.stop_reason}"

    def _variant_note(self) -> dict[str, str]:
        return {VARIANT: self.variant} if self.variant else {}


def make_plan(
    instances: Sequence[Instance],
    backends: Sequence[str],
    settings_for: Callable[[Instance], Settings],
    seeds: int = 1,
    problem_for: Callable[[Instance], Problem] = lambda _: PLAIN,
    paper_variants: bool = False,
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
            solver.check_settings(own)
            solver.check_model(model)
            variant = solver.paper_variant if paper_variants and ":" not in backend else None
            first_seed.append(
                PlannedRun(instance, backend, own, twins, problem=problem, variant=variant)
            )
    return [
        replace(run, settings=replace(run.settings, seed=run.settings.seed + step))
        for step in range(seeds)
        for run in first_seed
    ]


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

"""The fewest labels for a distance: a search over their number, each step a run."""

import logging
import tempfile
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from threading import Event

import numpy as np

from cabp_backends import tally
from cabp_backends.auto.finders.first_fit import FirstFit, Layout
from cabp_backends.graphs.cliques import large_clique
from cabp_backends.registry import get_backend
from cabp_backends.solve import LOST_TIME, blank_result, build_model, carry_out
from cabp_backends.span_certificate import certified
from cabp_backends.span_steps import GLANCE_SECONDS, Numbers, Step, Steps, descending, in_rounds
from cabp_backends.supervisor.log import Log, open_log
from cabp_backends.supervisor.processes.janitor import scratch_folder
from cabp_backends.supervisor.request import OnCompiling, RunRequest
from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.labeling import Labels, by_vertex
from cabp_core.output import make_folder
from cabp_core.problem import Problem
from cabp_core.problem.statement import MOST_SPARE_LABELS
from cabp_core.result import Cause, Result, StopReason
from cabp_core.settings import LARGEST_SEED, Host, Settings, whole_number
from cabp_core.span import SpanResult, SpanStatus, fewest_labels, require_kind
from cabp_models.model import Model

_log = logging.getLogger("cabp")

# Vertices coloured in the search for a first clique, about a microsecond each.
_CLIQUE_BUDGET = 20_000
_SECONDS_TO_LOAD = 2.0
_GOES_ON = StopReason.PROVED, StopReason.RANGE_EXHAUSTED, StopReason.TIME_LIMIT


def least_span(
    instance: Instance,
    distance: int,
    kind: Problem,
    backend: str,
    settings: Settings,
    *,
    started: float | None = None,
    certificate: Path | None = None,
    log: Path | None = None,
    cancel: Event | None = None,
    on_step: Callable[[SpanResult], object] | None = None,
    on_compiling: OnCompiling | None = None,
) -> SpanResult:
    """`kind` has the host and the sharing. Only bad input raises."""
    if settings.k_range or settings.polish:
        raise InputError("a span has its distance, so it takes no range of k and is not polished")
    require_kind(kind)
    distance = whole_number("the distance", distance, 1)
    started = started or time.monotonic()
    search = _Search(instance, distance, kind, backend, settings, started, cancel, on_compiling)
    if certificate:
        make_folder(certificate)
    with (
        scratch_folder() if certificate else nullcontext() as scratch,
        open_log(log, settings.options) as opened,
    ):
        search.begin_greedily()
        for step in search.steps():
            folder = Path(tempfile.mkdtemp(dir=scratch)) if certificate else None
            search.ask(step, folder, opened)
            if on_step:
                on_step(search.found())
        found = search.found()
        if opened:
            opened.say(f"the search for the span ends: {found.result.message}")
        return certified(found, search.refutation, certificate) if certificate else found


@dataclass
class _Search:
    instance: Instance
    distance: int
    kind: Problem
    backend: str
    settings: Settings
    started: float
    cancel: Event | None
    on_compiling: OnCompiling | None

    def __post_init__(self) -> None:
        n, distance, kind = self.instance.graph.n, self.distance, self.kind
        longest = distance * kind.constraints.spread.heaviest
        self._fewest = fewest_labels(n, distance, kind)
        self._most = n if kind.no_hole else min(n * longest, n + MOST_SPARE_LABELS)
        if self._fewest > self._most and not kind.no_hole:
            raise InputError(
                f"the distance {distance:,} needs too many labels: take a coarser scale"
            )
        get_backend(self.backend).check_settings(self.settings)
        self._is_helped = get_backend(self.backend).paradigm is None or self.settings.warm_start
        self._numbers = Numbers(self._fewest, self._most, guess=self._fewest)
        self._runs: list[Result] = []
        self._best: Result | None = None
        self._ending: tuple[StopReason, str] | None = None
        self._proof_is_pending = False
        self.refutation: Path | None = None
        """This folder certifies the highest number that was refuted."""

    def begin_greedily(self) -> None:
        """Our own solver starts from a greedy labeling. Another runs alone, unless it is warmed."""
        layout = self._first_fit.greedy() if self._is_helped and not self.kind.no_hole else None
        if layout and layout.size <= self._most:
            blank = blank_result(self.instance, self.kind, self.backend, self.settings)
            self._keep(self._laid_out(blank, layout))

    def steps(self) -> Steps:
        numbers, limit = self._numbers, self.settings.time_limit
        if self._is_helped and not self.kind.weighted:
            yield from self._up_to_a_clique()
        if self._best and self._is_open():
            # This step is often the last, or else easy. Short ones could not load the solvers.
            yield Step(numbers.most, max(_SECONDS_TO_LOAD, limit / 5))
        # Distinct labels that are mostly spare are like weights: no cheap bound is tight.
        is_sparse = not self.kind.shared and numbers.least > 2 * self.instance.graph.n
        if not (self._best and (self.kind.weighted or is_sparse)):
            yield from self._from_below()
        yield from descending(numbers, limit, self._seconds_left)
        if self._proof_is_pending and self._seconds_left():
            yield Step(numbers.least - 1, limit)

    def _is_open(self) -> bool:
        return self._numbers.least <= self._numbers.most and self._seconds_left() > 0

    def _up_to_a_clique(self) -> Steps:
        """Ask about one label fewer than a clique needs, which its bound refutes at once."""
        graph, numbers = self.instance.graph, self._numbers
        size = len(large_clique(graph, _CLIQUE_BUDGET))
        too_few = size * self.distance - (self.distance if self.kind.host is Host.LINE else 1)
        if numbers.least <= too_few <= numbers.most and self._seconds_left():
            yield Step(too_few, self._seconds_left() / 2)

    def _from_below(self) -> Steps:
        """Our own solver gives this up once it has a labeling, and a long step has stalled."""
        numbers, is_slow = self._numbers, False
        if self._is_helped and self._is_open():  # A clique's bound is often the last cheap one.
            yield Step(numbers.least, GLANCE_SECONDS)
        for step in in_rounds(numbers, self.settings.time_limit, self._seconds_left):
            yield step
            if step.seconds > GLANCE_SECONDS and step.labels >= numbers.least:
                # On a cycle the next would stall, at some ratio between whole numbers.
                is_slow |= step.labels in numbers.stalled or self.kind.host is Host.CYCLE
            if self._is_helped and self._best and is_slow:
                return

    def ask(self, step: Step, folder: Path | None, log: Log | None) -> None:
        labels = step.labels
        settings = replace(
            self.settings,
            time_limit=max(0.01, min(step.seconds, self._seconds_left())),
            seed=(self.settings.seed + len(self._runs)) % (LARGEST_SEED + 1),
            k_range=(self.distance, self.distance),
        )
        started, problem = time.monotonic(), self._with_labels(labels)
        model = build_model(self.instance, settings, problem)
        request = RunRequest(
            model,
            settings,
            started=started,
            certify=folder is not None,
            certificate=folder,
            start_labels=self._hint(model),
            # With weights, the provers find labelings as soon as the searches do.
            searches_only=step.searches_only and not self.kind.weighted,
            log=log,
            cancel=self.cancel,
            on_compiling=self.on_compiling,
        )
        blank = blank_result(self.instance, problem, self.backend, settings)
        run, outcome = carry_out(
            request, self.backend, self.instance, blank, certify_bound_alone=True
        )
        self.started += outcome.compiling_seconds
        if run.stop_reason not in _GOES_ON:
            self._ending = run.stop_reason, outcome.ending.in_words()
        self._runs.append(run)
        _log.debug("%d labels: value %s, bound %d", labels, run.value, run.upper_bound)
        self._learn(labels, run, folder)

    def found(self) -> SpanResult:
        runs = self._runs or [blank_result(self.instance, self.kind, self.backend, self.settings)]
        result = self._best or replace(runs[-1], value=None, labeling=None, trace=())
        found = SpanResult(self.distance, self._numbers.least, result)
        reason, message = self._ending or (StopReason.TIME_LIMIT, "stopped at the time limit")
        if found.lower_bound > self._most:
            reason, message = StopReason.RANGE_EXHAUSTED, "too many labels: take a coarser scale"
        match found.status:
            case SpanStatus.OPTIMAL:
                reason, message = StopReason.RANGE_EXHAUSTED, f"{found.span} labels are the fewest"
            case SpanStatus.INFEASIBLE:
                reason, message = StopReason.RANGE_EXHAUSTED, "no number of labels will do"
            case _:
                upper = f" and at most {found.span}" if found.span else ""
                message += f"; the span is at least {found.lower_bound}{upper}"
        causes = tuple(dict.fromkeys(cause for run in runs for cause in run.causes))
        if Cause.COMPILING in causes:
            message += f"; {LOST_TIME}"
        whole = replace(
            result,
            settings=self.settings,
            stop_reason=reason,
            message=message,
            causes=causes,
            statistics=tally.tidied(tally.merged(*(run.statistics for run in runs))),
            seconds=round(time.monotonic() - self.started, 3),
            solver_seconds=round(sum(run.solver_seconds or 0 for run in runs), 3),
            cpu_seconds=round(sum(run.cpu_seconds or 0 for run in runs), 3),
            peak_memory_mb=max(run.peak_memory_mb for run in runs),
        )
        return replace(found, result=whole)

    def _learn(self, labels: int, run: Result, folder: Path | None) -> None:
        numbers = self._numbers
        if (run.value or 0) >= self.distance:
            self._keep(self._shrunk(run))
        elif run.upper_bound < self.distance and run.stop_reason is not StopReason.ERROR:
            numbers.least, self.refutation = labels + 1, folder
            self._proof_is_pending = bool(folder) and run.stop_reason is StopReason.TIME_LIMIT
            if numbers.guess is not None:  # Values grow about in step with the labels.
                in_step = labels * (2 * self.distance) // max(1, 2 * run.upper_bound)
                numbers.guess = max(in_step, labels + (labels - self._fewest) // 2)
        else:
            numbers.stalled.add(labels)
        if numbers.least > numbers.most + 1:
            numbers.least, self.refutation = self._fewest, None
            self._ending = StopReason.ERROR, "a labeling beats a bound, so every bound is withdrawn"

    @cached_property
    def _first_fit(self) -> FirstFit:
        return FirstFit(Model.of(self.instance, self.kind), self.distance, self._seconds_left)

    def _keep(self, best: Result) -> None:
        self._best, self._numbers.guess = best, None
        self._numbers.most = best.problem.size(best.vertices) - 1

    def _shrunk(self, run: Result) -> Result:
        """Put the labeling on as few labels as its order allows."""
        layout = _layout_of(run)
        if not self.kind.no_hole:
            return self._laid_out(run, self._first_fit.shrunk(layout))
        for step in (2**power for power in reversed(range(layout.size.bit_length()))):
            if (fewer := layout.size - step) >= self._fewest:
                with suppress(VerificationError):
                    run = self._laid_out(run, pressed := layout.pressed(fewer, shared=True))
                    layout = pressed
        return run

    def _laid_out(self, run: Result, layout: Layout) -> Result:
        """Raises `VerificationError` unless the layout is a labeling that keeps the distance."""
        if run.labeling and layout.size == run.problem.size(run.vertices):
            return run
        problem, labels = self._with_labels(layout.size), layout.position + 1
        if (value := problem.value_of(self.instance, labels)) < self.distance:
            raise VerificationError(f"a labeling of {layout.size} labels has the value {value}")
        blank = blank_result(self.instance, problem, self.backend, self.settings)
        return replace(
            run,
            problem=problem,
            value=value,
            labeling=by_vertex(self.instance, labels),
            upper_bound=blank.upper_bound,
            bound_source=blank.bound_source,
            trace=(),
        )

    def _with_labels(self, labels: int) -> Problem:
        return replace(self.kind, labels=labels).on(self.instance)

    def _hint(self, model: Model) -> Labels | None:
        """Each step starts from the best labeling, pressed onto its labels."""
        if self._best is None:
            return None
        labels = _layout_of(self._best).pressed(model.n, shared=model.shared).position + 1
        return labels.astype(np.int32) if model.shared else model.completed(labels)

    def _seconds_left(self) -> float:
        left = self.started + self.settings.time_limit - time.monotonic()
        return 0.0 if self._ending else max(0.0, left)


def _layout_of(result: Result) -> Layout:
    assert result.labeling is not None
    position = np.fromiter(result.labeling.values(), np.int32) - 1
    return Layout(position, result.problem.size(result.vertices))

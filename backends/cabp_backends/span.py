"""The fewest labels for a distance: a search over their number, each step a run."""

import logging
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event

import numpy as np

from cabp_backends import tally
from cabp_backends.registry import get_backend
from cabp_backends.solve import LOST_TIME, blank_result, build_model, carry_out
from cabp_backends.supervisor.log import Log, open_log
from cabp_backends.supervisor.request import OnCompiling, RunRequest
from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.labeling import Labels, by_vertex
from cabp_core.output import make_folder
from cabp_core.problem import Problem
from cabp_core.problem.statement import MOST_SPARE_LABELS
from cabp_core.result import Cause, Result, StopReason
from cabp_core.settings import LARGEST_SEED, Settings, whole_number
from cabp_core.span import SpanResult, SpanStatus, fewest_labels, require_kind
from cabp_proofs.bound import trivial_bound
from cabp_proofs.span import BELOW, write_span

_log = logging.getLogger("cabp")

# The first round only looks for what is settled at once. The next has this share of the time limit
# for each number, within these ends, and each later round has three times as long.
_GLANCE_SECONDS = 0.1
_SHARE_OF_TIME, _SHORTEST_SECONDS, _LONGEST_SECONDS = 0.12, 0.5, 3.0
_GOES_ON = StopReason.PROVED, StopReason.RANGE_EXHAUSTED, StopReason.TIME_LIMIT


@dataclass
class Numbers:
    """Which number of labels to try next. No solver and no clock is in here."""

    least: int
    """Fewer labels than this are refuted."""
    most: int
    """More labels than this need not be tried."""
    stalled: set[int] = field(default_factory=set)
    """These numbers have been tried in this round, without an answer."""
    guess: int | None = None
    """This number may be enough. It is None once one is known to be."""

    def next_to_glance_at(self) -> int | None:
        """Bisect for the first number that is not refuted at once."""
        top = min([*self.stalled, self.most + 1])
        if self.guess is not None and top > self.most:
            return min(max(self.guess, self.least), self.most) if self.least < top else None
        return (self.least + top - 1) // 2 if self.least < top else None

    def next_to_work_on(self) -> int | None:
        """Bisect above what has stalled, or gallop while no number is known to be enough."""
        floor = max([self.least - 1, *(each for each in self.stalled if each <= self.most)])
        if floor >= self.most:
            return None
        if self.guess is None:
            return (floor + self.most + 1) // 2
        leap = max(1 + floor // 8, 2 * (floor - self.least)) if floor >= self.least else 1
        return min(self.most, max(self.guess, floor + leap))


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
        tempfile.TemporaryDirectory(prefix="cabp-") as scratch,
        open_log(log, settings.options) as opened,
    ):
        for labels, seconds in search.steps():
            folder = Path(tempfile.mkdtemp(dir=scratch)) if certificate else None
            search.ask(labels, seconds, folder, opened)
            if on_step:
                on_step(search.found())
        found = search.found()
        if opened:
            opened.say(f"the search for the span ends: {found.result.message}")
        if certificate is not None:
            if search.refutation is not None:
                shutil.copytree(search.refutation, certificate / BELOW, dirs_exist_ok=True)
            write_span(certificate, found)
    return found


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
        self._numbers = Numbers(self._fewest, self._most, guess=self._fewest)
        self._runs: list[Result] = []
        self._best: Result | None = None
        self._ending: tuple[StopReason, str] | None = None
        self._proof_is_pending = False
        self.refutation: Path | None = None
        """This folder certifies the highest number that was refuted."""

    def steps(self) -> Iterator[tuple[int, float]]:
        """Yield each number of labels to try, and for how long."""
        numbers, limit = self._numbers, self.settings.time_limit
        while self._seconds_left() and (labels := numbers.next_to_glance_at()):
            yield labels, _GLANCE_SECONDS
        seconds = min(max(_SHARE_OF_TIME * limit, _SHORTEST_SECONDS), _LONGEST_SECONDS)
        while self._seconds_left() and numbers.least <= numbers.most:
            numbers.stalled.clear()
            labels = numbers.least  # Cheap bounds are often tight.
            while self._seconds_left() and labels:
                yield labels, limit if numbers.least == numbers.most else seconds
                labels = numbers.next_to_work_on()
            seconds *= 3
        if self._proof_is_pending and self._seconds_left():
            yield numbers.least - 1, limit

    def ask(self, labels: int, seconds: float, folder: Path | None, log: Log | None) -> None:
        settings = replace(
            self.settings,
            time_limit=max(0.01, min(seconds, self._seconds_left())),
            seed=(self.settings.seed + len(self._runs)) % (LARGEST_SEED + 1),
            k_range=(self.distance, self.distance),
        )
        started, problem = time.monotonic(), self._with_labels(labels)
        request = RunRequest(
            build_model(self.instance, settings, problem),
            settings,
            started=started,
            certify=folder is not None,
            certificate=folder,
            start_labels=self._pressed(labels),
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
            self._best, numbers.guess = self._tightened(run), None
            numbers.most = self._best.problem.size(run.vertices) - 1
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

    def _tightened(self, run: Result) -> Result:
        """Press the labeling onto fewer labels, for as long as it keeps the distance."""
        self._best, labels = run, run.problem.size(run.vertices)
        for step in (2**power for power in reversed(range(labels.bit_length()))):
            fewer = labels - step
            if fewer < self._fewest or (pressed := self._pressed(fewer)) is None:
                continue
            problem = self._with_labels(fewer)
            with suppress(VerificationError):
                if (value := problem.value_of(self.instance, pressed)) >= self.distance:
                    labels, bound = fewer, trivial_bound(self.instance.graph, problem.host, fewer)
                    run = replace(
                        run,
                        problem=problem,
                        value=value,
                        labeling=by_vertex(self.instance, pressed),
                        upper_bound=bound.value,
                        bound_source=bound.source,
                        trace=(),
                    )
        return run

    def _with_labels(self, labels: int) -> Problem:
        return replace(self.kind, labels=labels).on(self.instance)

    def _pressed(self, labels: int) -> Labels | None:
        """Scale the best labeling down to so many shared labels."""
        if (best := self._best) is None or best.labeling is None or not self.kind.shared:
            return None
        position = np.fromiter(best.labeling.values(), np.int64) - 1
        return (position * labels // best.problem.size(best.vertices) + 1).astype(np.int32)

    def _seconds_left(self) -> float:
        left = self.started + self.settings.time_limit - time.monotonic()
        return 0.0 if self._ending else max(0.0, left)

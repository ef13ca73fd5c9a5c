"""What the MIP solvers share: the variants, their memory, and the questions to a licence."""

import copy
import time
from abc import abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Self

from cabp_backends import tally
from cabp_backends.backend import OptimizingBackend
from cabp_backends.job import (
    Job,
    LicenseLimit,
    OutOfMemory,
    OutOfTime,
    Reporter,
    SolverError,
    SolverStopped,
)
from cabp_backends.search.calls import search_by_calls
from cabp_backends.search.processes import search_in_processes
from cabp_backends.solvers.common import OptionLimit, SoundOptions
from cabp_backends.solvers.mip.findings import Findings
from cabp_backends.supervisor.run import Ending, Run
from cabp_core.errors import InputError
from cabp_core.graph import Graph
from cabp_core.labeling import Labels
from cabp_core.result import StopReason
from cabp_core.settings import Symmetry
from cabp_models.compact import compact_size, lower_to_compact
from cabp_models.cumulative import (
    CUMULATIVE,
    blocks_to_try,
    cumulative_size,
    lower_to_blocks,
    lower_to_cumulative,
)
from cabp_models.linear import (
    LinearSize,
    Programme,
    linear_size,
    lower_to_assignment,
    lower_to_linear,
)
from cabp_models.lowering import LOWERED
from cabp_models.model import Model

COMPACT, WINDOW = "compact", "window"
_SIZES = {CUMULATIVE: cumulative_size, COMPACT: compact_size, WINDOW: linear_size}

# k is a whole number, so a gap below 1 is none. A relative gap would grow past 1 with k.
ABSOLUTE_GAP = 0.5

# A licence is asked about a model of the real size, but no larger than this, which is far above
# every free edition's limit. Larger takes longer; a refusal of the real model is caught anyway.
_LARGEST_TRIAL = 5000
# From this many labels on, solvers search the compact model for long without any solution.
_LABELS_FOR_A_FIRST_SOLVE = 50
# A solver's first heuristics solve the model over blocks within this time, or nothing soon will.
_SECONDS_FOR_BLOCKS = 1.5

# The 5-cycle, which the labels 1, 3, 5, 2, 4 solve.
_SOLVABLE = Model(Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)]), 1, 2, Symmetry.NONE)

Seat = Any
"""A solver's hold on its licence."""


class MipBackend(SoundOptions, OptimizingBackend):
    variants: ClassVar[tuple[str, ...]] = (CUMULATIVE, COMPACT, WINDOW)
    """Unless one is named, a run takes the first of these that licence and memory allow."""
    paper_variant = WINDOW
    preloads: tuple[str, ...] = (__name__,)
    paradigm = "MIP"
    problem_features = LOWERED
    title: ClassVar[str]
    free_size: ClassVar[int | None] = None
    """A free licence allows so many variables, and as many constraints. Only advice uses it."""
    counts_seats: ClassVar[bool] = False
    """Whether a licence may limit how many processes use it."""

    # Fitted to resident memory early in the search. Higher figures refuse models that would have
    # fitted; lower ones start solvers that the supervisor must then kill.
    process_megabytes: ClassVar[int] = 100
    bytes_per_row_or_variable: ClassVar[int] = 700
    bytes_per_nonzero: ClassVar[int]

    def __init__(self, variant: str | None = None) -> None:
        super().__init__(variant)
        self._candidates = self.variants if variant is None else (self.variant,)

    @abstractmethod
    def optimise(self, seat: Seat, programme: Programme, job: Job, findings: Findings) -> bool:
        """Pass on each solution and, if it maximises, each bound. False if it has no solution.

        True is the solver's word that it has finished, which proves nothing: only bounds do.
        Any other end is a `SolverStopped`.
        """

    def seat(self) -> AbstractContextManager[Seat]:
        """Take the licence, for every model of one job."""
        return nullcontext()

    def licence_allows(self, seat: Seat, variables: int, rows: int) -> bool:
        """Ask the licence, with a model of this size that is trivial to build and solve."""
        return True

    def limitation(self) -> str | None:
        with self.seat() as seat:
            if self.licence_allows(seat, _LARGEST_TRIAL, _LARGEST_TRIAL):
                return None
        size = f"{self.free_size:,}"
        return f"size-limited licence; the free one allows {size} variables and {size} constraints"

    def licence_refuses(self, model: Model) -> bool:
        try:
            with self.seat() as seat:
                self._licensed(seat, model)
        except SolverStopped as refusal:
            return isinstance(refusal, LicenseLimit)
        return False

    def drive(self, run: Run) -> Ending:
        run.check()
        job, cap = run.job(), run.memory_cap_mb
        first = job.model.at(job.model.lowest_k)
        needs = {each: self._among(each).megabytes_needed(first) for each in self._candidates}
        if not (fitting := [variant for variant, needed in needs.items() if needed <= cap]):
            needed = min(needs.values())
            why = f"the model needs about {needed:,.0f} MB, and the memory limit is {cap:,} MB"
            return Ending(StopReason.MEMORY_LIMIT, why)
        solver = self._among(*fitting)
        run.setup(solver.variant)
        # A licensed solver has one process: it takes one seat, and makes good use of threads.
        if solver.variant != COMPACT and self.free_size is None:
            return search_in_processes(run, solver.solve, solver.megabytes_needed)
        job = replace(job, settings=replace(job.settings, memory_limit_mb=cap))
        return run.wait_for(run.start(solver.solve, job))

    def solve(self, job: Job, report: Reporter) -> None:
        findings = Findings(job.model, report, holds_seat=self.counts_seats)
        try:
            with self.seat() as seat:
                solver = self._licensed(seat, job.model)
                report.setup(solver.variant)
                if job.settings.options:
                    solver._try_options(seat, job)
                solver._search(seat, job, findings)
        finally:
            findings.flush()

    def size(self, model: Model) -> LinearSize:
        return _SIZES[self.variant](model)

    def megabytes_needed(self, model: Model) -> float:
        size = self.size(model)
        lines = self.bytes_per_row_or_variable * (size.rows + size.variables)
        return self.process_megabytes + (lines + self.bytes_per_nonzero * size.nonzeros) / 2**20

    def too_large(self, model: Model) -> LicenseLimit:
        size = self.size(model)
        return LicenseLimit(
            f"{size.variables:,} variables and {size.rows:,} constraints are too many for this"
            f" {self.title} licence: install a full one (free for academics), or use highs or scip"
        )

    def _among(self, *variants: str) -> Self:
        solver = copy.copy(self)
        solver.variant, solver._candidates = variants[0], variants
        return solver

    def _licensed(self, seat: Seat, model: Model) -> Self:
        """Return this back end with the first variant that the licence takes."""
        first, solvers = model.at(model.lowest_k), [*map(self._among, self._candidates)]
        for solver in solvers:
            variables, rows, _ = solver.size(first)
            if self.licence_allows(seat, min(variables, _LARGEST_TRIAL), min(rows, _LARGEST_TRIAL)):
                return solver
        raise min(solvers, key=lambda solver: max(solver.size(first)[:2])).too_large(first)

    def _search(self, seat: Seat, job: Job, findings: Findings) -> None:
        model, hint, cap = job.model, job.hint, job.settings.memory_limit_mb
        if self.variant != COMPACT:
            search_by_calls(
                job,
                findings.standing,
                lambda probe, _: self._decide(seat, probe, findings),
                fits=lambda k: not cap or self.megabytes_needed(model.at(k)) <= cap,
            )
            return
        is_hard_to_start = model.n >= _LABELS_FOR_A_FIRST_SOLVE and not model.shared
        if hint is None and model.lowest_k == 1 and is_hard_to_start:
            self._solve(seat, partial(lower_to_assignment, model), job, findings)
            hint = findings.standing().labels
        if not findings.undecided:
            return
        if not self._solve(seat, partial(lower_to_compact, model, hint), job, findings):
            findings.refuted(model.lowest_k)
        if findings.undecided:
            raise self._unfinished(job)

    def _decide(self, seat: Seat, job: Job, findings: Findings) -> None:
        model = job.model
        if self.variant == CUMULATIVE and (blocks := blocks_to_try(model)):
            soon = min(job.deadline, time.monotonic() + _SECONDS_FOR_BLOCKS)
            with suppress(OutOfTime):  # If it has no solution, that proves nothing.
                over_blocks = partial(lower_to_blocks, model, blocks)
                self._solve(seat, over_blocks, replace(job, deadline=soon), findings)
            if model.k not in findings.undecided:
                return
        lower = lower_to_cumulative if self.variant == CUMULATIVE else _lower_to_windows
        if not self._solve(seat, partial(lower, model, job.hint), job, findings):
            findings.refuted(model.k)
        if model.k in findings.undecided:
            raise self._unfinished(job)

    def _solve(
        self, seat: Seat, lower: Callable[[], Programme], job: Job, findings: Findings
    ) -> bool:
        with tally.building():
            programme = lower()
        rows, columns = programme.matrix.shape
        tally.add(variables=int(columns), constraints=int(rows))
        return self.optimise(seat, programme, job, findings)

    def _unfinished(self, job: Job) -> OptionLimit | SolverError:
        if job.settings.options:
            return OptionLimit(self.title, "a gap or tolerance")
        return SolverError(f"{self.title}'s answer holds only within its tolerances")

    def _try_options(self, seat: Seat, job: Job) -> None:
        """Find a bad option before the long build, and an unsound one that no list names."""
        model = _SOLVABLE if self.variant == COMPACT else _SOLVABLE.at(2)
        findings = Findings(model, None)
        with suppress(OptionLimit, OutOfTime, OutOfMemory), tally.ignored():
            self._search(seat, replace(job, model=model, hint=None, logs=False), findings)
        if findings.standing().upper_bound < 2:
            raise InputError(
                f"with these options {self.title} calls a model infeasible that has a solution"
            )


def _lower_to_windows(model: Model, hint: Labels | None) -> Programme:
    return lower_to_linear(model).programme(hint)

"""The one way to run a back end. Solving, spans and confirmations all come here."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from cabp_backends import tally
from cabp_backends.backend import Backend
from cabp_backends.prepare import prepare, uncompiled
from cabp_backends.supervisor.incumbent import Incumbent
from cabp_backends.supervisor.request import RunRequest
from cabp_backends.supervisor.run import Ending, Run, RunOver
from cabp_core.errors import CabpError
from cabp_core.result import Cause, StopReason
from cabp_core.settings import OptionValue


@dataclass(frozen=True)
class Outcome:
    ending: Ending
    best: Incumbent
    causes: tuple[Cause, ...]
    remarks: tuple[str, ...]
    """They say what went wrong without ending the run."""
    variant: str
    solver_parameters: Mapping[str, OptionValue]
    versions: Mapping[str, str]
    """The run has learnt these itself, beside those of `Backend.versions`."""
    statistics: Mapping[str, float]
    seconds: float
    compiling_seconds: float
    """The clock stood still for these, so they are no part of `seconds`."""
    solver_seconds: float
    cpu_seconds: float
    peak_memory_mb: float


@contextmanager
def run_backend(backend: Backend, request: RunRequest) -> Iterator[Outcome]:
    """The file of the bound's proof lasts as long as the context. Only bad input raises."""
    backend.check_model(request.model)
    cold: list[str] = []

    def on_kernels() -> None:
        if request.on_compiling:
            with suppress(CabpError):  # Whoever needs the code meets the error, and reports it.
                prepare(request.on_compiling, request.cancel)
        cold.extend(uncompiled())

    with Run(request, backend.preloads, backend.seeks_evidence, on_kernels) as run:
        ending = _ending_of(lambda: _drive(backend, run))
        if request.settings.polish:
            ending = _polished(run, ending)
        seconds, solver_seconds = run.now() - run.started, run.solver_seconds()
        if ending.reason is StopReason.TIME_LIMIT and run.best.meets(run.best.bound.value):
            ending = Ending(StopReason.PROVED)  # Only the evidence came too late.
        run.stop_all()
        causes = ending.cause, Cause.COMPILING if run.preloaded.intersection(cold) else None
        if log := request.log:
            log.save()
            run.remarks.extend(filter(None, [log.failure]))
        yield Outcome(
            ending,
            run.best,
            causes=tuple(filter(None, causes)),
            remarks=tuple(run.remarks),
            variant=run.variant or backend.variant,
            solver_parameters=run.solver_parameters,
            versions=run.versions,
            statistics=tally.tidied(run.statistics),
            seconds=seconds,
            compiling_seconds=run.started - request.started,
            solver_seconds=min(solver_seconds, seconds),
            cpu_seconds=run.cpu_seconds(),
            peak_memory_mb=run.peak_memory_mb,
        )


def _drive(backend: Backend, run: Run) -> Ending:
    if advice := backend.missing():
        return Ending(StopReason.UNAVAILABLE, advice)
    if run.settings.warm_start:
        from cabp_backends.auto.heuristic import warm_start

        warm_start(run)
    return backend.drive(run)


def _polished(run: Run, ending: Ending) -> Ending:
    """The search's ending stands, unless polishing is interrupted or fails."""
    from cabp_backends.auto.finders.polishing import polish

    if not run.best.value or ending.reason in (StopReason.INTERRUPTED, StopReason.ERROR):
        return ending
    later = _ending_of(lambda: polish(run))
    return ending if later.reason in (None, StopReason.TIME_LIMIT) else later


def _ending_of(work: Callable[[], Ending | None]) -> Ending:
    try:
        return work() or Ending()
    except RunOver as over:
        return over.ending
    except KeyboardInterrupt:
        return Ending(StopReason.INTERRUPTED)
    except OSError as error:
        return Ending(StopReason.ERROR, f"cannot start a solver: {error.strerror or error}")

"""Run one back end on one graph. The command lines, the API and the comparison all come here."""

import platform
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from threading import Event

from cabp_backends.backend import Backend
from cabp_backends.prepare import OnProgress, prepare, uncompiled
from cabp_backends.registry import get_backend
from cabp_backends.supervisor import dask
from cabp_backends.supervisor.run import Ending, Progress, Run, RunOver
from cabp_core.errors import CabpError, InputError
from cabp_core.graph import Instance
from cabp_core.labeling import Labels, by_vertex
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Cause, Result, StopReason
from cabp_core.settings import Settings
from cabp_models.model import Model
from cabp_proofs.bound import trivial_bound
from cabp_proofs.certificate import write_certificate
from cabp_proofs.limits import proof_limit_bytes

LOST_TIME = "compiling took some of the time: `cabp prepare` does it once for all"


def solve(
    instance: Instance,
    backend: str,
    settings: Settings,
    *,
    problem: Problem = PLAIN,
    model: Model | None = None,
    started: float | None = None,
    certificate: Path | None = None,
    scheduler: str | None = None,
    cancel: Event | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_compiling: OnProgress | None = None,
    start_labels: Labels | None = None,
    certify_bound_alone: bool = False,
) -> Result:
    """Solve under the supervisor. Only bad input raises; any other end is a `stop_reason`.

    `model` replaces the one that the problem and the settings describe. `started` is when the
    clock began, on `time.monotonic`, if reading the graph is to count. Setting `cancel`
    interrupts the run. With `on_compiling`, a run that needs kernels compiles them off the clock.
    """
    started = time.monotonic() if started is None else started
    solver = get_backend(backend)
    solver.check_settings(settings)
    if certificate is not None:
        proof_limit_bytes()  # a bad value is refused now, not by a child
    if scheduler is not None:
        if solver.name != "auto" or settings.iterations:
            raise InputError("a scheduler runs the cubes of auto: use auto, without iterations")
        dask.connect(scheduler).close()  # fail before the run, not when its cubes begin
    graph_sha256 = instance.sha256  # now, while the time that it takes still counts
    problem = problem.on(instance)
    model = model or build_model(instance, settings, problem)
    solver.check_model(model)
    cold: list[str] = []

    def on_kernels() -> None:
        if on_compiling:
            with suppress(CabpError):  # whoever needs the code meets the same error, and reports it
                prepare(on_compiling, cancel)
        cold.extend(uncompiled())

    with Run(
        model,
        settings,
        started=started,
        preloads=solver.preloads,
        certificate=certificate,
        scheduler=scheduler,
        cancel=cancel,
        on_progress=on_progress,
        on_kernels=on_kernels,
    ) as run:
        run.start_labels = start_labels
        ending = (_drive_and_polish if settings.polish else _drive)(solver, run)
        seconds, solver_seconds = time.monotonic() - run.started, run.solver_seconds()
        if ending.reason is StopReason.TIME_LIMIT and run.best.reached == run.best.bound.value:
            ending = Ending(StopReason.PROVED)  # only the evidence came too late
        run.stop_all()
        best, causes = run.best, [ending.cause] if ending.cause else []
        if run.preloaded.intersection(cold):
            run.remarks.append(LOST_TIME)
            causes.append(Cause.COMPILING)
        result = Result(
            instance=instance.name,
            vertices=instance.graph.n,
            edges=instance.graph.m,
            graph_sha256=graph_sha256,
            problem=problem,
            backend=backend,
            settings=settings,
            versions=_own_versions() | solver.versions(),
            stop_reason=ending.reason or StopReason.ERROR,
            value=best.reached,
            labeling=None if best.labels is None else by_vertex(instance, best.labels),
            upper_bound=best.bound.value,
            bound_source=best.bound.source,
            seconds=round(seconds, 3),
            solver_seconds=round(min(solver_seconds, seconds), 3),
            peak_memory_mb=round(run.peak_memory_mb, 1),
            trace=tuple(best.trace),
            message="; ".join([ending.message or _describe(ending.reason, run), *run.remarks]),
            cpu_seconds=round(run.cpu_seconds(), 3),
            variant=run.variant or solver.variant or None,
            solver_parameters=run.solver_parameters,
            causes=tuple(causes),
        )
        if certificate is not None and (best.labels is not None or certify_bound_alone):
            try:
                write_certificate(certificate, instance, result, best.bound)
            except InputError as error:  # a full disk must not cost the result
                return replace(result, stop_reason=StopReason.ERROR, message=str(error))
        return result


def blank_result(instance: Instance, problem: Problem, backend: str, settings: Settings) -> Result:
    """That of a run that never began."""
    graph = instance.graph
    bound = trivial_bound(graph, problem.host, problem.size(graph.n))
    return Result(
        instance=instance.name,
        vertices=graph.n,
        edges=graph.m,
        graph_sha256=instance.sha256,
        problem=problem,
        backend=backend,
        settings=settings,
        versions=_own_versions(),
        stop_reason=StopReason.ERROR,
        value=None,
        labeling=None,
        upper_bound=bound.value,
        bound_source=bound.source,
        seconds=0.0,
        peak_memory_mb=0.0,
        trace=(),
        message="",
    )


def build_model(instance: Instance, settings: Settings, problem: Problem = PLAIN) -> Model:
    model = Model.of(instance, problem, settings.symmetry)
    lowest, highest = settings.k_range or (1, model.widest)
    if lowest > model.widest:
        raise InputError(
            f"k cannot be {lowest}: no labels of {instance.name} are over {model.widest} apart"
        )
    return replace(model, lowest_k=lowest, highest_k=min(highest, model.widest))


def _drive_and_polish(solver: Backend, run: Run) -> Ending:
    from cabp_backends.auto.finders import polishing

    kept_back = polishing.SHARE_OF_TIME * run.settings.time_limit
    run.deadline -= kept_back
    ending = _drive(solver, run)
    run.deadline += kept_back
    if run.best.value and ending.reason not in (StopReason.INTERRUPTED, StopReason.ERROR):
        try:
            polishing.polish(run)
        except KeyboardInterrupt:
            return Ending(StopReason.INTERRUPTED)
        except RunOver as over:
            return ending if over.ending.reason is StopReason.TIME_LIMIT else over.ending
    return ending


def _drive(solver: Backend, run: Run) -> Ending:
    if advice := solver.missing():
        return Ending(StopReason.UNAVAILABLE, advice)
    try:
        if run.settings.warm_start:
            from cabp_backends.auto.heuristic import warm_start

            warm_start(run)
        return solver.drive(run)
    except RunOver as over:
        return over.ending
    except KeyboardInterrupt:
        return Ending(StopReason.INTERRUPTED)
    except OSError as error:
        return Ending(StopReason.ERROR, f"cannot start a solver: {error.strerror or error}")


def _describe(reason: StopReason | None, run: Run) -> str:
    value, bound = run.best.value, run.best.bound.value
    state = f"the optimum is between {value} and {bound}"
    state = "no labeling was found" if run.best.labels is None else state
    match reason:
        case StopReason.PROVED:
            return f"{value} is optimal"
        case StopReason.RANGE_EXHAUSTED:
            return f"the range {run.model.lowest_k}..{run.model.highest_k} is exhausted; {state}"
        case None:
            return "the solver finished without proving its answer or reaching a limit"
        case StopReason.INTERRUPTED:
            return f"interrupted; {state}"
        case StopReason.TIME_LIMIT if run.settings.options and run.deadline - run.now() > 1:
            return f"stopped at a time limit set by its options; {state}"
        case _:
            return f"stopped at the {reason.replace('_', ' ')}; {state}"


@cache
def _own_versions() -> dict[str, str]:
    return {"cabp": metadata.version("cabp"), "python": platform.python_version()}

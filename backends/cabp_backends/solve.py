"""Run one back end on one graph, and make a `Result` of what it found."""

import json
import platform
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from threading import Event

from cabp_backends import tally
from cabp_backends.registry import code_of, get_backend
from cabp_backends.running import Outcome, run_backend
from cabp_backends.supervisor import dask
from cabp_backends.supervisor.log import Log, open_log
from cabp_backends.supervisor.request import OnCompiling, Progress, RunRequest
from cabp_backends.supervisor.secrets import shown
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.labeling import by_vertex
from cabp_core.output import make_folder
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Cause, Result, Status, StopReason
from cabp_core.settings import Settings
from cabp_models.model import Model
from cabp_proofs.bound import Bound, trivial_bound
from cabp_proofs.certificate import outranks, write_certificate
from cabp_proofs.limits import proof_limit_bytes

KEPT_CERTIFICATE = "this run settles nothing, so the certificate that was there is kept"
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
    log: Path | None = None,
    scheduler: str | None = None,
    cancel: Event | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    on_compiling: OnCompiling | None = None,
) -> Result:
    """Only bad input raises. Any other end is a `stop_reason`.

    `model` replaces the one that the problem and the settings describe. `RunRequest` explains the
    keywords that follow it.
    """
    started = time.monotonic() if started is None else started
    solver = get_backend(backend)
    solver.check_settings(settings)
    if scheduler is not None:
        if solver.name != "auto" or settings.iterations:
            raise InputError("a scheduler runs the cubes of auto: use auto, without iterations")
        dask.connect(scheduler).close()  # It should fail now, and not when the cubes begin.
    blank = blank_result(instance, problem.on(instance), backend, settings)
    if certificate:
        make_folder(certificate)
    request = RunRequest(
        model or build_model(instance, settings, blank.problem),
        settings,
        started=started,
        certify=certificate is not None,
        certificate=certificate,
        scheduler=scheduler,
        cancel=cancel,
        on_progress=on_progress,
        on_compiling=on_compiling,
    )
    solver.check_model(request.model)  # A refusal must not cost the log of an earlier run.
    with open_log(log, settings.options) as opened:
        return carry_out(replace(request, log=opened), backend, instance, blank)[0]


def carry_out(
    request: RunRequest,
    backend: str,
    instance: Instance,
    blank: Result,
    *,
    certify_bound_alone: bool = False,
) -> tuple[Result, Outcome]:
    """Fill in the blank result, and write the certificate unless the status is unknown."""
    solver = get_backend(backend)
    if request.certify:
        proof_limit_bytes()  # A bad value is refused now, and not by a child.
    if log := request.log:
        _introduce(log, blank, solver.versions())
    with run_backend(solver, request) as outcome:
        best, ending = outcome.best, outcome.ending
        lost_time = [LOST_TIME] if Cause.COMPILING in outcome.causes else []
        result = replace(
            blank,
            versions={**blank.versions, **solver.versions(), **outcome.versions},
            stop_reason=ending.reason or StopReason.ERROR,
            value=best.reached,
            labeling=None if best.labels is None else by_vertex(instance, best.labels),
            upper_bound=best.bound.value,
            bound_source=best.bound.source,
            seconds=round(outcome.seconds, 3),
            solver_seconds=round(outcome.solver_seconds, 3),
            cpu_seconds=round(outcome.cpu_seconds, 3),
            peak_memory_mb=round(outcome.peak_memory_mb, 1),
            trace=tuple(best.trace),
            message="; ".join([_describe(outcome, request), *outcome.remarks, *lost_time]),
            variant=outcome.variant or None,
            solver_parameters=outcome.solver_parameters,
            causes=outcome.causes,
            statistics=outcome.statistics,
        )
        has_news = result.status is not Status.UNKNOWN or certify_bound_alone
        if request.certificate and outranks(request.certificate, result.to_json()):
            result = replace(result, message=f"{result.message}; {KEPT_CERTIFICATE}")
        elif request.certificate and has_news:
            bound = best.bound
            if not solver.vouches_for_proofs(request.settings):
                bound, remark = _vetted(bound, request)
                result = replace(result, message="; ".join(filter(None, [result.message, remark])))
            try:
                write_certificate(request.certificate, instance, result, bound)
            except InputError as error:  # A full disk must not cost the result.
                if not certify_bound_alone:  # A span goes on, and misses the file at its end.
                    result = replace(result, stop_reason=StopReason.ERROR, message=str(error))
    if log:
        log.say(
            f"the run ends as {result.stop_reason} after {result.seconds:.2f} s: {result.message}"
        )
        log.say(f"statistics: {tally.in_words(result.statistics) or 'none'}")
    return result, outcome


def _vetted(bound: Bound, request: RunRequest) -> tuple[Bound, str]:
    """Drop a proof that would make the certificate fail. The check has a time limit of its own."""
    from cabp_backends.checker import Checker

    lacks = "the bound is the program's word, as it wrote no DRAT proof that we can check"
    if bound.proof is None:
        return bound, lacks if bound.witness is None else ""
    limits = Settings(request.settings.time_limit, 1, request.settings.memory_limit_mb)
    check = RunRequest(request.model, limits, cancel=request.cancel)
    with run_backend(Checker(bound), check) as outcome:
        ending = outcome.ending
    if ending.reason is StopReason.ERROR:
        return replace(bound, witness=None, proof=None), f"{lacks} ({ending.message})"
    return (
        bound,
        "" if ending.reason is None else "the proof is kept unchecked: cabp verify checks it",
    )


def _introduce(log: Log, blank: Result, versions: Mapping[str, str]) -> None:
    settings = blank.settings
    options = {name: shown(name, value) for name, value in settings.options.items()}
    log.say(f"{blank.backend} on {blank.instance}, {blank.problem}")
    log.say(f"settings: {json.dumps(settings.to_json() | {'options': options})}")
    log.say(f"versions: {json.dumps({**blank.versions, **versions})}")
    log.save()


def blank_result(instance: Instance, problem: Problem, backend: str, settings: Settings) -> Result:
    """Make the result of a run that has not begun."""
    graph = instance.graph
    bound = trivial_bound(graph, problem.host, problem.size(graph.n))
    return Result(
        instance=instance.name,
        vertices=graph.n,
        edges=graph.m,
        graph_sha256=instance.sha256,
        problem=problem,
        backend=str(backend),
        settings=settings,
        versions=own_versions() | code_of(backend),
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
    lowest, highest = settings.k_range or (model.lowest_k, model.highest_k)
    if lowest > model.widest:
        raise InputError(
            f"k cannot be {lowest}: no labels of {instance.name} are over {model.widest} apart"
        )
    return replace(model, lowest_k=lowest, highest_k=max(lowest, min(highest, model.highest_k)))


def _describe(outcome: Outcome, request: RunRequest) -> str:
    best, ending, model, settings = outcome.best, outcome.ending, request.model, request.settings
    if ending.message or ending.reason is None:
        return ending.in_words()
    state = f"the optimum is between {best.value} and {best.bound.value}"
    state = "no labeling was found" if best.labels is None else state
    match ending.reason:
        case StopReason.PROVED if best.labels is None:
            return "no labeling meets the constraints"
        case StopReason.PROVED:
            return f"{best.value} is optimal"
        case StopReason.RANGE_EXHAUSTED:
            return f"the range {model.lowest_k}..{model.highest_k} is exhausted; {state}"
        case StopReason.TIME_LIMIT if (
            settings.options and outcome.seconds < settings.time_limit - 1
        ):
            return f"stopped at a time limit set by its options; {state}"
        case _:
            return f"{ending.in_words()}; {state}"


@cache
def own_versions() -> dict[str, str]:
    return {"cabp": metadata.version("cabp"), "python": platform.python_version()}

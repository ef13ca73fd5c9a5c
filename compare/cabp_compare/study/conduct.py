"""Make a study's runs and confirmations, cross-check them, and write its outputs."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

from cabp_backends.prepare import prepare
from cabp_compare.confirming.optima import requests_for
from cabp_compare.confirming.request import Request
from cabp_compare.plan.licences import licence_refusals, open_alternatives
from cabp_compare.plan.runs import PlannedRun
from cabp_compare.report.outputs import write_outputs
from cabp_compare.running.cluster import connect
from cabp_compare.running.display import Display
from cabp_compare.running.place import Place, ThisMachine
from cabp_compare.running.sweep import run_sweep
from cabp_compare.store.folder import Store
from cabp_compare.store.task import Task
from cabp_compare.study.request import Audience, StudyRequest
from cabp_compare.study.result import Study
from cabp_compare.tables.findings import Findings
from cabp_core.errors import CabpError
from cabp_instances.formats.source import Routine
from cabp_proofs.limits import proof_limit_bytes


class Conductor:
    """Making one finds all bad input, and only `run` starts a solver."""

    def __init__(self, request: StudyRequest, folder: Path, audience: Audience) -> None:
        self._request, self._audience = request, audience
        self._confirming = request.confirmation_settings
        if request.certificates:
            proof_limit_bytes()  # A bad value is refused now, and not by every run.
        files = folder.absolute() if request.certificates or request.logs else None
        self._plan = [
            replace(
                run, folder=files, keeps_certificate=request.certificates, keeps_log=request.logs
            )
            for run in request.plan
        ]
        self._confirmations: list[Request] = []
        self._store = Store(folder, audience.notify)
        for name in request.overruled:
            audience.notify(f"warning: {name} is varied, so the one value given for it is not used")
        if request.scheduler is None:  # A cluster's licences are its workers' own.
            self._tell_licence_limits()

    def run(self, cancel: Event, *, writes_outputs: bool = True) -> Study:
        """Ctrl-C, or setting `cancel`, stores what the runs under way have found."""
        error = None
        with self._place() as place:
            try:
                self._sweep(place, cancel)
            except CabpError as failure:
                error = str(failure)
                self._audience.notify(f"error: {error}")
            except KeyboardInterrupt:
                if cancel.is_set():
                    raise
                cancel.set()
        self._store.name_columns({run: run.name for run in self._plan if run.name})
        tasks, draw = (self._plan, self._confirmations), self._request.draw
        if writes_outputs:
            found = report(self._store, self._audience, draw, cancel, tasks)
        else:
            found = checked_findings(self._store, self._audience).about(self._store, *tasks)
        folder = self._store.folder if writes_outputs else None
        return Study(found, folder, self._request.graphs, cancel.is_set(), error)

    def _place(self) -> AbstractContextManager[Place]:
        request = self._request
        if request.scheduler is None:
            return nullcontext(ThisMachine(request.jobs or 1))
        return connect(request.scheduler, request.jobs, request.worker_wait, self._audience.notify)

    def _sweep(self, place: Place, cancel: Event) -> None:
        request, audience = self._request, self._audience
        seat_wait = request.seat_wait if request.jobs or request.scheduler else 0

        def carry_out(tasks: Sequence[Task[Any]], place: Place, noun: str) -> None:
            display = Display(audience.notify, noun, live=audience.live, on_count=audience.on_count)
            run_sweep(tasks, self._store, place, display, cancel, audience.command, seat_wait)

        if request.scheduler is None:  # On a cluster, each worker compiles for itself.
            prepare(audience.on_compiling, cancel)
        carry_out(self._plan, place, "run")
        if request.confirm and not cancel.is_set():
            self._confirmations = requests_for(
                self._plan,
                self._store.results(),
                self._confirming,
                even_if_hopeless=request.confirm_limit is not None,
                retry=audience.retry,
            )
        if self._confirmations:
            threads = max(run.settings.threads for run in self._plan)
            carry_out(self._confirmations, place.for_one_thread_each(threads), "confirmation")

    def _tell_licence_limits(self) -> None:
        notify = self._audience.notify
        refusals = licence_refusals(self._store.unfinished(self._plan))
        for refusal in refusals.values():
            notify(refusal)
        backends = [column.backend for column in self._request.columns]
        for solver, kind in open_alternatives(refusals, backends).items():
            notify(f"{solver} is a {kind} solver without that limit. To add it:")
            notify(f"  {self._audience.adding(solver)}")


def report(
    store: Store,
    audience: Audience,
    draw: Sequence[str],
    cancel: Event,
    tasks: tuple[Sequence[PlannedRun], Sequence[Request]] | None = None,
) -> Findings:
    """Write the whole folder's outputs. Show and return the findings on the tasks, or on all."""
    notify = audience.notify
    with store.outputs_lock:
        whole = Findings.of_folder(store)
        own = whole.about(store, *tasks) if tasks else whole
        if not whole.comparison.rows:
            return own
        try:
            if own.comparison.rows:
                audience.show(own)
        finally:  # The files are written also when nobody reads the tables to their end.
            _tell_faults(whole, audience)
            if advice := write_outputs(store, whole, draw, cancel):
                notify(f"note: {advice}")
    verdict = "FAILED, so do not use these results" if whole.check.contradictions else "passed"
    notify(Routine(f"cross-check {verdict}; tables and report: {store.folder / 'report.html'}"))
    return own


def checked_findings(store: Store, audience: Audience) -> Findings:
    """The findings on a whole folder, to which nothing is written."""
    found = Findings.of_folder(store)
    _tell_faults(found, audience)
    return found


def _tell_faults(found: Findings, audience: Audience) -> None:
    for contradiction in found.check.contradictions:
        audience.notify(f"CONTRADICTION: {contradiction}")
    if unchecked := found.check.unchecked:
        audience.notify(f"not recounted, as the graph is not stored: {', '.join(unchecked)}")

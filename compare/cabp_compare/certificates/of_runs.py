"""Checking the certificates that a results folder keeps for its runs."""

import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from cabp_backends.parallel_checker import OnChecked, ParallelChecker
from cabp_compare.store.folder import Store
from cabp_compare.store.stored_run import StoredRun
from cabp_compare.wording import counted
from cabp_core.errors import CabpError, InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.result import Status
from cabp_core.terminal import printable
from cabp_core.verification import Evidence
from cabp_instances.formats.source import Routine
from cabp_proofs.check import check_certificate
from cabp_proofs.checker import Checker

_SECONDS_BETWEEN_NEWS = 30.0


def evidence_for(
    run: StoredRun, instance: Instance, certificate: Path, checker: Checker
) -> Evidence:
    """Raises `VerificationError` unless the certificate holds, and says what the run says."""
    found = check_certificate(instance, certificate, checker=checker)
    stated = -1 if run.value is None else run.value, run.upper_bound, run.problem.on(instance)
    if (found.value, found.upper_bound, found.problem) != stated:
        raise VerificationError("the certificate is of another run")
    return found.evidence or Evidence.SOLVER


def telling(notify: Callable[[str], object], name: str) -> OnChecked:
    """A long check gives a sign of life now and then."""
    told = time.monotonic()

    def tell(passed: int, count: int) -> None:
        nonlocal told
        if time.monotonic() - told >= _SECONDS_BETWEEN_NEWS:
            told = time.monotonic()
            notify(Routine(f"{name}: checked {passed:,} of {count:,} parts of the proof"))

    return tell


def check_certificates(
    store: Store, notify: Callable[[str], object], say: Callable[[str], object]
) -> bool:
    """`say` what the optima rest on. False if a certificate fails, or cannot be checked."""
    runs = store.results()
    certified = [run for run in runs if run.certificate]
    if not certified:
        raise InputError(
            f"{store.folder} has no certificates: repeat its command with --certificates"
        )
    # Equal graphs share a certificate, which is checked once if their lines agree.
    checked: dict[object, Evidence | None] = {}
    optima = Counter(Evidence.SOLVER for run in runs if run.is_settled and not run.certificate)
    for number, run in enumerate(certified, 1):
        claim = run.certificate, run.graph_sha256, run.problem, run.value, run.upper_bound
        if claim not in checked:
            started = time.monotonic()
            checker = ParallelChecker(on_progress=telling(notify, run.instance))
            checked[claim] = _checked(run, store, checker, say)
            notify(
                Routine(
                    f"[{number}/{len(certified)}] {run.instance} {run.backend}:"
                    f" {checked[claim] or 'FAILED'}"
                    f" ({run.bound_source}, {time.monotonic() - started:.1f} s)"
                )
            )
        if evidence := checked[claim]:
            optima[evidence] += run.is_settled
    has_infeasible = any(run.status is Status.INFEASIBLE for run in runs)
    settled = "optimal or infeasible" if has_infeasible else "optimal"
    failures = sum(evidence is None for evidence in checked.values())
    say(
        f"{counted(len(checked), 'certificate')}, {failures} failed."
        f" Of {counted(len(runs), 'run')}, {optima.total()} are {settled}:"
        f" {optima[Evidence.CHECKED]} checked, {optima[Evidence.THEOREM]} by a cited theorem,"
        f" {optima[Evidence.SOLVER]} a solver's word"
    )
    return not failures


def _checked(
    run: StoredRun, store: Store, checker: Checker, say: Callable[[str], object]
) -> Evidence | None:
    try:
        if not (instance := store.instance(run.instance, run.graph_sha256)):
            raise InputError("its graph is not stored; the command that made the run restores it")
        return evidence_for(run, instance, store.folder / str(run.certificate), checker)
    except CabpError as error:
        say(printable(f"FAILED {run.certificate}: {error}"))
        return None

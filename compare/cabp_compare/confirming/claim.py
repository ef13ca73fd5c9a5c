"""Confirm one claim with several back ends, side by side."""

import tempfile
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event

from cabp_backends.prepare import KERNELS, prepare
from cabp_backends.registry import get_backend
from cabp_backends.supervisor.request import OnCompiling
from cabp_compare.confirming.request import Request
from cabp_compare.running.display import Display
from cabp_compare.running.ledger import Ledger
from cabp_compare.running.place import ThisMachine
from cabp_compare.running.scheduler import carry_out
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.machine import Machine
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.output import copy_into, make_folder
from cabp_core.problem import Problem
from cabp_core.result import StopReason
from cabp_core.settings import Settings
from cabp_proofs.certificate import INDEX


@dataclass(frozen=True)
class Claim:
    """A labeling whose value has been recounted, and the upper bound that comes with it."""

    problem: Problem
    labeling: Mapping[Hashable, int] | None
    value: int
    """It is -1, as is the bound, for the claim that there is no labeling."""
    upper_bound: int | None


def confirm_claim(
    instance: Instance,
    claim: Claim,
    backends: Sequence[str],
    settings: Settings,
    cancel: Event | None = None,
    notify: Callable[[str], object] = lambda _: None,
    compiling: OnCompiling | None = None,
    certificate: Path | None = None,
) -> list[Confirmation]:
    """An answer from each back end, in this order. They share out `settings.threads`.

    If `compiling` is given, what they need is compiled before their clocks start, and it is told.
    The folder `certificate` gets the first refutation that was checked, unless one is contradicted.
    """
    if not backends:
        raise InputError("name at least one back end to confirm with")
    distinct = dict.fromkeys(backends)
    threads = min(settings.threads, Machine.here().cores)
    at_once = min(threads, len(distinct))
    share = replace(settings, threads=threads // at_once)
    requests = [
        Request.of(instance, claim.problem, backend, share, claim.value, claim.labeling)
        for backend in distinct
    ]
    if certificate is None:
        found = _answers(requests, claim, at_once, cancel, notify, compiling)
        return [found[backend] for backend in backends]
    make_folder(certificate)
    with tempfile.TemporaryDirectory(prefix="cabp-") as scratch:
        drafts = [Path(scratch, str(number)) for number in range(len(requests))]
        requests = [
            replace(each, certificate=own) for each, own in zip(requests, drafts, strict=True)
        ]
        found = _answers(requests, claim, at_once, cancel, notify, compiling)
        if any(answer.contradiction for answer in found.values()):
            notify(f"{certificate} gets no certificate, as there is a contradiction")
        elif draft := next((each for each in drafts if (each / INDEX).exists()), None):
            copy_into(certificate, draft)
        else:
            notify(
                f"{certificate} gets no certificate, as no proof was checked; only sat writes one"
            )
    return [found[backend] for backend in backends]


def _answers(
    requests: Sequence[Request],
    claim: Claim,
    at_once: int,
    cancel: Event | None,
    notify: Callable[[str], object],
    compiling: OnCompiling | None,
) -> dict[str, Confirmation]:
    ledger = Ledger()
    display = Display(notify, "confirmation", len(requests))
    with suppress(KeyboardInterrupt):
        needed = {module for each in requests for module in get_backend(each.solver).preloads}
        if compiling and needed.intersection(KERNELS):
            prepare(compiling, cancel)
        carry_out(requests, ledger, ThisMachine(at_once), display, cancel or Event())
    found = {
        request.backend: ledger.answers.get(request)
        or request.failure("interrupted", StopReason.INTERRUPTED)
        for request in requests
    }
    return {name: _judged(each, claim, list(found.values())) for name, each in found.items()}


def _judged(answer: Confirmation, claim: Claim, others: Sequence[Confirmation]) -> Confirmation:
    better = answer.better_value
    if better is not None and claim.value < 0:
        why = f"{answer.backend} reaches {better}, but the claim is that there is no labeling"
        return replace(answer, contradiction=why)
    if better and claim.upper_bound is not None and better > claim.upper_bound:
        what = "optimum" if claim.upper_bound == claim.value else "upper bound"
        why = f"{answer.backend} reaches {better}, above the claimed {what} {claim.upper_bound}"
        return replace(answer, contradiction=why)
    finders = (each for each in others if each.better_value is not None)
    if answer.refutes and (finder := next(finders, None)):
        why = (
            f"{answer.backend} refutes {answer.value + 1},"
            f" but {finder.backend} reaches {finder.better_value}"
        )
        return replace(answer, contradiction=why)
    return answer

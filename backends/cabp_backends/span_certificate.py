"""Saving a span's certificate, so that neither the answer nor an earlier certificate is lost."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cabp_backends.solve import KEPT_CERTIFICATE
from cabp_backends.supervisor.processes.janitor import scratch_folder
from cabp_core.errors import InputError
from cabp_core.output import copy_into
from cabp_core.result import StopReason
from cabp_core.span import SpanResult
from cabp_proofs.certificate import INDEX, outranks
from cabp_proofs.span import BELOW, write_span


def certified(found: SpanResult, refutation: Path | None, folder: Path) -> SpanResult:
    """`refutation` is the certificate of the step below the lower bound. It is moved."""
    if outranks(folder, found.to_json()):
        return _with(found, message=f"{found.result.message}; {KEPT_CERTIFICATE}")
    try:
        with scratch_folder() as draft:
            if refutation is not None:
                if not (refutation / INDEX).exists():
                    raise InputError(f"cannot write {folder}: no room was left for its proof")
                refutation.rename(draft / BELOW)
            write_span(draft, found)
            copy_into(folder, draft)
    except (InputError, OSError) as error:
        return _with(found, stop_reason=StopReason.ERROR, message=str(error))
    return found


def _with(found: SpanResult, **changes: Any) -> SpanResult:
    return replace(found, result=replace(found.result, **changes))

"""A record's certificate: from its shipped witness, or with its proof made again."""

import gzip
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from cabp_backends.hall.attempt import SOURCE as HALL
from cabp_backends.hall.attempt import HallAttempt
from cabp_backends.solve import blank_result
from cabp_backends.solvers.sat.attempt import Attempt
from cabp_backends.supervisor.processes.janitor import scratch_folder
from cabp_core.errors import CabpError, VerificationError
from cabp_core.graph import Instance
from cabp_core.output import make_folder
from cabp_core.result import Result, StopReason
from cabp_core.settings import Settings
from cabp_instances.records import Backing, Record, Witness
from cabp_models.model import Model
from cabp_proofs import cubes
from cabp_proofs.bound import Bound
from cabp_proofs.certificate import write_certificate
from cabp_proofs.check import in_certificate_order
from cabp_proofs.limits import PROOF_LIMIT_VARIABLE
from cabp_proofs.questions import Question
from cabp_proofs.sources import SOURCES

_SECONDS_BETWEEN_REPORTS = 5.0


class NotRebuilt(CabpError):
    pass


def write_record_certificate(
    folder: Path,
    instance: Instance,
    record: Record,
    witness: Witness | None,
    notify: Callable[[str], object],
) -> None:
    record.verify(instance)
    make_folder(folder)  # before a rebuild, not after it
    ordered = in_certificate_order(instance, vars(witness)) if witness else instance
    if witness and record.evidence is Backing.REBUILT:
        with rebuilt_bound(instance, record, witness, notify) as bound:
            write_certificate(folder, ordered, _as_result(instance, record), bound)
        return
    bound = Bound(record.upper_bound, record.bound_source, host=record.host)
    with scratch_folder() as scratch:
        if witness:
            bound = replace(bound, witness=witness.argument)
        if witness and witness.proof:
            proof = scratch / "proof.drat"
            proof.write_bytes(gzip.decompress(witness.proof))
            bound = replace(bound, proof=proof)
        write_certificate(folder, ordered, _as_result(instance, record), bound)


def recipe_of(witness: Witness) -> Witness:
    """Without what a rebuild finds again: the proof, and the lemmas of a Hall search."""
    argument = {key: value for key, value in witness.argument.items() if key != "lemmas"}
    return replace(witness, argument=argument, proof=None)


@contextmanager
def rebuilt_bound(
    instance: Instance,
    record: Record,
    recipe: Witness,
    notify: Callable[[str], object],
    time_limit: float = math.inf,
) -> Iterator[Bound]:
    """Refute the recipe's formula. The proof's file lasts as long as the context."""
    if record.bound_source == cubes.SOURCE:
        raise NotRebuilt(
            f"{record.name}: the proof is too large to ship or to rebuild here."
            f" This writes it again, in cubes: {record.bound_command}"
        )
    subject = f"{record.name}: rebuilding the proof of the bound {record.upper_bound}"
    notify(f"{subject} ({record.bound_source})")
    started = reported = time.monotonic()
    ordered = in_certificate_order(instance, vars(recipe))
    attempt = _attempt(Model.of(ordered, record.problem), record, recipe)
    while (satisfiable := attempt.step()) is None:
        if (now := time.monotonic()) - started > time_limit:
            raise NotRebuilt(f"{subject} takes more than {time_limit:g} s")
        if now - reported >= _SECONDS_BETWEEN_REPORTS:
            reported = now
            notify(f"{subject}, {now - started:.0f} s so far")
    if satisfiable:
        raise VerificationError(f"{subject} failed: its formula has a solution")
    bound = attempt.refutation()
    if bound.proof is None:
        raise NotRebuilt(f"{subject} gave too large a proof: raise {PROOF_LIMIT_VARIABLE}")
    try:
        notify(f"{record.name}: rebuilt in {time.monotonic() - started:.1f} s")
        yield bound
    finally:
        bound.proof.unlink()


def _attempt(model: Model, record: Record, recipe: Witness) -> Attempt | HallAttempt:
    if record.bound_source == HALL:
        symmetry = dict(recipe.argument)
        return HallAttempt(model.at(symmetry.pop("k")), symmetry, certify=True, seed=recipe.seed)
    question = SOURCES[record.bound_source].derive(model, **recipe.argument)
    if not isinstance(question, Question):
        raise VerificationError(f"the record of {record.name} names no formula to refute")
    return Attempt(question, certify=True, seed=recipe.seed)


def _as_result(instance: Instance, record: Record) -> Result:
    optimal = record.value == record.upper_bound
    return replace(
        blank_result(instance, record.problem, "records", Settings()),
        instance=record.name,
        stop_reason=StopReason.PROVED if optimal else StopReason.TIME_LIMIT,
        value=record.value,
        labeling=record.labeling,
        upper_bound=record.upper_bound,
        bound_source=record.bound_source,
        message=f"the labeling is from `{record.value_command}`,"
        f" and the bound from `{record.bound_command}`",
    )

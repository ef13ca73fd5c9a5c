"""Check results folders of `cabp-compare`, and merge what is better into the shipped records.

cabp-compare --backends auto --dataset both --shuffle --certificates --out run
python -m benchmarks.update_records run

Each labeling is recounted, each bound is held against the literature and the records, and the
certificate of each bound that is taken is checked. If anything fails, nothing is written.

A higher value wins. A tighter bound wins, and between equal bounds the one with stronger backing.
A bound without a certificate enters as a solver's word.

A proof ships if it packs into 50 kB with its witness and, for a generated graph, is checked within
a second, since the tests check every such witness. Any other ships as a recipe, if that rebuilds it
within --rebuild-limit seconds.
"""

import argparse
import json
import sys
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from cabp.cli.common import ExitCode, notice, run_command
from cabp_backends.hall.attempt import SOURCE as HALL
from cabp_backends.parallel_checker import ParallelChecker
from cabp_backends.registry import in_variant
from cabp_compare.analysis.cross_check import cross_check
from cabp_compare.certificates.of_records import NotRebuilt, rebuilt_bound, recipe_of
from cabp_compare.certificates.of_runs import evidence_for, telling
from cabp_compare.store.folder import Store
from cabp_compare.store.stored_run import StoredRun
from cabp_core.errors import VerificationError
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.result import StopReason
from cabp_core.settings import Host, Settings
from cabp_core.verification import Evidence
from cabp_instances.catalogue import entries
from cabp_instances.locate import load_named
from cabp_instances.records import (
    RECORDS_FILE,
    Backing,
    Record,
    Witness,
    read_records,
    write_records,
    write_witness,
)
from cabp_proofs.certificate import INDEX, PROOF

# A larger proof ships as its recipe. More makes more certificates instant, and the package larger.
MOST_SHIPPED_BYTES = 50_000
# So does one of a generated graph that takes longer to check, as the tests check each of those.
MOST_SECONDS_TO_CHECK = 1.0
_DEFAULT_REBUILD_SECONDS = 300.0

Key = tuple[str, Host]


class Merger:
    """Holds one record for each graph and host, which all of the graph's names get."""

    def __init__(self, records: Iterable[Record], rebuild_limit: float) -> None:
        self._rebuild_limit = rebuild_limit
        self._best: dict[Key, Record] = {}
        self.witnesses: dict[Key, tuple[Record, Witness | None]] = {}
        """Of the bounds that have changed."""
        self.improved: Counter[str] = Counter()
        for record in records:
            self._best[_key(record)] = _better_of(self._best.get(_key(record), record), record)

    def offer(self, result: StoredRun, instance: Instance, folder: Path) -> None:
        labeling = result.labeling or {}
        command = command_of(result)
        new = Record(
            name=result.instance,
            graph_sha256=result.graph_sha256,
            value=result.value or 0,
            value_command=command,
            upper_bound=result.upper_bound,
            bound_source=result.bound_source,
            bound_command=command,
            labels=[labeling[str(vertex)] for vertex in range(1, instance.graph.n + 1)],
            host=result.problem.host,
            bound_seconds=result.bound_seconds,
        )
        new.verify(instance)
        old, witness = self._best.get(_key(new)), None
        could_be = replace(new, evidence=Backing.CHECKED)
        if result.certificate and (old is None or _surety(could_be) > _surety(old)):
            new, witness = self._backed(new, result, instance, folder / result.certificate)
        if old is None or _surety(new) > _surety(old):
            self.witnesses[_key(new)] = new, witness
            self.improved["bounds"] += 1
        self.improved["values"] += old is None or new.value > old.value
        self._best[_key(new)] = _better_of(old or new, new)
        self._best[_key(new)].verify(instance)

    def records(self) -> list[Record]:
        return [
            replace(self._best[entry.graph_sha256, host], name=name)
            for host in Host
            for name, entry in entries().items()
            if (entry.graph_sha256, host) in self._best
        ]

    def _backed(
        self, record: Record, result: StoredRun, instance: Instance, folder: Path
    ) -> tuple[Record, Witness | None]:
        """The record with what its certificate backs it with, once that is checked."""
        checker = ParallelChecker(on_progress=telling(notice, record.name))
        started = time.process_time()
        evidence = evidence_for(result, instance, folder, checker)
        seconds = time.process_time() - started + checker.cpu_seconds
        notice(f"{record.name}: {evidence} ({record.bound_source}, {seconds:.1f} s)")
        if evidence is Evidence.SOLVER:
            return record, None
        index = json.loads((folder / INDEX).read_bytes())
        as_it_came = replace(record, evidence=Backing.REBUILT)
        if in_cubes := index["witness"].pop("cubes", None):  # rebuilt as one refutation, if it can
            record = replace(record, bound_source=HALL)
        proof = (folder / PROOF).read_bytes() if (folder / PROOF).exists() else None
        witness = Witness(index["witness"], index["vertex_order"], result.settings.seed, proof)
        slow = seconds > MOST_SECONDS_TO_CHECK and not entries()[record.name].file
        if not (in_cubes or (proof and (slow or _is_large(witness, proof)))):
            return replace(record, evidence=Backing(str(evidence))), witness
        recipe = recipe_of(witness)
        try:
            with rebuilt_bound(instance, record, recipe, notice, self._rebuild_limit):
                return replace(record, evidence=Backing.REBUILT), recipe
        except NotRebuilt as error:
            if in_cubes:
                notice(f"{error}, so the record has the command that rebuilds its cubes")
                return as_it_came, recipe
            notice(f"{error}, so it counts as a solver's word")
            return record, None


def command_of(result: StoredRun) -> str:
    settings = result.settings
    words = ["cabp-compare", result.instance]
    words += [] if result.problem.is_plain else [f"--host {result.problem.host}"]
    words += [f"--backends {in_variant(result.backend, result.variant)}"]
    words += [f"--time-limit {settings.time_limit:g}", f"--threads {settings.threads}"]
    for name in ("symmetry", "search", "iterations"):
        if getattr(settings, name) != getattr(Settings(), name):
            words.append(f"--{name} {getattr(settings, name)}")
    words += ["--k-range {}..{}".format(*settings.k_range)] if settings.k_range else []
    words += ["--warm-start"] * settings.warm_start
    words += [f"--option {name}={value}" for name, value in settings.options.items()]
    words += ["--shuffle"] * (result.shuffle is not None)
    words += ["--certificates"] * bool(result.certificate)
    return " ".join([*words, f"--seed {settings.seed}"])


def _key(record: Record) -> Key:
    return record.graph_sha256, record.host


def _surety(record: Record) -> tuple[int, int]:
    """A tighter bound is better, and then one with stronger backing."""
    return -record.upper_bound, record.evidence.strength


def _better_of(old: Record, new: Record) -> Record:
    surer = max(old, new, key=_surety)
    return replace(
        max(old, new, key=lambda record: record.value),
        upper_bound=surer.upper_bound,
        bound_source=surer.bound_source,
        bound_command=surer.bound_command,
        bound_seconds=surer.bound_seconds,
        evidence=surer.evidence,
    )


def _is_large(witness: Witness, proof: bytes) -> bool:
    room = MOST_SHIPPED_BYTES - len(proof)
    return room < 0 or len(witness.packed()) > room


def _is_eligible(result: StoredRun) -> bool:
    """About a benchmark's own graph, with nothing but the host to its problem."""
    entry = entries().get(result.instance)
    return (
        entry is not None
        and entry.graph_sha256 == result.graph_sha256
        and result.problem == Problem(result.problem.host)
        and result.value is not None
        and result.stop_reason is not StopReason.ERROR
    )


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="DIR")
    add(
        "--rebuild-limit",
        type=float,
        default=_DEFAULT_REBUILD_SECONDS,
        metavar="S",
        help="a recipe ships only if it rebuilds its proof in this time (default %(default)g)",
    )
    add("--records", type=Path, default=RECORDS_FILE, metavar="FILE", help="not the shipped ones")
    args = parser.parse_args(argv)
    every = [(each, run) for each in args.folders for run in Store.existing(each, notice).results()]
    runs = [(folder, result) for folder, result in every if _is_eligible(result)]
    graphs = {result.instance: load_named(result.instance, notice) for _, result in runs}
    check = cross_check([result for _, result in runs], lambda name, _: graphs[name])
    if check.contradictions:
        raise VerificationError("; ".join(check.contradictions))

    old = read_records(args.records) if args.records.exists() else []
    merger = Merger(old, args.rebuild_limit)
    # The tightest bounds come first, so that no proof is checked only to be replaced.
    for folder, result in sorted(runs, key=lambda run: run[1].upper_bound):
        try:
            merger.offer(result, graphs[result.instance], folder)
        except VerificationError as error:
            raise VerificationError(f"{result.instance}: {error}") from None
    for record, witness in merger.witnesses.values():
        write_witness(record, witness, args.records)
    write_records(merger.records(), args.records)
    print(
        f"{len(runs)} of {len(every)} results are about benchmark graphs; they improve"
        f" {merger.improved['values']} values and {merger.improved['bounds']} bounds"
    )
    return ExitCode.DONE


if __name__ == "__main__":
    sys.exit(run_command(main))

"""Our best labeling and proven bound for each benchmark graph. No solver may import this.

data/records.jsonl.xz               a line for each name and host
data/witnesses/HOST/DIGEST.json.xz  the witness of a graph's bound
data/witnesses/HOST/DIGEST.drat.gz  its proof, if it has one and that is small
"""

import json
import lzma
from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

from cabp_core.errors import VerificationError
from cabp_core.graph import Instance
from cabp_core.output import make_folder, replacing
from cabp_core.problem import Problem
from cabp_core.settings import Host
from cabp_core.verification import verify_labeling

RECORDS_FILE = Path(__file__).parent / "data" / "records.jsonl.xz"


class Backing(StrEnum):
    """What a record's bound rests on, from the weakest to the strongest."""

    SOLVER = "solver"
    THEOREM = "theorem"
    REBUILT = "rebuilt"
    """A proof too large to ship, which is made again on demand."""
    CHECKED = "checked"

    @property
    def strength(self) -> int:
        return list(Backing).index(self)


@dataclass(frozen=True)
class Record:
    name: str
    graph_sha256: str
    value: int
    value_command: str
    """The run that found the labeling, its seed included."""
    upper_bound: int
    bound_source: str
    bound_command: str
    labels: list[int]
    """Of the vertices 1..n in turn."""
    host: Host = Host.CYCLE
    evidence: Backing = Backing.SOLVER
    bound_seconds: float | None = None
    """How long the run of `bound_command` took to prove the bound, if that was noted."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "host", Host(self.host))
        object.__setattr__(self, "evidence", Backing(self.evidence))

    @property
    def labeling(self) -> dict[Hashable, int]:
        return {str(vertex): label for vertex, label in enumerate(self.labels, 1)}

    @property
    def problem(self) -> Problem:
        return Problem(self.host)

    def verify(self, instance: Instance) -> None:
        """Raise `VerificationError` unless the labeling has its value on this graph."""
        if instance.sha256 != self.graph_sha256:
            raise VerificationError(f"the record of {self.name} is for another graph")
        if (value := verify_labeling(instance, self.labeling, self.problem).value) != self.value:
            raise VerificationError(f"the record of {self.name} is worth {value}, not {self.value}")
        if value > self.upper_bound:
            raise VerificationError(f"the record of {self.name} beats its own upper bound")


def read_records(path: Path = RECORDS_FILE) -> list[Record]:
    return [Record(**json.loads(line)) for line in lzma.decompress(path.read_bytes()).splitlines()]


def write_records(records: Iterable[Record], path: Path = RECORDS_FILE) -> None:
    lines = (_compact(asdict(record)) + "\n" for record in records)
    _write(path, lzma.compress("".join(lines).encode()))


def record_for(graph_sha256: str, host: str = "cycle") -> Record | None:
    """The shipped record of exactly this graph, whatever it is called."""
    return _shipped().get((graph_sha256, host))


@dataclass(frozen=True)
class Witness:
    argument: dict[str, Any]
    """A certificate's witness. That of a proof to be rebuilt names only its formula."""
    vertex_order: list[str]
    seed: int
    """Of the run that found it."""
    proof: bytes | None = None
    """Packed, as in a certificate."""

    def packed(self) -> bytes:
        """All but the proof."""
        keys = {"argument": self.argument, "vertex_order": self.vertex_order, "seed": self.seed}
        return lzma.compress(_compact(keys).encode())


def read_witness(record: Record, records_file: Path = RECORDS_FILE) -> Witness | None:
    """None if the bound is a solver's word."""
    if record.evidence is Backing.SOLVER:
        return None
    keys, proof = _witness_files(record, records_file)
    return Witness(
        **json.loads(lzma.decompress(keys.read_bytes())),
        proof=proof.read_bytes() if proof.exists() else None,
    )


def write_witness(
    record: Record, witness: Witness | None, records_file: Path = RECORDS_FILE
) -> None:
    keys, proof = _witness_files(record, records_file)
    proof.unlink(missing_ok=True)
    if witness is None:
        keys.unlink(missing_ok=True)
        return
    make_folder(keys.parent)
    _write(keys, witness.packed())
    if witness.proof:
        _write(proof, witness.proof)


@cache
def _shipped() -> dict[tuple[str, str], Record]:
    by_quality = sorted(read_records(), key=lambda record: (record.value, -record.upper_bound))
    return {(record.graph_sha256, record.host): record for record in by_quality}


def _witness_files(record: Record, records_file: Path) -> tuple[Path, Path]:
    stem = records_file.with_name("witnesses") / record.host / record.graph_sha256[:16]
    return stem.with_suffix(".json.xz"), stem.with_suffix(".drat.gz")


def _compact(data: object) -> str:
    return json.dumps(data, separators=(",", ":"))


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)

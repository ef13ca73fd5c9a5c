"""Our best labeling and proven bound for each benchmark graph. No solver may import this."""

import json
import lzma
from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

from cabp_core.errors import VerificationError
from cabp_core.graph import Instance
from cabp_core.labeling import value_of
from cabp_core.output import replacing

RECORDS_FILE = Path(__file__).parent / "data" / "records.jsonl.xz"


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
    host: str = "cycle"

    @property
    def labeling(self) -> dict[Hashable, int]:
        return {str(vertex): label for vertex, label in enumerate(self.labels, 1)}

    def verify(self, instance: Instance) -> None:
        """Raise `VerificationError` unless the labeling has its value on this graph."""
        if instance.sha256 != self.graph_sha256:
            raise VerificationError(f"the record of {self.name} is for another graph")
        if (value := value_of(instance.graph, self.labels)) != self.value:
            raise VerificationError(f"the record of {self.name} is worth {value}, not {self.value}")
        if value > self.upper_bound:
            raise VerificationError(f"the record of {self.name} beats its own upper bound")


def read_records(path: Path = RECORDS_FILE) -> list[Record]:
    return [Record(**json.loads(line)) for line in lzma.decompress(path.read_bytes()).splitlines()]


def record_for(graph_sha256: str, host: str = "cycle") -> Record | None:
    """The shipped record of exactly this graph, whatever it is called."""
    return _shipped().get((graph_sha256, host))


@cache
def _shipped() -> dict[tuple[str, str], Record]:
    by_quality = sorted(read_records(), key=lambda record: (record.value, -record.upper_bound))
    return {(record.graph_sha256, record.host): record for record in by_quality}


def write_records(records: Iterable[Record], path: Path = RECORDS_FILE) -> None:
    lines = (json.dumps(asdict(record), separators=(",", ":")) + "\n" for record in records)
    with replacing(path) as draft:
        draft.write_bytes(lzma.compress("".join(lines).encode()))

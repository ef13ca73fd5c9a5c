"""The statistics of a child process, which has one job.

The child keeps them in a small file as it goes, and the supervisor reads that once the child has
ended. So a solver that is killed has still told what it did, and no message wakes the supervisor.
In any other process nothing is kept.
"""

import pickle
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cabp_core.result import STATISTICS

Statistics = Mapping[str, float]

BUILDING = "building"
"""So many models are being built. Until each is done, `build_seconds` is short of the clock."""
_SIZES = "variables", "constraints"

_file: BinaryIO | None = None
_kept: Statistics = {}
_lock = threading.Lock()


def merged(*parts: Statistics) -> dict[str, float]:
    """Keep the sizes of the largest model, and add up everything else."""
    whole: dict[str, float] = {}
    for part in parts:
        whole |= {name: whole.get(name, 0) + amount for name, amount in part.items()}
    largest = max(parts, key=lambda part: sum(part.get(name, 0) for name in _SIZES), default={})
    return {
        name: largest[name] if name in _SIZES else amount
        for name, amount in whole.items()
        if name not in _SIZES or name in largest
    }


def tidied(statistics: Statistics) -> dict[str, float]:
    """Put them in the order and the precision of a result."""
    return {name: round(statistics[name], 3) for name in STATISTICS if name in statistics}


def in_words(statistics: Statistics) -> str:
    return ", ".join(f"{name} {amount}" for name, amount in tidied(statistics).items())


def keep_in(path: Path) -> None:
    global _file
    _file = path.open("wb", buffering=0)


def read(path: Path) -> dict[str, float]:
    try:
        return dict(pickle.loads(path.read_bytes()))
    except (OSError, EOFError, pickle.UnpicklingError):  # The child has told nothing.
        return {}


def add(**amounts: float) -> None:
    """Count so much more of each statistic, or note the size of one model."""
    global _kept
    with _lock:
        if _file is not None:
            _kept = merged(_kept, amounts)
            _file.seek(0)
            _file.write(pickle.dumps(_kept))


@contextmanager
def building() -> Iterator[None]:
    add(**{BUILDING: 1}, build_seconds=-time.monotonic())
    try:
        yield
    finally:
        add(**{BUILDING: -1}, build_seconds=time.monotonic())


@contextmanager
def ignored() -> Iterator[None]:
    global _file
    file, _file = _file, None
    try:
        yield
    finally:
        _file = file


class Counters:
    """It passes on the running totals of one solver, each time that they are read."""

    def __init__(self) -> None:
        self._totals: dict[str, int] = {}

    def reach(self, **totals: float) -> None:
        new = {name: int(total) for name, total in totals.items() if total > self._last(name)}
        if new:
            add(**{name: total - self._totals.get(name, 0) for name, total in new.items()})
            self._totals |= new

    def _last(self, name: str) -> int:
        return self._totals.get(name, -1)

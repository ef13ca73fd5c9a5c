"""All that a caller says about one run."""

import time
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from threading import Event

from cabp_backends.supervisor.log import Log
from cabp_core.labeling import Labels
from cabp_core.settings import Settings
from cabp_models.model import Model

OnCompiling = Callable[[int, int], object]
"""It is told how many parts are compiled, and how many there are to compile."""


@dataclass(frozen=True)
class Progress:
    value: int | None
    upper_bound: int
    seconds: float
    seconds_left: float
    cases_refuted: float | None = None
    """While a refutation runs in parts, this share of them is done."""


@dataclass(frozen=True)
class RunRequest:
    model: Model
    settings: Settings
    _: KW_ONLY
    started: float = field(default_factory=time.monotonic)
    """The time limit counts from this moment on `time.monotonic`."""
    certify: bool = False
    """Whether bounds should come with proofs."""
    certificate: Path | None = None
    """A refutation in cubes is saved in this folder as it goes, and resumed from it."""
    scheduler: str | None = None
    """The cubes run on the Dask cluster at this address."""
    start_labels: Labels | None = None
    """These are the hint until there is a labeling. They need not reach the range of k."""
    searches_only: bool = False
    """Our own solvers then start only their local searches, which saves a short run much time."""
    log: Log | None = None
    cancel: Event | None = None
    """Setting it interrupts the run."""
    on_progress: Callable[[Progress], object] | None = None
    on_compiling: OnCompiling | None = None
    """If it is given, a run that needs kernels compiles them first, and its clock stands still."""

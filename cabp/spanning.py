"""`cabp.span`: the fewest labels that keep neighbours a distance apart."""

import time
from collections.abc import Mapping
from pathlib import Path
from threading import Event

from cabp.preparing import logging_compilation
from cabp.reading import GraphLike, PathLike, read_graph
from cabp_backends.span import least_span
from cabp_core.output import make_folder
from cabp_core.problem import Problem
from cabp_core.settings import (
    DEFAULT_THREADS,
    DEFAULT_TIME_LIMIT,
    Host,
    OptionValue,
    Settings,
    Symmetry,
)
from cabp_core.span import SpanResult


def span(
    graph: GraphLike,
    distance: int,
    backend: str = "auto",
    *,
    host: Host | str = Host.CYCLE,
    shared: bool = False,
    no_hole: bool = False,
    time_limit: float | None = None,
    threads: int = DEFAULT_THREADS,
    memory_limit_mb: int | None = None,
    seed: int = 0,
    symmetry: Symmetry | str = Symmetry.DIHEDRAL,
    options: Mapping[str, OptionValue] | None = None,
    certificate: PathLike | None = None,
    cancel: Event | None = None,
) -> SpanResult:
    """Look for the fewest labels with which every two neighbours are `distance` or more apart.

    The keywords are those of `solve`, and `time_limit` is for the whole search. The answer has
    `span`, `lower_bound`, `labeling` and `status`, and the other attributes of a `Result`.
    """
    started = time.monotonic()
    limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    settings = Settings(
        limit, threads, memory_limit_mb, seed, Symmetry.named(symmetry), options=options or {}
    )
    instance, folder = read_graph(graph), None if certificate is None else Path(certificate)
    if folder:
        make_folder(folder)
    return least_span(
        instance,
        distance,
        Problem(Host.named(host), shared=shared, no_hole=no_hole),
        backend,
        settings,
        started=started,
        certificate=folder,
        cancel=cancel,
        on_compiling=logging_compilation() if time_limit is None else None,
    )

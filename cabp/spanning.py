"""`cabp.span`: the fewest labels that keep neighbours a distance apart."""

import time
from threading import Event
from typing import Unpack

from cabp.keywords import SpanKeywords, problem_in, settings_in, spelled_out
from cabp.preparing import logging_compilation
from cabp.reading import GraphLike, PathLike, as_path
from cabp_backends.registry import BackendLike, spec_of
from cabp_backends.span import least_span
from cabp_core.span import SpanResult


@spelled_out
def span(
    graph: GraphLike,
    distance: int,
    backend: BackendLike = "auto",
    *,
    certificate: PathLike | None = None,
    log: PathLike | None = None,
    cancel: Event | None = None,
    **keywords: Unpack[SpanKeywords],
) -> SpanResult:
    """Look for the fewest labels with which every two neighbours are `distance` or more apart.

    The keywords are those of `solve`, and `time_limit` is for the whole search. It takes
    weights, and refuses `constraints`.
    The answer has
    `span`, `lower_bound`, `labeling` and `status`, and the other attributes of a `Result`.
    """
    started = time.monotonic()
    settings = settings_in(keywords)
    instance, kind = problem_in(graph, keywords)
    return least_span(
        instance,
        distance,
        kind,
        spec_of(backend),
        settings,
        started=started,
        certificate=as_path(certificate),
        log=as_path(log),
        cancel=cancel,
        on_compiling=logging_compilation() if keywords.get("time_limit") is None else None,
    )

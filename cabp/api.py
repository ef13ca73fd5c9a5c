"""The functions of the Python API."""

import time
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

from cabp.preparing import logging_compilation
from cabp.reading import GraphLike, PathLike, as_labeling, read_graph
from cabp_backends import solve as supervised
from cabp_backends.supervisor.run import Progress
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.output import check_writable, make_folder
from cabp_core.problem import PLAIN, Demands, Problem
from cabp_core.result import Result
from cabp_core.settings import (
    DEFAULT_THREADS,
    DEFAULT_TIME_LIMIT,
    Host,
    OptionValue,
    SearchOrder,
    Settings,
    Symmetry,
    whole_number,
)
from cabp_core.span import SpanResult
from cabp_core.verification import problem_of, verify_labeling
from cabp_models.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def solve(
    graph: GraphLike,
    backend: str = "auto",
    *,
    host: Host | str = Host.CYCLE,
    labels: int | None = None,
    fix: Demands | None = None,
    allow: Demands | None = None,
    shared: bool = False,
    no_hole: bool = False,
    time_limit: float | None = None,
    threads: int = DEFAULT_THREADS,
    memory_limit_mb: int | None = None,
    seed: int = 0,
    symmetry: Symmetry | str = Symmetry.DIHEDRAL,
    search: SearchOrder | str = SearchOrder.BISECTION,
    k_range: tuple[int, int] | None = None,
    warm_start: bool = False,
    iterations: int | None = None,
    polish: bool = False,
    options: Mapping[str, OptionValue] | None = None,
    certificate: PathLike | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
) -> Result:
    """Look for the labeling of the highest value, for at most `time_limit` seconds.

    Without a limit it is 10 s, which do not count any compiling: see `prepare`.

    The labels 1..`labels` lie on the `host`, a cycle or a line. `fix` maps vertices to their
    label, and `allow` to the labels that they may have: a collection, or text such as "1..2,5".
    With `shared`, only neighbours need different labels. With `no_hole`, all are used as well.

    Only bad input raises (`InputError`). Any other end is the result's `stop_reason`: a limit, a
    missing or crashed solver, and Ctrl-C or a set `cancel`, which return the best result so far.
    `progress` is called about ten times a second, on the calling thread. `certificate` is a
    folder to fill with the labeling and the reason for the upper bound. `scheduler` is the
    address of a Dask cluster, on which `auto` then works through a hard refutation.
    """
    started = time.monotonic()
    settings = Settings(
        time_limit=DEFAULT_TIME_LIMIT if time_limit is None else time_limit,
        threads=threads,
        memory_limit_mb=memory_limit_mb,
        seed=seed,
        symmetry=Symmetry.named(symmetry),
        search=SearchOrder.named(search),
        k_range=k_range,
        warm_start=warm_start,
        iterations=iterations,
        polish=polish,
        options=options or {},
    )
    instance = read_graph(graph)
    problem = Problem.stated(
        instance, host=host, labels=labels, fix=fix, allow=allow, shared=shared, no_hole=no_hole
    )
    folder = None if certificate is None else Path(certificate)
    if folder:
        make_folder(folder)
    return supervised.solve(
        instance,
        backend,
        settings,
        problem=problem,
        started=started,
        certificate=folder,
        scheduler=scheduler,
        cancel=cancel,
        on_progress=progress,
        on_compiling=logging_compilation() if time_limit is None else None,
    )


def evaluate(
    graph: GraphLike,
    labeling: Mapping[Any, int] | Result | SpanResult,
    *,
    host: Host | str | None = None,
    labels: int | None = None,
    fix: Demands | None = None,
    allow: Demands | None = None,
    shared: bool = False,
    no_hole: bool = False,
) -> int:
    """The smallest distance over the edges. A non-labeling is a `VerificationError`.

    The keywords state the problem, as for `solve`. Without any, a result is taken on its own.
    """
    instance = read_graph(graph)
    problem = asked_problem(instance, host, labels, fix, allow, shared, no_hole) or _own_problem(
        instance, labeling
    )
    return verify_labeling(instance, _labeling_in(labeling), problem).value


def export(
    graph: GraphLike,
    path: PathLike,
    k: int,
    *,
    host: Host | str = Host.CYCLE,
    labels: int | None = None,
    fix: Demands | None = None,
    allow: Demands | None = None,
    shared: bool = False,
    no_hole: bool = False,
    format: str | None = None,
    symmetry: Symmetry | str = Symmetry.DIHEDRAL,
    encoding: str = "ladder",
) -> None:
    """Write "is there a labeling of value k or more?" as cnf, lp, mps or mzn.

    The format defaults to the path's suffix.
    """
    from cabp_models import export as exports

    target = Path(path)
    format = format or target.suffix.removeprefix(".").lower()
    if not format:
        raise InputError(f"name the format to export: {', '.join(exports.EXPORT_FORMATS)}")
    check_writable(target)
    instance = read_graph(graph)
    problem = Problem.stated(
        instance, host=host, labels=labels, fix=fix, allow=allow, shared=shared, no_hole=no_hole
    )
    model = Model.of(instance, problem, Symmetry.named(symmetry)).at(whole_number("k", k, 1))
    exports.export(model, format, target, instance, encoding)


def plot(
    graph: GraphLike,
    labeling: Result | SpanResult | Mapping[Any, int],
    ax: "Axes | None" = None,
    *,
    host: Host | str | None = None,
    labels: int | None = None,
    fix: Demands | None = None,
    allow: Demands | None = None,
    shared: bool = False,
    no_hole: bool = False,
) -> "Axes":
    """Draw the labeling with matplotlib, on `ax` or on a new figure. Keywords as for `evaluate`."""
    from cabp_core.drawing import draw_labeling

    instance = read_graph(graph)
    problem = asked_problem(instance, host, labels, fix, allow, shared, no_hole) or _own_problem(
        instance, labeling
    )
    return draw_labeling(instance, problem.labels_in(instance, _labeling_in(labeling)), ax, problem)


def asked_problem(
    instance: Instance,
    host: Host | str | None,
    labels: int | None,
    fix: Demands | None,
    allow: Demands | None,
    shared: bool,
    no_hole: bool,
) -> Problem | None:
    """The problem that the keywords state, if any of them is given."""
    if all(keyword is None for keyword in (host, labels, fix, allow)) and not (shared or no_hole):
        return None
    host = Host.CYCLE if host is None else host
    return Problem.stated(
        instance, host=host, labels=labels, fix=fix, allow=allow, shared=shared, no_hole=no_hole
    )


def _own_problem(instance: Instance, source: Result | SpanResult | Mapping[Any, int]) -> Problem:
    source = source.result if isinstance(source, SpanResult) else source
    return problem_of(instance, source) if isinstance(source, Result) else PLAIN


def _labeling_in(source: Result | SpanResult | Mapping[Any, int]) -> Mapping[Hashable, int]:
    if not isinstance(source, Result | SpanResult):
        return as_labeling(source)
    if source.labeling is None:
        raise InputError(f"the result has no labeling: {source.message}")
    return source.labeling

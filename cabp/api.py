"""The functions of the Python API."""

import time
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, Unpack

from cabp.keywords import (
    ProblemKeywords,
    SolveKeywords,
    of_the_problem,
    problem_in,
    settings_in,
    spelled_out,
)
from cabp.preparing import logging_compilation
from cabp.reading import GraphLike, PathLike, as_labeling, as_path
from cabp_backends import solve as supervised
from cabp_backends.registry import BackendLike, encoding_of, spec_of
from cabp_backends.supervisor.run import Progress
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.output import check_writable
from cabp_core.problem import Problem
from cabp_core.result import Result
from cabp_core.settings import Symmetry, whole_number
from cabp_core.span import SpanResult
from cabp_core.verification import problem_of, verify_labeling
from cabp_models.cnf.encoding import Encoding
from cabp_models.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@spelled_out
def solve(
    graph: GraphLike,
    backend: BackendLike = "auto",
    *,
    certificate: PathLike | None = None,
    log: PathLike | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Result:
    """Look for the labeling of the highest value, for at most `time_limit` seconds.

    `backend` is a name, file.py:Class or module:Class, or your own `Backend` or `Encoding`.
    Without a limit it is 10 s, which do not count any compiling: see `prepare`.

    The labels 1..`labels` lie on the `host`, a cycle or a line. `fix` maps vertices to their
    label, and `allow` to the labels that they may have: a collection, or text such as "1..2,5".
    With `shared`, only neighbours need different labels. With `no_hole`, all are used as well.
    With `weighted`, which may name a column or an attribute, an edge of weight w needs w times the
    value. `constraints` holds `Apart`, `AnyOf` and constraints of your own. If no labeling meets
    them, the status is "infeasible".

    Only bad input raises (`InputError`). Any other end is the result's `stop_reason`: a limit, a
    missing or crashed solver, and Ctrl-C or a set `cancel`, which return the best result so far.
    `progress` is called about ten times a second, on the calling thread. `certificate` is a
    folder to fill with the labeling and the reason for the upper bound. `scheduler` is the
    address of a Dask cluster, on which `auto` then works through a hard refutation. `log` is a
    file for the solver's own output, with the start and the end of each probe.
    """
    started = time.monotonic()
    settings = settings_in(keywords)
    instance, problem = problem_in(graph, keywords)
    return supervised.solve(
        instance,
        spec_of(backend),
        settings,
        problem=problem,
        started=started,
        certificate=as_path(certificate),
        log=as_path(log),
        scheduler=scheduler,
        cancel=cancel,
        on_progress=progress,
        on_compiling=logging_compilation() if keywords.get("time_limit") is None else None,
    )


@spelled_out
def evaluate(
    graph: GraphLike,
    labeling: Mapping[Any, int] | Result | SpanResult,
    **keywords: Unpack[ProblemKeywords],
) -> int:
    """The smallest distance over the edges. A non-labeling is a `VerificationError`.

    The keywords state the problem, as for `solve`. Without any, a result is taken on its own.
    """
    instance, problem = _problem_of(graph, labeling, keywords)
    return verify_labeling(instance, _labeling_in(labeling), problem).value


@spelled_out
def export(
    graph: GraphLike,
    path: PathLike,
    k: int,
    *,
    format: str | None = None,
    symmetry: Symmetry | str = Symmetry.DIHEDRAL,
    encoding: str | Encoding | type[Encoding] = "ladder",
    free_search: bool = False,
    **keywords: Unpack[ProblemKeywords],
) -> None:
    """Write "is there a labeling of value k or more?" as cnf, lp, mps or mzn.

    The format defaults to the path's suffix. With `free_search`, an mzn file has no search
    annotation, which Chuffed would refuse.
    """
    from cabp_models import export as exports

    check_writable(target := Path(path))
    instance, problem = problem_in(graph, keywords)
    model = Model.of(instance, problem, Symmetry.named(symmetry)).at(whole_number("k", k, 0))
    exports.export(model, format, target, instance, encoding_of(encoding), free_search=free_search)


@spelled_out
def plot(
    graph: GraphLike,
    labeling: Result | SpanResult | Mapping[Any, int],
    ax: "Axes | None" = None,
    **keywords: Unpack[ProblemKeywords],
) -> "Axes":
    """Draw the labeling with matplotlib, on `ax` or on a new figure. Keywords as for `evaluate`."""
    from cabp_core.drawing import draw_labeling

    instance, problem = _problem_of(graph, labeling, keywords)
    return draw_labeling(instance, problem.labels_in(instance, _labeling_in(labeling)), ax, problem)


def _problem_of(
    graph: GraphLike, source: Result | SpanResult | Mapping[Any, int], keywords: ProblemKeywords
) -> tuple[Instance, Problem]:
    """The problem that the keywords state, or else the result's own."""
    instance, problem = problem_in(graph, keywords, source)
    result = source.result if isinstance(source, SpanResult) else source
    if isinstance(result, Result) and not of_the_problem(keywords):
        problem = problem_of(instance, result)
    return instance, problem


def _labeling_in(source: Result | SpanResult | Mapping[Any, int]) -> Mapping[Hashable, int]:
    if not isinstance(source, Result | SpanResult):
        return as_labeling(source)
    if source.labeling is None:
        raise InputError(f"the result has no labeling: {source.message}")
    return source.labeling

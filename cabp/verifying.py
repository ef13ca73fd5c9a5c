"""`cabp.verify`: check a claim against its graph, with no solver."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from cabp.claims import check_export, verify_claim
from cabp.exporting.folder import export_certificate
from cabp.keywords import ProblemKeywords, of_the_problem, problem_in, spelled_out
from cabp.reading import GraphLike, PathLike, as_path, notify
from cabp_backends.parallel_checker import OnChecked, ParallelChecker
from cabp_core.result import Result
from cabp_core.span import SpanResult
from cabp_core.verification import Verification


@spelled_out
def verify(
    graph: GraphLike,
    claim: Result | SpanResult | Mapping[Any, int] | PathLike,
    *,
    distance: int | None = None,
    require_checked: bool = False,
    require_optimal: bool = False,
    export: PathLike | None = None,
    threads: int | None = None,
    memory_limit_mb: int | None = None,
    scheduler: str | None = None,
    on_progress: OnChecked | None = None,
    **keywords: Unpack[ProblemKeywords],
) -> Verification:
    """Check a result, a labeling, a file that holds one, or a certificate folder.

    Raises `VerificationError` if the claim is wrong or is about another graph. The keywords state
    the problem, as for `solve`; a result or certificate must then be for that problem.
    With `require_checked`, it also raises unless the upper bound was rechecked from evidence.
    `require_optimal` also demands that the labeling meets that bound, for the problem that the
    keywords state or else the plain one. A span passes it only for a stated `distance`. `export`
    is a folder for all that a referee needs of a certificate.

    A long proof is checked in parts: on `threads` cores, by default all, or on the Dask cluster at
    `scheduler`. `on_progress` is told how many parts have passed, and how many there are.
    """
    path = Path(claim) if isinstance(claim, str | os.PathLike) else None
    check_export(path, as_path(export))
    checker = ParallelChecker(threads, memory_limit_mb, scheduler, on_progress)
    instance, stated = problem_in(graph, keywords, claim)
    problem = stated if of_the_problem(keywords) or require_optimal else None
    if path and export is not None:
        export_certificate(instance, path, problem, Path(export), notify)
    verification = verify_claim(instance, path or claim, problem, checker)
    if stated.weighted and not verification.problem.weighted:
        notify("the claim is for the graph without its weights")
    verification.require(distance, checked=require_checked, optimal=require_optimal)
    if require_checked and (warning := verification.warning(problem, distance, "require_optimal")):
        notify(warning)
    return verification

"""`cabp.verify`: check a claim against its graph, with no solver."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from cabp.claims import check_export, verify_path
from cabp.keywords import ProblemKeywords, asked_in, spelled_out
from cabp.reading import GraphLike, PathLike, as_labeling, notify
from cabp_core.problem import PLAIN
from cabp_core.result import Result
from cabp_core.span import SpanResult
from cabp_core.verification import Verification, verify_labeling, verify_results
from cabp_proofs.span import check_span


@spelled_out
def verify(
    graph: GraphLike,
    claim: Result | SpanResult | Mapping[Any, int] | PathLike,
    *,
    distance: int | None = None,
    require_checked: bool = False,
    require_optimal: bool = False,
    export: PathLike | None = None,
    **keywords: Unpack[ProblemKeywords],
) -> Verification:
    """Check a result, a labeling, a file that holds one, or a certificate folder.

    Raises `VerificationError` if the claim is wrong or is about another graph. The keywords state
    the problem, as for `solve`; a result or certificate must then be for that problem.
    With `require_checked`, it also raises unless the upper bound was rechecked from evidence.
    `require_optimal` also demands that the labeling meets that bound, for the problem that the
    keywords state or else the plain one. A span passes it only for a stated `distance`. `export`
    is a folder for a certificate's refutations, as DIMACS CNF and DRAT.
    """
    path = Path(claim) if isinstance(claim, str | os.PathLike) else None
    export = None if export is None else Path(export)
    check_export(path, export)
    instance, problem = asked_in(graph, keywords)
    if problem is None and require_optimal:
        problem = PLAIN
    if isinstance(claim, SpanResult):
        verification = check_span(instance, claim, problem)
    elif isinstance(claim, Result):
        verification = verify_results(instance, [claim], problem)
    elif isinstance(claim, str | os.PathLike):
        verification = verify_path(instance, Path(claim), problem, export)
    else:
        verification = verify_labeling(instance, as_labeling(claim), problem or PLAIN)
    verification.require_distance(distance)
    if require_optimal:
        verification.require_optimal(distance)
    if require_checked:
        verification.require_checked()
        if warning := verification.warning(problem, distance, "require_optimal"):
            notify(warning)
    return verification

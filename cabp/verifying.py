"""`cabp.verify`: check a claim against its graph, with no solver."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cabp.api import asked_problem
from cabp.claims import check_export, verify_path
from cabp.reading import GraphLike, PathLike, as_labeling, notify, read_graph
from cabp_core.problem import PLAIN, Demands
from cabp_core.result import Result
from cabp_core.settings import Host
from cabp_core.span import SpanResult
from cabp_core.verification import Verification, verify_labeling, verify_results
from cabp_proofs.span import check_span


def verify(
    graph: GraphLike,
    claim: Result | SpanResult | Mapping[Any, int] | PathLike,
    *,
    host: Host | str | None = None,
    labels: int | None = None,
    fix: Demands | None = None,
    allow: Demands | None = None,
    shared: bool = False,
    no_hole: bool = False,
    distance: int | None = None,
    require_checked: bool = False,
    require_optimal: bool = False,
    export: PathLike | None = None,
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
    instance = read_graph(graph)
    problem = asked_problem(instance, host, labels, fix, allow, shared, no_hole)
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

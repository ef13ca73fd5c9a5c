"""`cabp.verify`: check a claim against its graph, with no solver."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cabp.api import asked_problem
from cabp.claims import verify_path
from cabp.reading import GraphLike, PathLike, as_labeling, read_graph
from cabp_core.problem import PLAIN, Demands
from cabp_core.result import Result
from cabp_core.settings import Host
from cabp_core.verification import Verification, verify_labeling, verify_results


def verify(
    graph: GraphLike,
    claim: Result | Mapping[Any, int] | PathLike,
    *,
    host: Host | str | None = None,
    labels: int | None = None,
    fix: Demands | None = None,
    allow: Demands | None = None,
    require_checked: bool = False,
) -> Verification:
    """Check a result, a labeling, a file that holds one, or a certificate folder.

    Raises `VerificationError` if the claim is wrong or is about another graph. The keywords state
    the problem, as for `solve`; a result or certificate must then be for that problem.
    With `require_checked`, it also raises unless the upper bound was rechecked from evidence.
    """
    instance = read_graph(graph)
    problem = asked_problem(instance, host, labels, fix, allow)
    if isinstance(claim, Result):
        verification = verify_results(instance, [claim], problem)
    elif isinstance(claim, str | os.PathLike):
        verification = verify_path(instance, Path(claim), problem)
    else:
        verification = verify_labeling(instance, as_labeling(claim), problem or PLAIN)
    if require_checked:
        verification.require_checked()
    return verification

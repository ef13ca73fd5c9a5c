"""Which runs of a plan a licence is too small for, asked before the first of them."""

from collections import defaultdict
from collections.abc import Sequence

from cabp_backends.backend import Backend
from cabp_backends.job import SolverStopped
from cabp_backends.registry import get_backend
from cabp_backends.solve import build_model
from cabp_compare.plan import PlannedRun
from cabp_compare.wording import counted, some

OPEN_MIP_SOLVERS = ("highs", "scip")
_MOST_NAMES = 40


def licence_refusals(plan: Sequence[PlannedRun]) -> list[str]:
    """A sentence for each back end whose licence here cannot take some of its graphs."""
    by_solver: dict[str, dict[tuple[str, str], PlannedRun]] = defaultdict(dict)
    for run in plan:
        by_solver[run.solver].setdefault((run.instance.name, run.instance.sha256), run)
    sentences = []
    for name, runs in by_solver.items():
        if not _is_limited(solver := get_backend(name)):
            continue
        refused = [
            run
            for run in runs.values()
            if solver.licence_refuses(build_model(run.instance, run.settings, run.problem))
        ]
        if refused:
            which = f"{len(refused):,} of {counted(len(runs), 'graph')}"
            if len(refused) < len(runs):
                which += f": {some([run.instance.name for run in refused], _MOST_NAMES)}"
            sentences.append(f"{refused[0].backend}: its licence is too small for {which}")
    return sentences


def _is_limited(solver: Backend) -> bool:
    """So that a full licence is asked once, and not for each graph."""
    try:
        return solver.missing() is None and solver.limitation() is not None
    except SolverStopped:  # its runs will say why
        return False

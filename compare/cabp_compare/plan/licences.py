"""Which runs of a plan a licence is too small for, asked before the first of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress

from cabp_backends.backend import Backend
from cabp_backends.job import SolverStopped
from cabp_backends.registry import get_backend
from cabp_backends.solve import build_model
from cabp_backends.supervisor.processes.calling import call_in_child
from cabp_compare.plan.runs import PlannedRun
from cabp_compare.wording import counted, some
from cabp_models.model import Model

_OPEN_SOLVERS: dict[str | None, tuple[str, ...]] = {"MIP": ("highs", "scip"), "CP": ("cpsat",)}
_MOST_NAMES = 40


def licence_refusals(plan: Sequence[PlannedRun]) -> dict[str, str]:
    """A sentence for each solver whose licence here cannot take some of its graphs."""
    by_solver: dict[str, dict[tuple[str, str], PlannedRun]] = defaultdict(dict)
    for run in plan:
        by_solver[run.solver].setdefault((run.instance.name, run.instance.sha256), run)
    sentences = {}
    for name, runs in by_solver.items():
        solver = get_backend(name)
        if type(solver).licence_refuses is Backend.licence_refuses or solver.missing():
            continue
        models = [build_model(run.instance, run.settings, run.problem) for run in runs.values()]
        answers = call_in_child(partial(_refuses, solver, models), f"asking the licence of {name}")
        refused = list(compress(runs.values(), answers))
        if refused:
            which = f"{len(refused):,} of {counted(len(runs), 'graph')}"
            if len(refused) < len(runs):
                which += f": {some([run.instance.name for run in refused], _MOST_NAMES)}"
            sentences[name] = f"{refused[0].backend}: its licence is too small for {which}"
    return sentences


def open_alternatives(refused: Iterable[str], backends: Sequence[str]) -> dict[str, str]:
    """An open solver and its kind, for each refused kind that has none among `backends`."""
    present = {backend.partition(":")[0] for backend in backends}
    kinds = (get_backend(solver).paradigm for solver in refused)
    return {
        _OPEN_SOLVERS[kind][0]: str(kind)
        for kind in kinds
        if kind in _OPEN_SOLVERS and present.isdisjoint(_OPEN_SOLVERS[kind])
    }


def _refuses(solver: Backend, models: Sequence[Model]) -> list[bool]:
    """A full licence is asked once, and not for each graph."""
    with suppress(SolverStopped):  # Its runs will say why.
        if solver.limitation() is not None:
            return [solver.licence_refuses(model) for model in models]
    return []

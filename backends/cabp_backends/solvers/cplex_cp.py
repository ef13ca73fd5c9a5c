"""The `cplex-cp` back end: CP Optimizer, through docplex.cp, on the integer lowering."""

import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from cabp_backends import tally
from cabp_backends.backend import OptimizingBackend
from cabp_backends.job import Job, LicenseLimit, Reporter, SolverError, SolverStopped
from cabp_backends.solvers.common import SoundOptions, first_line, setting_option, unnamed_limit
from cabp_backends.solvers.configuration import CPLEX_VARIABLES, record, without_variables
from cabp_backends.solvers.mip.cplex_mip import CPLEX_PACKAGES
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import OptionValue
from cabp_models.integer import Term, lower_to_integer
from cabp_models.lowering import LOWERED
from cabp_models.model import Model

_TITLE = "CP Optimizer"
_PROGRAM = "cpoptimizer"
# With a tolerance it skips labelings that are only a little better, and still says Optimal.
_EXACT = {"OptimalityTolerance": 0, "RelativeOptimalityTolerance": 0}
# A licence is asked about no more vertices than this, which is far above the free edition's 139.
_LARGEST_TRIAL = 500
_COUNTERS = {"NumberOfFails": "conflicts", "NumberOfBranches": "decisions"}


class CplexCp(SoundOptions, OptimizingBackend):
    name = "cplex-cp"
    summary = "CPLEX's CP Optimizer on the integer model"
    packages = CPLEX_PACKAGES
    paradigm = "CP"
    problem_features = LOWERED
    unsound_options = "optimalitytolerance"

    def missing(self) -> str | None:
        if advice := super().missing():
            return advice
        if _find_program() is None:
            return f"{self.name} needs {_PROGRAM} on PATH: pip install cplex, or CPLEX Studio"
        return None

    def limitation(self) -> str | None:
        try:
            _try_size(_LARGEST_TRIAL, _LARGEST_TRIAL)
        except LicenseLimit:
            return "size-limited licence; the free one allows about 139 vertices"
        except SolverError as error:
            return str(error)
        return None

    def licence_refuses(self, model: Model) -> bool:
        try:
            _try_size(model.placed, model.n)
        except SolverStopped as refusal:
            return isinstance(refusal, LicenseLimit)
        return False

    def solve(self, job: Job, report: Reporter) -> None:
        configured = _configured()  # It comes first, as an import may run the user's files.

        from docplex.cp import solution
        from docplex.cp.solver.cpo_callback import EVENT_OBJ_BOUND, EVENT_SOLUTION, CpoCallback

        chosen = _parameters(job)
        configured = {
            name: value for name, value in configured.items() if name not in {"TimeLimit", *chosen}
        }
        record(report, configured)
        _try_size(job.model.placed, job.model.n)
        with tally.building():
            words = _Words()
            labels = lower_to_integer(job.model, job.hint).state_in(words)
            if job.hint is not None:
                words.model.set_starting_point(words.start)
        tally.add(variables=words.variables, constraints=words.constraints)
        counters = tally.Counters()

        def count(result: Any) -> None:
            told = result.get_solver_infos() or {}
            counters.reach(**{ours: told[name] for name, ours in _COUNTERS.items() if name in told})

        def pass_on(result: Any, *, labeling: bool) -> None:
            if labeling:
                report.labeling([result[label] for label in labels])
            if (bound := result.get_objective_bound()) is not None:
                report.objective_bound(bound)

        class Stream(CpoCallback):  # type: ignore[misc]
            def invoke(self, solver: Any, event: str, result: Any) -> None:
                count(result)
                if event in (EVENT_SOLUTION, EVENT_OBJ_BOUND):
                    pass_on(result, labeling=event == EVENT_SOLUTION)

        words.model.add_solver_callback(Stream())
        parameters = configured | {"TimeLimit": job.seconds_left()} | chosen
        result = _run(words.model, parameters, job.model.placed, logs=job.logs)
        count(result)
        match result.get_solve_status(), result.get_stop_cause():
            case solution.SOLVE_STATUS_OPTIMAL, _:
                # Some search types finish the proof and leave the bound where it began.
                pass_on(result, labeling=True)
                report.objective_bound(result.get_objective_value())
            case solution.SOLVE_STATUS_INFEASIBLE, _:
                report.infeasible()
            case solution.SOLVE_STATUS_FEASIBLE, solution.STOP_CAUSE_LIMIT:
                pass_on(result, labeling=True)
                raise unnamed_limit(_TITLE, job, configured=bool(configured))
            case solution.SOLVE_STATUS_UNKNOWN, solution.STOP_CAUSE_LIMIT:
                raise unnamed_limit(_TITLE, job, configured=bool(configured))
            case status, cause:
                raise SolverError(f"{_TITLE} ended as {status} ({cause})")


def _find_program() -> str | None:
    """Take the one on PATH, which may be a full edition, or else the one that pip installed."""
    if on_path := shutil.which(_PROGRAM):
        return on_path
    try:
        files = metadata.files("cplex") or []
    except metadata.PackageNotFoundError:
        return None
    return next((str(file.locate()) for file in files if file.stem == _PROGRAM), None)


def _config() -> Any:
    """Return docplex's settings. Their import runs cpo_config.py, so no nursery may preload it."""
    try:
        from docplex.cp import config
    except ImportError:
        raise
    except Exception as error:  # docplex raises a bare one, naming the file or the variable.
        raise InputError(f"docplex cannot start: {first_line(error)}") from None
    return config


def _configured() -> dict[str, OptionValue]:
    """Find the harmless parameters among docplex's settings. No undocumented one counts."""
    found = _config().get_default().params

    from docplex.cp.parameters import PUBLIC_PARAMETER_NAMES

    return {
        name: value
        for name, value in found.items()
        if value is not None and name in PUBLIC_PARAMETER_NAMES and not CplexCp.is_unsound(name)
    }


@contextmanager
def _no_default_parameters() -> Iterator[None]:
    """docplex 2.32 fails on `solve(context=...)`, so its default is exchanged instead."""
    config = _config()
    theirs = config.get_default()
    ours = theirs.clone()
    ours.params.clear()
    ours.solver.solve_with_search_next = False  # It ends in other states than a plain solve.
    config.set_default(ours)
    try:
        with without_variables(CPLEX_VARIABLES):
            yield
    finally:
        config.set_default(theirs)


def _run(model: Any, parameters: dict[str, Any], vertices: int, *, logs: bool = False) -> Any:
    """Solve with no parameter but these. CP Optimizer's errors leave as ours."""
    from docplex.cp.utils import CpoException

    output = sys.stdout if logs else None
    try:
        with _no_default_parameters():
            return model.solve(
                agent="local", execfile=_find_program(), log_output=output, **parameters
            )
    except CpoException as error:
        if "size limit exceeded" in str(error):
            raise LicenseLimit(
                f"{vertices:,} vertices are too many for this {_TITLE} licence:"
                f" put a full edition's {_PROGRAM} first on PATH, or use cpsat"
            ) from None
        if refusal := re.search(r"Invalid value for parameters? \w+", str(error)):
            raise InputError(f"{_TITLE} refuses its options: {refusal[0]}") from None
        raise SolverError(f"{_TITLE} failed: {first_line(error)}") from None


def _try_size(vertices: int, labels: int) -> None:
    """Ask the licence about this many vertices and labels, with no constraint on them."""
    _config()  # A broken file is bad input.

    from docplex.cp.model import CpoModel

    size = min(vertices, _LARGEST_TRIAL)
    trial = CpoModel()
    trial.add(trial.integer_var_list(size, 1, min(size, labels)))
    _run(trial, {"Workers": 1}, vertices)


def _parameters(job: Job) -> dict[str, Any]:
    from docplex.cp.parameters import PUBLIC_PARAMETER_NAMES, CpoParameters

    chosen = {"Workers": job.settings.threads, "RandomSeed": job.settings.seed, **_EXACT}
    options = {}
    for name, value in job.settings.options.items():
        if name not in PUBLIC_PARAMETER_NAMES:
            raise unknown_name(f"{_TITLE} option", name, sorted(PUBLIC_PARAMETER_NAMES))
        options[name] = ("On" if value else "Off") if isinstance(value, bool) else value
        with setting_option(_TITLE, name, value, AssertionError):
            CpoParameters(**{name: options[name]})
    return chosen | options


class _Words:
    def __init__(self) -> None:
        from docplex.cp.model import CpoModel

        self.model = CpoModel()
        self.variables = self.constraints = 0
        self.start = self.model.create_empty_solution()

    def variable(self, lowest: int, highest: int, start: int | None) -> Term:
        variable = self.model.integer_var(lowest, highest)
        self.variables += 1
        self.model.add(variable)  # With shared labels, a vertex may be in no constraint.
        if start is not None:
            self.start.add_integer_var_solution(variable, start)
        return variable

    def arc(self, here: Term, there: Term, n: int) -> Term:
        return self.model.abs(there - here)

    def all_different(self, variables: Sequence[Term]) -> None:
        self.require(self.model.all_diff(variables))

    def uses_every(self, variables: Sequence[Term], n: int) -> None:
        self.require(self.model.count_different(variables) == n)

    def require(self, comparison: Term) -> None:
        self.model.add(comparison)
        self.constraints += 1

    def maximise(self, objective: Term) -> None:
        self.model.maximize(objective)

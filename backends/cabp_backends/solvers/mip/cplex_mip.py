"""The `cplex-mip` back end: CPLEX, through docplex.mp."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from cabp_backends import tally
from cabp_backends.backend import Package
from cabp_backends.job import Job, LicenseLimit, OutOfMemory, OutOfTime, SolverError
from cabp_backends.solvers.common import OptionLimit, first_line, setting_option
from cabp_backends.solvers.configuration import record
from cabp_backends.solvers.mip.backend import ABSOLUTE_GAP, MipBackend, Seat
from cabp_backends.solvers.mip.findings import Findings
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import OptionValue
from cabp_models.linear import Programme

CPLEX_PACKAGES = Package("docplex", "docplex", "cplex"), Package("cplex", "cplex", "cplex")

_TITLE = "CPLEX"


class CplexMip(MipBackend):
    name = "cplex-mip"
    summary = "CPLEX on a linear model"
    packages = CPLEX_PACKAGES
    title = _TITLE
    unsound_options = "cutoff|(lower|upper)obj$|objdifference|tolerances.optimality"
    free_size = 1000
    bytes_per_row_or_variable = 1200
    bytes_per_nonzero = 250

    def licence_allows(self, seat: Seat, variables: int, rows: int) -> bool:
        try:
            with _new_model(LicenseLimit()) as trial:
                x = trial.continuous_var_list(variables)
                trial.add_constraints([x[0] <= 1 for _ in range(rows)])
                trial.parameters.threads = 1
                trial.solve()
        except LicenseLimit:
            return False
        return True

    def optimise(self, seat: Seat, programme: Programme, job: Job, findings: Findings) -> bool:
        from cplex import SolutionInterface
        from cplex.callbacks import MIPInfoCallback
        from cplex.exceptions import error_codes

        counters = tally.Counters()

        class Stream(MIPInfoCallback):  # type: ignore[misc]
            objective = 0.0

            def __call__(self) -> None:
                counters.reach(nodes=self.get_num_nodes())
                if self.has_incumbent() and self.get_incumbent_objective_value() > self.objective:
                    self.objective = self.get_incumbent_objective_value()
                    findings.solution(programme, self.get_incumbent_values())
                findings.running_bound(self.get_best_objective_value())

        with _new_model(self.too_large(job.model)) as mip:
            with tally.building():
                x = _load(mip, programme)
            if programme.maximises:
                mip.register_callback(Stream)
            record(findings.report, _configure(mip, job))
            solution = mip.solve(log_output=job.logs)
            counters.reach(nodes=mip.solve_details.nb_nodes_processed)
            if solution is not None:
                findings.solution(programme, solution.get_values(x))
                if not programme.maximises:
                    return True
            codes = SolutionInterface.status
            match mip.solve_details.status_code:
                case codes.MIP_optimal:  # It is proven, but `best_bound` may be out of date.
                    findings.bound(solution.objective_value)
                    return True
                case codes.optimal_tolerance:
                    findings.bound(mip.solve_details.best_bound)
                    return True
                case codes.MIP_infeasible | codes.MIP_infeasible_or_unbounded:
                    return False  # Every variable is bounded.
                # In the names of the limits, "infeasible" is "no solution yet".
                case codes.MIP_time_limit_infeasible | codes.MIP_time_limit_feasible:
                    raise OutOfTime
                case (
                    codes.mem_limit_infeasible
                    | codes.mem_limit_feasible
                    | codes.fail_infeasible_no_tree
                    | codes.fail_feasible_no_tree
                ):
                    raise OutOfMemory(f"{_TITLE} reached its own memory limit")
                case error_codes.CPXERR_NO_MEMORY:  # docplex gives an error's code as the status.
                    raise OutOfMemory(f"{_TITLE} ran out of memory")
                case (
                    codes.node_limit_infeasible
                    | codes.node_limit_feasible
                    | codes.solution_limit
                    | codes.MIP_dettime_limit_infeasible
                    | codes.MIP_dettime_limit_feasible
                ):
                    raise OptionLimit(_TITLE)
                case code:
                    status = mip.solve_details.status
                    raise SolverError(f"{_TITLE} ended with status {code} ({status})")


@contextmanager
def _new_model(refusal: LicenseLimit) -> Iterator[Any]:
    """Make a silent, empty model. CPLEX's errors leave as ours."""
    from docplex.mp.advmodel import AdvModel
    from docplex.mp.utils import DOcplexException, DOcplexLimitsExceeded

    try:
        with AdvModel(context=_context(), checker="off", ignore_names=True) as model:
            yield model
    except DOcplexLimitsExceeded:
        raise refusal from None
    except DOcplexException as error:
        raise SolverError(f"{_TITLE} failed: {first_line(error)}") from None


def _context() -> Any:
    """Return docplex's settings, after it has run the user's files."""
    from docplex.mp.context import Context, InvalidSettingsFileError

    try:
        return Context.make_default_context()
    except InvalidSettingsFileError as error:
        raise InputError(
            f"docplex cannot run {error.filename}: {first_line(error.source)}"
        ) from None
    except Exception as error:  # It does not check the variable, so any error may come.
        if "DOCPLEX_CONTEXT" not in os.environ:
            raise
        raise InputError(f"docplex cannot read DOCPLEX_CONTEXT: {first_line(error)}") from None


def _load(mip: Any, programme: Programme) -> list[Any]:
    """Returns the variables, which are CPLEX's columns in the same order."""
    from docplex.mp.constants import EffortLevel

    binaries = programme.vertices * programme.n
    x: list[Any] = mip.binary_var_list(binaries)
    for column in np.flatnonzero(programme.upper[:binaries] == 0):
        x[column].ub = 0
    for column in np.flatnonzero(programme.lower[:binaries]):
        x[column].lb = 1
    if lower := programme.lower[binaries:].tolist():
        x += mip.integer_var_list(len(lower), lower, programme.upper[binaries:].tolist())
    for rows, sense in (
        (slice(programme.equalities), "eq"),
        (slice(programme.equalities, None), "le"),
    ):
        limits = programme.limits[rows].tolist()
        if limits:
            mip.add_constraints(mip.matrix_constraints(programme.matrix[rows], x, limits, sense))
    if programme.maximises:
        mip.maximize(x[-1])
    if programme.start is not None:
        start = dict(zip(x, programme.start.tolist(), strict=True))
        mip.add_mip_start(mip.new_solution(start), effort_level=EffortLevel.Repair)
    return x


def _configure(mip: Any, job: Job) -> dict[str, OptionValue]:
    """Returns what stays in force of the configuration files and environment variables."""
    from docplex.mp.utils import DOcplexException

    known = {
        parameter.get_qualified_name(include_root=False): parameter
        for parameter in mip.parameters.generate_params()
    }
    # CPLEX reads ILOG_CPLEX_PARAMETER_FILE itself. The reset also ends undocumented parameters.
    engine = mip.get_cplex().parameters
    found = {repr(one).removeprefix("parameters."): value for one, value in engine.get_changed()}
    engine.reset()
    found |= {name: one.get() for name, one in known.items() if one.is_nondefault()}
    mip.parameters.reset_all()
    chosen = {
        "threads": job.settings.threads,
        "randomseed": job.settings.seed,
        "timelimit": job.seconds_left(),
        "mip.tolerances.mipgap": 0,
        "mip.tolerances.absmipgap": ABSOLUTE_GAP,
        **job.settings.options,
    }
    configured = {
        name: value
        for name, value in found.items()
        if name in known and name not in chosen and not CplexMip.is_unsound(name)
    }
    for name, value in (configured | chosen).items():
        if name not in known:
            raise unknown_name(f"{_TITLE} option", name, known)
        with setting_option(_TITLE, name, value, DOcplexException, TypeError, ValueError):
            known[name].set(value)
    return configured

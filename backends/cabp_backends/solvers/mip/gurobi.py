"""The `gurobi` back end: gurobipy, under whatever licence it finds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cabp_backends import tally
from cabp_backends.backend import Package
from cabp_backends.job import (
    Job,
    LicenseLimit,
    OutOfMemory,
    OutOfTime,
    SolverError,
)
from cabp_backends.solvers.common import OptionLimit, first_line, setting_option
from cabp_backends.solvers.configuration import record
from cabp_backends.solvers.mip.backend import ABSOLUTE_GAP, MipBackend, Seat
from cabp_backends.solvers.mip.findings import Findings
from cabp_backends.solvers.mip.gurobi_licence import licence_refusal
from cabp_core.errors import unknown_name
from cabp_core.settings import OptionValue
from cabp_models.linear import Programme

_TITLE = "Gurobi"


class Gurobi(MipBackend):
    name = "gurobi"
    summary = "Gurobi on a linear model"
    packages = (Package("gurobipy", "gurobipy", "gurobi"),)
    title = _TITLE
    unsound_options = "cutoff|optimalitytol|objscale"
    free_size = 2000
    counts_seats = True
    bytes_per_nonzero = 100

    @contextmanager
    def seat(self) -> Iterator[Seat]:
        """Make a silent environment. Gurobi's errors leave as ours."""
        import gurobipy

        try:
            with gurobipy.Env(params={"OutputFlag": 0}) as env:
                yield env
        except gurobipy.GurobiError as error:
            if error.errno == gurobipy.GRB.Error.OUT_OF_MEMORY:
                raise OutOfMemory(f"{_TITLE} ran out of memory") from None
            refusal = licence_refusal(error.errno, first_line(error))
            raise refusal or SolverError(f"{_TITLE} failed: {first_line(error)}") from None

    def licence_allows(self, seat: Seat, variables: int, rows: int) -> bool:
        try:
            with _new_model(seat, LicenseLimit()) as trial:
                x = trial.addMVar(variables)
                trial.addMConstr(csr_array((rows, variables)), x, "<", np.ones(rows))
                trial.setParam("Threads", 1)
                trial.optimize()
        except LicenseLimit:
            return False
        return True

    def optimise(self, seat: Seat, programme: Programme, job: Job, findings: Findings) -> bool:
        from gurobipy import GRB

        with _new_model(seat, self.too_large(job.model)) as mip:
            with tally.building():
                x = _load(mip, programme)
            counters = tally.Counters()

            def stream(running: Any, where: int) -> None:
                if where == GRB.Callback.MIPSOL:
                    findings.solution(programme, running.cbGetSolution(x))
                elif where == GRB.Callback.MIP:
                    counters.reach(nodes=running.cbGet(GRB.Callback.MIP_NODCNT))
                    findings.running_bound(running.cbGet(GRB.Callback.MIP_OBJBND))
                if not findings.undecided:  # A labeling may be better than the solver's k.
                    running.terminate()

            record(findings.report, _configure(mip, job))
            if job.logs:
                mip.setParam("OutputFlag", 1)
            mip.optimize(stream if programme.maximises else None)
            counters.reach(nodes=mip.NodeCount)
            if mip.SolCount:
                findings.solution(programme, x.X)
                if not (programme.maximises and findings.undecided):
                    return True
            match mip.Status:
                case GRB.OPTIMAL:
                    findings.bound(mip.ObjBound)
                    return True
                case GRB.INTERRUPTED if not findings.undecided:
                    return True
                case GRB.INFEASIBLE | GRB.INF_OR_UNBD:  # Every variable is bounded.
                    return False
                case GRB.TIME_LIMIT:
                    raise OutOfTime
                case GRB.MEM_LIMIT:
                    raise OutOfMemory(f"{_TITLE} reached its own memory limit")
                case (
                    GRB.NODE_LIMIT
                    | GRB.ITERATION_LIMIT
                    | GRB.WORK_LIMIT
                    | GRB.USER_OBJ_LIMIT
                    | GRB.SOLUTION_LIMIT
                ):
                    raise OptionLimit(_TITLE)
                case status:
                    raise SolverError(f"{_TITLE} ended with status {status}")


@contextmanager
def _new_model(env: Seat, refusal: LicenseLimit) -> Iterator[Any]:
    import gurobipy

    try:
        with gurobipy.Model(env=env) as model:
            yield model
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise refusal from None
        raise


def _load(mip: Any, programme: Programme) -> Any:
    """Returns the variables."""
    from gurobipy import GRB

    lower, upper = programme.lower, programme.upper
    kinds = np.where(upper > 1, GRB.INTEGER, GRB.BINARY)
    x = mip.addMVar(len(upper), lb=lower, ub=upper, vtype=kinds)
    senses = np.where(programme.floors == programme.limits, GRB.EQUAL, GRB.LESS_EQUAL)
    mip.addMConstr(programme.matrix, x, senses, programme.limits)
    if programme.maximises:
        mip.setObjective(x[-1], GRB.MAXIMIZE)
    if programme.start is not None:
        x.Start = programme.start
        if not programme.maximises:
            # A start counts only if it reaches k, but a hint guides anyway.
            x.VarHintVal = programme.start
    return x


def _configure(mip: Any, job: Job) -> dict[str, OptionValue]:
    """Returns what stays in force of gurobi.env and the licence file."""
    import gurobipy

    # Gurobi ignores case and underscores in a name.
    known = {name.lower(): name for name in dir(gurobipy.GRB.Param) if name[0] != "_"}
    configured = {}
    for name, _, value, _, _, default in filter(None, map(mip.getParamInfo, known.values())):
        if Gurobi.is_unsound(name):
            mip.setParam(name, default)
        elif value != default and name != "OutputFlag":  # The seat has set that one.
            configured[name] = value
    own = {
        "Threads": job.settings.threads,
        "Seed": job.settings.seed,
        "TimeLimit": job.seconds_left(),
        "MIPGap": 0,
        "MIPGapAbs": ABSOLUTE_GAP,
    }
    for name, value in own.items():
        mip.setParam(name, value)
        configured.pop(name, None)
    for given, value in job.settings.options.items():
        if (name := known.get(given.lower().replace("_", ""))) is None:
            raise unknown_name(f"{_TITLE} option", given, known)
        refusals = gurobipy.GurobiError, AttributeError, TypeError, ValueError, OverflowError
        with setting_option(_TITLE, given, value, *refusals):
            mip.setParam(name, value)
            # Gurobi rounds and clamps a number in silence.
            _, kind, kept, lowest, highest, _ = mip.getParamInfo(name)
            if kind is not str and kept != value:
                raise ValueError(f"it takes {kind.__name__} values from {lowest} to {highest}")
        configured.pop(name, None)
    return configured

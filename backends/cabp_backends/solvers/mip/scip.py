"""The `scip` back end: the SCIP inside OR-Tools."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from cabp_backends import tally
from cabp_backends.backend import Package
from cabp_backends.job import Job, OutOfMemory, OutOfTime, SolverError
from cabp_backends.solvers.common import OptionLimit, bad_option, first_line, time_left
from cabp_backends.solvers.mip.backend import MipBackend, Seat
from cabp_backends.solvers.mip.findings import Findings
from cabp_core.settings import OptionValue
from cabp_models.linear import Programme

if TYPE_CHECKING:
    from ortools.math_opt.python import mathopt

_TITLE = "SCIP"
_MOST_THREADS = 64  # SCIP refuses more
_NODES_IN_THE_TABLE = re.compile(r"^. *[\d.]+[smh]\| *(\d+) \|", re.M)
_WITH_A_BOUND = ("OPTIMAL", "FEASIBLE", "NO_SOLUTION_FOUND")
_TYPES = {bool: ["bool"], int: ["int", "long", "real"], float: ["real"], str: ["char", "string"]}


class Scip(MipBackend):
    name = "scip"
    summary = "SCIP on a linear model"
    packages = (Package("ortools", "ortools"),)
    preloads = (__name__, "ortools.math_opt.python.mathopt")
    title = _TITLE
    # OR-Tools aborts on the status that a primal or dual limit gives.
    unsound_options = "^numerics/|countsols|^limits/(primal|dual|objectivestop)$"
    bytes_per_row_or_variable = 3000
    bytes_per_nonzero = 700

    def optimise(self, seat: Seat, programme: Programme, job: Job, findings: Findings) -> bool:
        from ortools.math_opt.python import mathopt

        with tally.building():
            mip = _load(programme)
            x = list(mip.variables())
        counters = tally.Counters()
        hints = []
        if programme.start is not None:
            start = dict(zip(x, programme.start.tolist(), strict=True))
            hints.append(mathopt.SolutionHint(variable_values=start))

        def stream(data: "mathopt.CallbackData") -> "mathopt.CallbackResult":
            if data.solution:
                findings.solution(programme, [data.solution[column] for column in x])
            if data.mip_stats.explored_nodes > 0:  # Before that, SCIP has no bound to give.
                findings.running_bound(data.mip_stats.dual_bound)
            return mathopt.CallbackResult()

        def listen(lines: Sequence[str]) -> None:
            """Until SCIP ends, it tells its nodes only in its table."""
            job.log(text := "\n".join(lines))
            for nodes in _NODES_IN_THE_TABLE.findall(text):
                counters.reach(nodes=int(nodes))

        events = mathopt.CallbackRegistration(events={mathopt.Event.MIP_SOLUTION})
        result = _run(
            mip,
            params=_parameters(job),
            model_params=mathopt.ModelSolveParameters(solution_hints=hints),
            msg_cb=listen,
            **({"callback_reg": events, "cb": stream} if programme.maximises else {}),
        )
        counters.reach(nodes=result.solve_stats.node_count)
        if result.has_primal_feasible_solution():
            findings.solution(programme, result.variable_values(x))
            if not programme.maximises:
                return True
        if programme.maximises and result.termination.reason.name in _WITH_A_BOUND:
            is_final = result.termination.reason is mathopt.TerminationReason.OPTIMAL
            note = findings.bound if is_final else findings.running_bound
            note(result.termination.objective_bounds.dual_bound)
        return _finished(result.termination, job)


def _finished(end: "mathopt.Termination", job: Job) -> bool:
    from ortools.math_opt.python import mathopt

    reasons, limits = mathopt.TerminationReason, mathopt.Limit
    # OR-Tools files a solver's "unbounded" under "infeasible or unbounded". Of bounded variables
    # the first is a malfunction, and the second a proof.
    unbounded = end.problem_status.dual_status == mathopt.FeasibilityStatus.INFEASIBLE
    match end.reason, end.limit:
        case reasons.OPTIMAL, _:
            return True
        case reasons.INFEASIBLE | reasons.INFEASIBLE_OR_UNBOUNDED, _ if not unbounded:
            return False
        case reasons.NO_SOLUTION_FOUND | reasons.FEASIBLE, limits.TIME:
            raise OutOfTime
        case reasons.NO_SOLUTION_FOUND | reasons.FEASIBLE, limits.MEMORY:
            raise OutOfMemory(f"{_TITLE} reached its own memory limit")
        case reasons.NO_SOLUTION_FOUND | reasons.FEASIBLE, limit if (
            job.settings.options and limit != limits.INTERRUPTED
        ):
            raise OptionLimit(_TITLE)
        case _:
            raise SolverError(f"{_TITLE} ended as {end.reason.name}: {end.detail}")


def _parameters(job: Job) -> "mathopt.SolveParameters":
    from ortools.math_opt.python import mathopt

    parameters = mathopt.SolveParameters(
        random_seed=job.settings.seed, threads=min(job.settings.threads, _MOST_THREADS)
    )
    for name, value in job.settings.options.items():
        parameters.gscip.MergeFrom(_accepted_spelling(name, value).gscip)
    parameters.time_limit = time_left(job)
    return parameters


def _accepted_spelling(name: str, value: OptionValue) -> "mathopt.SolveParameters":
    """OR-Tools has no list of the options, so each is tried on a model of one variable."""
    from ortools.math_opt.python import mathopt

    trial = mathopt.Model()
    trial.add_binary_variable()
    for spelling in _spellings(name, value):
        with suppress(SolverError):
            _run(trial, params=spelling)
            return spelling
    raise bad_option(_TITLE, name, value)


def _spellings(name: str, value: OptionValue) -> Iterator["mathopt.SolveParameters"]:
    """Yield parameters that set just this option, once for each type that it may have."""
    from ortools.math_opt.python import mathopt

    for kind in _TYPES.get(type(value), []):
        parameters = mathopt.SolveParameters()
        try:
            getattr(parameters.gscip, f"{kind}_params")[name] = value
        except ValueError:  # The value is too large for this type.
            continue
        yield parameters


def _run(mip: "mathopt.Model", **arguments: Any) -> "mathopt.SolveResult":
    from ortools.math_opt.python import mathopt

    try:
        return mathopt.solve(mip, mathopt.SolverType.GSCIP, **arguments)
    except (AttributeError, RuntimeError, ValueError, AssertionError) as error:
        # OR-Tools 9.15 trips over its own error, and leaves the real one as the context.
        raise SolverError(f"{_TITLE} failed: {first_line(error.__context__ or error)}") from None


def _load(programme: Programme) -> "mathopt.Model":
    """Load whole arrays: adding the rows one by one takes many times as long."""
    from ortools.math_opt.model_pb2 import ModelProto
    from ortools.math_opt.python import mathopt

    (rows, columns), entries = programme.matrix.shape, programme.matrix.tocoo()
    proto = ModelProto()
    proto.variables.ids.extend(range(columns))
    proto.variables.lower_bounds.extend(programme.lower.tolist())
    proto.variables.upper_bounds.extend(programme.upper.tolist())
    proto.variables.integers.extend([True] * columns)
    proto.linear_constraints.ids.extend(range(rows))
    proto.linear_constraints.lower_bounds.extend(programme.floors.tolist())
    proto.linear_constraints.upper_bounds.extend(programme.limits.tolist())
    proto.linear_constraint_matrix.row_ids.extend(entries.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(entries.col.tolist())
    proto.linear_constraint_matrix.coefficients.extend(entries.data.tolist())
    if programme.maximises:
        proto.objective.maximize = True
        proto.objective.linear_coefficients.ids.append(columns - 1)
        proto.objective.linear_coefficients.values.append(1.0)
    return mathopt.Model.from_model_proto(proto)

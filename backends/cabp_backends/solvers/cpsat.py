"""The `cpsat` back end: OR-Tools' CP-SAT on the integer lowering."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

from cabp_backends.backend import OptimizingBackend, Package
from cabp_backends.job import Job, Reporter, SolverError
from cabp_backends.solvers.common import (
    OptionLimit,
    SoundOptions,
    first_line,
    setting_option,
    unnamed_limit,
)
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import OptionValue
from cabp_models.integer import Term, lower_to_integer

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpSolver

_TITLE = "CP-SAT"

# As shipped, CP-SAT expands all-different into n² Booleans and probes them, which on 200 vertices
# outlasts a 10 s limit. These give up that stronger reasoning for a search that starts at once.
_DEFAULTS: dict[str, OptionValue] = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_alldiff_domain_size": 1,
    "linearization_level": 0,
}
# Quick, randomised restarts find good labelings soonest: the whole search on one thread, and the
# first of the portfolio on more.
_ALONE: dict[str, OptionValue] = {"search_branching": "PORTFOLIO_WITH_QUICK_RESTART_SEARCH"}
_IN_PORTFOLIO: dict[str, OptionValue] = {"extra_subsolvers": "quick_restart_no_lp"}


class CpSat(SoundOptions, OptimizingBackend):
    name = "cpsat"
    summary = "OR-Tools CP-SAT on the integer model"
    packages = (Package("ortools", "ortools"),)
    variants = ("alldifferent", "disjunctive")
    refuting_variant = "disjunctive"
    paper_variant = "alldifferent"
    paradigm = "CP-SAT"
    unsound_options = "hintedvalue|instantiateall|subsolverparams"

    def solve(self, job: Job, report: Reporter) -> None:
        from ortools.sat.python import cp_model

        self.solve_with(cp_model.CpSolver(), job, report)

    def solve_with(self, solver: "CpSolver", job: Job, report: Reporter) -> None:
        """Whoever holds `solver` can stop its search, which ends the job with `OutOfTime`."""
        from ortools.sat.python import cp_model

        disjunctive = self.variant == "disjunctive"
        own = {"num_workers": job.settings.threads, "random_seed": job.settings.seed}
        search = {} if disjunctive else _ALONE if job.settings.threads == 1 else _IN_PORTFOLIO
        for name, value in {**_DEFAULTS, **search, **own, **job.settings.options}.items():
            _set_option(solver, name, value)
        words = _DisjunctiveWords() if disjunctive else _Words()
        labels = lower_to_integer(job.model, job.hint).state_in(words)

        class Stream(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                report.labeling([self.value(label) for label in labels])

        solver.best_bound_callback = report.objective_bound
        limit = min(job.seconds_left(), solver.parameters.max_time_in_seconds)
        solver.parameters.max_time_in_seconds = limit
        match status := solver.solve(words.model, Stream()):
            case cp_model.OPTIMAL | cp_model.FEASIBLE:
                # OPTIMAL also means "within the gap limit", so only the bound proves anything.
                report.labeling([solver.value(label) for label in labels])
                report.objective_bound(solver.best_objective_bound)
                if status == cp_model.FEASIBLE:
                    raise unnamed_limit(_TITLE, job)
                if round(solver.best_objective_bound) > round(solver.objective_value):
                    raise OptionLimit(_TITLE, "the gap")
            case cp_model.INFEASIBLE:
                report.infeasible()
            case cp_model.UNKNOWN:  # its bound may be a 0 that was never set
                raise unnamed_limit(_TITLE, job)
            case cp_model.MODEL_INVALID if job.settings.options and not words.model.validate():
                raise InputError(
                    f"{_TITLE} refuses its options: {first_line(solver.solution_info())}"
                )
            case _:
                raise SolverError(f"{_TITLE} ended as {status}: {solver.solution_info()}")


def _set_option(solver: "CpSolver", name: str, value: OptionValue) -> None:
    from google.protobuf import text_format
    from ortools.sat.sat_parameters_pb2 import SatParameters

    fields = SatParameters.DESCRIPTOR.fields_by_name
    if name not in fields:
        raise unknown_name(f"{_TITLE} option", name, fields)
    is_text = fields[name].type == fields[name].TYPE_STRING
    line = f"{name}: {json.dumps(str(value)) if is_text else value}"
    # The solver's own parser only logs its complaint. This one raises it.
    with setting_option(_TITLE, name, value, text_format.ParseError):
        parsed = text_format.Parse(line, SatParameters())
    if [field.name for field, _ in parsed.ListFields()] != [name]:
        raise InputError(f"the {_TITLE} option {name} takes one value, not {value!r}")
    solver.parameters.merge_text_format(str(parsed))


class _Words:
    def __init__(self) -> None:
        from ortools.sat.python import cp_model

        self.model = cp_model.CpModel()
        self._starts: dict[int, int] = {}

    def variable(self, lowest: int, highest: int, start: int | None) -> Term:
        variable = self.model.new_int_var(lowest, highest, "")
        if start is not None:
            self._starts[variable.index] = start
            self.model.add_hint(variable, start)
        return variable

    def arc(self, here: Term, there: Term, n: int) -> Term:
        """(there − here) mod n, which is linear given whether it wraps, and quicker than abs."""
        start = int(self._starts[there.index] < self._starts[here.index]) if self._starts else None
        # The other value of `wraps` gives a length outside 0..n, which the lowering rules out.
        wraps = self.variable(0, 1, start)
        return there - here + n * wraps

    def all_different(self, variables: Sequence[Term]) -> None:
        self.model.add_all_different(variables)

    def require(self, comparison: Term) -> None:
        self.model.add(comparison)

    def maximise(self, objective: Term) -> None:
        self.model.maximize(objective)


class _DisjunctiveWords(_Words):
    def all_different(self, variables: Sequence[Term]) -> None:
        """Unit tasks on one machine. With the default search, this refutes a k much sooner."""
        tasks = [self.model.new_fixed_size_interval_var(start, 1, "") for start in variables]
        self.model.add_no_overlap(tasks)

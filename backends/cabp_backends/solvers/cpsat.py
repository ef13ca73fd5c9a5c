"""The `cpsat` back end: OR-Tools' CP-SAT on the integer lowering."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from threading import Event
from typing import TYPE_CHECKING

import numpy as np

from cabp_backends import tally
from cabp_backends.backend import OptimizingBackend, Package
from cabp_backends.job import Job, Reporter, SolverError
from cabp_backends.search.calls import search_by_calls
from cabp_backends.search.driver import lanes_for
from cabp_backends.search.findings import Findings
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
from cabp_models.lowering import LOWERED

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpSolver, CpSolverSolutionCallback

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
# OR-Tools 9.15 is reported to answer INFEASIBLE wrongly with presolve on (or-tools#5274), and with
# presolve off from ten workers on (or-tools#5295). These settings keep clear of both.
_MOST_WORKERS = 8
_SECONDS_BETWEEN_LOOKS = 0.02
# These would mean nothing to steps at a fixed k, so with them the solver maximises.
_OF_THE_OBJECTIVE = {"absolute_gap_limit", "relative_gap_limit", "stop_after_first_solution"}


class CpSat(SoundOptions, OptimizingBackend):
    name = "cpsat"
    summary = "OR-Tools CP-SAT on the integer model"
    packages = (Package("ortools", "ortools"),)
    variants = ("stepping", "alldifferent", "disjunctive")
    preloads = ("ortools.sat.python.cp_model", "ortools.sat.sat_parameters_pb2")
    refuting_variant = "disjunctive"
    paper_variant = "alldifferent"
    paradigm = "CP-SAT"
    problem_features = LOWERED
    unsound_options = "hintedvalue|instantiateall|subsolverparams"

    def solve(self, job: Job, report: Reporter) -> None:
        maximises = self.variant != "stepping" or job.settings.options.keys() & _OF_THE_OBJECTIVE
        if not maximises and job.model.lowest_k < job.model.highest_k:
            findings, lanes = Findings(job.model, report), lanes_for(job.settings.threads)
            alone = replace(job, settings=replace(job.settings, threads=1))
            search_by_calls(alone, findings.standing, partial(self._decide, findings), lanes=lanes)
        else:
            self._solve_once(job, report)

    def _decide(self, findings: Findings, job: Job, needless: Event) -> None:
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        words, labels = self._prepare(solver, job)
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, words.model)
            while not wait([solving], _SECONDS_BETWEEN_LOOKS).done:
                if needless.is_set():
                    # It is repeated, as it has no effect before the search begins.
                    solver.stop_search()
        status = solving.result()
        _count(tally.Counters(), solver)
        match status:
            case cp_model.OPTIMAL | cp_model.FEASIBLE:
                findings.labeling(np.array([solver.value(label) for label in labels], np.int32))
            case cp_model.INFEASIBLE:
                findings.refuted(job.model.k)
            case _:
                raise _failure(status, solver, words, job)

    def _prepare(self, solver: "CpSolver", job: Job) -> tuple["_Words", list[Term]]:
        disjunctive, threads = self.variant != "alldifferent", job.settings.threads
        own = {"num_workers": min(threads, _MOST_WORKERS), "random_seed": job.settings.seed}
        restarts = _ALONE if threads == 1 else _IN_PORTFOLIO
        search = {} if disjunctive else restarts
        for name, value in {**_DEFAULTS, **search, **own, **job.settings.options}.items():
            _set_option(solver, name, value)
        if job.logs:
            solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
            solver.log_callback = job.log
        with tally.building():
            words = _DisjunctiveWords() if disjunctive else _Words()
            labels = lower_to_integer(job.model, job.hint).state_in(words)
        built = words.model.proto
        tally.add(variables=len(built.variables), constraints=len(built.constraints))
        limit = min(job.seconds_left(), solver.parameters.max_time_in_seconds)
        solver.parameters.max_time_in_seconds = limit
        return words, labels

    def _solve_once(self, job: Job, report: Reporter) -> None:
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        words, labels = self._prepare(solver, job)

        counters = tally.Counters()

        class Stream(cp_model.CpSolverSolutionCallback):
            best = 0.0

            def on_solution_callback(self) -> None:
                _count(counters, self)
                self.best = self.objective_value
                report.labeling([self.value(label) for label in labels])

            def on_bound(self, bound: float) -> None:
                if bound > self.best:  # The last bound waits for the final statistics.
                    report.objective_bound(bound)

        stream = Stream()
        solver.best_bound_callback = stream.on_bound
        status = solver.solve(words.model, stream)
        _count(counters, solver)
        match status:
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
            case _:  # Its bound may be a 0 that was never set.
                raise _failure(status, solver, words, job)


def _count(counters: tally.Counters, solver: "CpSolver | CpSolverSolutionCallback") -> None:
    counters.reach(conflicts=solver.num_conflicts, decisions=solver.num_branches)


def _failure(status: object, solver: "CpSolver", words: "_Words", job: Job) -> Exception:
    from ortools.sat.python import cp_model

    if status == cp_model.UNKNOWN:
        return unnamed_limit(_TITLE, job)
    if status == cp_model.MODEL_INVALID and job.settings.options and not words.model.validate():
        return InputError(f"{_TITLE} refuses its options: {first_line(solver.solution_info())}")
    return SolverError(f"{_TITLE} ended as {status}: {solver.solution_info()}")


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

    def uses_every(self, variables: Sequence[Term], n: int) -> None:
        for label in range(1, n + 1):
            holders = [self.model.new_bool_var("") for _ in variables]
            for variable, holds in zip(variables, holders, strict=True):
                self.model.add(variable == label).only_enforce_if(holds)
                self.model.add(variable != label).only_enforce_if(~holds)
            self.model.add_bool_or(holders)

    def require(self, comparison: Term) -> None:
        self.model.add(comparison)

    def maximise(self, objective: Term) -> None:
        self.model.maximize(objective)


class _DisjunctiveWords(_Words):
    def all_different(self, variables: Sequence[Term]) -> None:
        """Unit tasks on one machine. With the default search, this refutes a k much sooner."""
        tasks = [self.model.new_fixed_size_interval_var(start, 1, "") for start in variables]
        self.model.add_no_overlap(tasks)

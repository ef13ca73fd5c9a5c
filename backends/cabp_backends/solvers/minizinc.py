"""The `minizinc` back end: the integer lowering as MiniZinc text, on any solver it has."""

import asyncio
import re
import warnings
from collections.abc import Mapping
from typing import Any

from cabp_backends import tally
from cabp_backends.backend import OptimizingBackend, Package
from cabp_backends.job import Job, Reporter, SolverError
from cabp_backends.solvers.common import (
    SoundOptions,
    bad_option,
    first_line,
    time_left,
    unnamed_limit,
)
from cabp_backends.solvers.configuration import CPLEX_VARIABLES, record, without_variables
from cabp_backends.solvers.minizinc_configuration import configured
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import OptionValue
from cabp_models.integer import lower_to_integer
from cabp_models.lowering import LOWERED
from cabp_models.minizinc import minizinc_text

_FLAG_TYPES: dict[str, tuple[type, ...]] = {"bool": (bool,), "int": (int,), "float": (int, float)}
_PARADIGMS = {"CP-SAT": "cp-?sat|ortools", "MIP": "cbc|coin|cplex|gurobi|highs|mip|scip|xpress"}
_SIZES = {"variables": r"flat\w+Vars", "constraints": r"flat\w+Constraints"}
_COUNTERS = {"failures": "conflicts", "nodes": "nodes"}


class MiniZinc(SoundOptions, OptimizingBackend):
    name = "minizinc"
    summary = "MiniZinc on the integer model, with Gecode or any other of its solvers"
    packages = (Package("minizinc", "minizinc", "minizinc"),)
    variants = ("gecode",)
    problem_features = LOWERED
    # MiniZinc says only "optimal", never "within a gap", so nothing may loosen the word: no gap or
    # tolerance, and no flag that passes further parameters unseen.
    unsound_options = (
        "gap|cutoff|tol|param|hinted|obj.*(bound|diff|lim|scale|stop|target)|(low|upp)erobj"
    )

    def __init__(self, variant: str | None = None) -> None:
        super().__init__(variant)
        kinds = (kind for kind, names in _PARADIGMS.items() if re.search(names, self.variant, re.I))
        self.paradigm = next(kinds, "CP")

    def choose_variant(self, variant: str | None) -> str:
        """Any name will do: which solvers exist depends on the machine that runs the job."""
        if variant == "":
            raise InputError("name a solver after 'minizinc:', as in minizinc:gecode")
        return variant or self.variants[0]

    def missing(self) -> str | None:
        if advice := super().missing():
            return advice
        if _driver() is None:
            return "minizinc needs the program, 2.6 or newer, on PATH: apt install minizinc"
        solvers = _usable_solvers()
        if self.variant not in solvers:
            names = sorted({solver.id.rpartition(".")[2] for solver in solvers.values()})
            return (
                f"MiniZinc has no solver {self.variant!r} ready to run;"
                f" it has {', '.join(names) or 'none'}"
            )
        return None

    def versions(self) -> dict[str, str]:
        found = super().versions()
        if not self.missing():
            found["minizinc-program"] = ".".join(map(str, _driver().parsed_version))
            found[f"minizinc:{self.variant}"] = _usable_solvers()[self.variant].version
        return found

    def solve(self, job: Job, report: Reporter) -> None:
        from minizinc import MiniZincError, Status

        solver = _usable_solvers()[self.variant]
        defaults = configured(_driver().executable, solver.id, self.is_unsound)
        record(report, defaults)
        try:
            with without_variables(CPLEX_VARIABLES):
                status, k = asyncio.run(_stream(solver, job, report))
        except MiniZincError as error:
            raise SolverError(f"MiniZinc failed: {first_line(error)}") from None
        match status:
            case Status.OPTIMAL_SOLUTION if k is not None:
                report.objective_bound(k)
            case Status.SATISFIED | Status.ALL_SOLUTIONS if k == job.model.highest_k:
                pass  # There is no higher k to look for.
            case Status.UNSATISFIABLE if k is None:
                report.infeasible()
            case Status.SATISFIED | Status.UNKNOWN:
                raise unnamed_limit(solver.name, job, configured=bool(defaults))
            case _:
                raise SolverError(f"MiniZinc ended as {status}")


def _driver() -> Any:
    """Return the package's handle on the program, or None."""
    with warnings.catch_warnings(action="ignore"):  # It warns of what `missing` reports.
        import minizinc
    return minizinc.default_driver


def _usable_solvers() -> dict[str, Any]:
    """Index them by tag and by id. MiniZinc also lists solvers whose library it has not found."""
    return {
        tag: solver
        for tag, solvers in _driver().available_solvers().items()
        for solver in reversed(solvers)
        if not (solver.requiredFlags or solver.isGUIApplication)
    }


async def _stream(solver: Any, job: Job, report: Reporter) -> tuple[Any, int | None]:
    """Report each labeling as it comes. Returns the last status, and the last k reached."""
    from minizinc import Instance, Status

    flags = _flags(solver, job.settings.options)
    instance = Instance(solver)
    # Chuffed aborts on indomain_random. Given no search, it follows its own conflicts.
    search = "chuffed" not in solver.id.lower()
    with tally.building():
        instance.add_string(minizinc_text(lower_to_integer(job.model, job.hint), search=search))
        instance.analyse()  # It takes a while, which the solver's time limit must allow for.
    counters = tally.Counters()
    supported = set(solver.stdFlags)
    can_stream = job.model.lowest_k < job.model.highest_k and bool(supported & {"-a", "-i"})
    status, k = Status.UNKNOWN, None
    async for result in instance.solutions(
        time_limit=time_left(job),
        processes=job.settings.threads if "-p" in supported else None,
        random_seed=job.settings.seed if "-r" in supported else None,
        intermediate_solutions=can_stream,
        **flags,
    ):
        status = result.status
        _account_for(result, job, counters)
        if result.solution is not None:
            report.labeling(result["label"])
            k = result["k"]
    return status, k


def _account_for(result: Any, job: Job, counters: tally.Counters) -> None:
    """The package keeps MiniZinc's output to itself, so the log has what it has read from it."""
    told = result.statistics
    job.log(f"{result.status}" if result.solution is None else f"solution: k = {result['k']}")
    job.log("\n".join(f"  {name}: {amount}" for name, amount in told.items()))
    if "flatTime" in told:
        sizes = {
            ours: sum(amount for name, amount in told.items() if re.fullmatch(pattern, name))
            for ours, pattern in _SIZES.items()
        }
        tally.add(**sizes, build_seconds=told["flatTime"].total_seconds())
    counters.reach(**{ours: told[name] for name, ours in _COUNTERS.items() if name in told})


def _flags(solver: Any, options: Mapping[str, OptionValue]) -> dict[str, bool | str]:
    flags = dict(_flag(solver, name, value) for name, value in options.items())
    # MiniZinc would read Gecode's `-restart` as its own `-r estart`, so such flags travel quoted.
    quoted = {flag: flags.pop(flag) for flag in list(flags) if not flag.startswith("--")}
    words = [flag if on is True else f"{flag} {on}" for flag, on in quoted.items() if on]
    return flags | ({"--fzn-flags": " ".join(words)} if words else {})


def _flag(solver: Any, name: str, value: OptionValue) -> tuple[str, bool | str]:
    """One of the flags that the solver declares to MiniZinc, named without its dashes."""
    known = {flag.lstrip("-"): (flag, kind) for flag, _, kind, *_ in solver.extraFlags}
    if "-f" in solver.stdFlags:
        known["free-search"] = "--free-search", "bool"
    if name not in known:
        raise unknown_name(f"{solver.name} option", name, known)
    flag, declared = known[name]
    kind, *choices = declared.split(":")
    if kind == "opt" and str(value) not in choices:
        raise bad_option(solver.name, name, value, f"choose from {', '.join(choices)}")
    if kind in _FLAG_TYPES and type(value) not in _FLAG_TYPES[kind]:
        raise bad_option(solver.name, name, value, f"it takes {kind} values")
    if kind == "bool" and choices:  # "bool:on:off" names the two words that it takes
        return flag, choices[0 if value else 1]
    return flag, value if isinstance(value, bool) else str(value)

"""The `sat` back end: one CNF formula for each k."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from cabp_backends import tally
from cabp_backends.backend import DecisionBackend, Package
from cabp_backends.job import Job, Reporter, SolverError
from cabp_backends.search.processes import search_in_processes
from cabp_backends.solvers.sat.attempt import Attempt, refutation_of
from cabp_backends.solvers.sat.engine import (
    DEFAULT_ENGINE,
    check_engine,
    count,
    load,
    variables_in_force,
)
from cabp_backends.solvers.sat.program import Program
from cabp_backends.supervisor.run import Ending, Run
from cabp_core.errors import InputError
from cabp_core.labeling import Labels
from cabp_core.resources import total_memory
from cabp_core.result import StopReason
from cabp_core.settings import OptionValue, Settings
from cabp_models.cnf.encoding import Encoding
from cabp_models.cnf.encodings import ENCODINGS, lower_to_cnf
from cabp_models.cnf.formula import Formula, decode, label_variables
from cabp_models.lowering import LOWERED
from cabp_models.model import Model
from cabp_proofs.questions import exact_question

# Fitted to the resident memory of CaDiCaL 1.9.5 early in its search. Higher figures refuse
# formulas that would have fitted; lower ones start solvers that the supervisor must then kill.
_PROCESS_MEGABYTES = 50
_BYTES_PER_VARIABLE = 350
_BYTES_PER_CLAUSE = 130
# CaDiCaL's stable mode finds labelings soonest. Simplifying only undoes the encoding's structure,
# and resetting the phases or backtracking by single levels throws away a good partial labeling.
_TUNING: dict[str, OptionValue] = {
    "stabilizeonly": 1,
    "inprocessing": 0,
    "walk": 0,
    "lucky": 0,
    "rephase": 0,
    "chrono": 0,
    "reverse": 1,
}
# Each suits other graphs, so neighbouring k take them in turn.
_VARIATIONS: tuple[dict[str, OptionValue], ...] = (
    {"bumpreason": 0},
    {"scorefactor": 900},
    {"shrink": 0},
)
_SEEDED_LABELS = 3
# A program that knows no `--version` may wait for a formula instead.
_SECONDS_FOR_A_VERSION = 0.5
# The paper runs CaDiCaL 2.1.3. The nearest is 3.0 without its newer simplifiers, on the
# preset for satisfiable formulas, which python-sat cannot name.
_PAPER = "paper"
_AS_IN_THE_PAPER: dict[str, OptionValue] = {
    "stabilizeonly": 1,
    "elimeffort": 10,
    "subsumeeffort": 60,
    **dict.fromkeys(("congruence", "sweep", "backbone", "preprocesslight", "fastelim"), 0),
    "luckyearly": 0,
}


class Sat(DecisionBackend):
    name = "sat"
    summary = "CaDiCaL or Kissat on the Cyclic Ladder encoding, or on another CNF"
    packages = (Package("pysat", "python-sat"),)
    variants = (*ENCODINGS, "hall")
    """The registry gives `hall` a class of its own."""
    paper_options: ClassVar[Mapping[str, OptionValue]] = {"engine": _PAPER}
    refuting_variant = "hall"
    writes_proofs = True
    paradigm = "SAT"
    problem_features = LOWERED
    preloads: tuple[str, ...] = ("pysat.solvers",)

    def __init__(self, variant: str | None = None) -> None:
        super().__init__(variant)
        self.encoding: str | Encoding = self.variant

    def check_settings(self, settings: Settings) -> None:
        super().check_settings(settings)
        if Program.named_in(settings.options):
            # The paper's protocol names its engine for every run, and the program replaces it.
            for name, value in settings.options.items() - self.paper_options.items():
                if name != "program":
                    raise InputError(
                        f"{name}={value} is for python-sat's engines. Give a program its flags in"
                        " its command, as in program='cadical --sat'"
                    )
        elif (engine := str(settings.options.get("engine", DEFAULT_ENGINE))) != _PAPER:
            check_engine(engine)

    def vouches_for_proofs(self, settings: Settings) -> bool:
        return Program.named_in(settings.options) is None

    def decide(self, job: Job) -> Labels | None:
        with tally.building():
            formula = lower_to_cnf(job.model, self.encoding)
        if program := Program.named_in(job.settings.options):
            assignment = program.solve(formula, job).assignment
        else:
            assignment = _solve_by_engine(formula, job)
        return None if assignment is None else decode(job.model.n, assignment, job.model.placed)

    def drive(self, run: Run) -> Ending:
        engine = str(run.settings.options.get("engine", DEFAULT_ENGINE))
        run.setup(parameters=variables_in_force())
        if program := Program.named_in(run.settings.options):
            if advice := program.missing():
                return Ending(StopReason.UNAVAILABLE, advice)
            self._ask_version(program, run)
        return self._search(run, with_proof=run.certify and not engine.startswith("kissat"))

    def _ask_version(self, program: Program, run: Run) -> None:
        run.setup(versions={program.name: "unknown"})
        worker = run.start(program.tell_version, run.job(), self.preloads, "version")
        while worker.ending is None and worker.seconds < _SECONDS_FOR_A_VERSION:
            run.wait()
        run.stop(worker)

    def _search(self, run: Run, *, with_proof: bool) -> Ending:
        answer = self._answer_with_proof if with_proof else self._answer
        return search_in_processes(run, answer, self.megabytes_needed)

    def _answer_with_proof(self, job: Job, report: Reporter) -> None:
        model, (engine, options) = job.model, _engine_and_options(job)
        question = exact_question(self.variant, model, model.k, model.symmetry, model.anchors)
        if program := Program.named_in(job.settings.options):
            answer = program.solve(question.formula, job, with_proof=True)
            if answer.assignment is None:
                report.bound(refutation_of(question, answer.proof))
            else:
                report.labeling(decode(model.n, answer.assignment, model.placed))
            return
        attempt = Attempt(
            question, certify=True, engine=engine, options=options, seed=job.settings.seed
        )
        while (satisfiable := attempt.step()) is None:
            continue
        if satisfiable:
            report.labeling(decode(model.n, attempt.assignment(), model.placed))
        else:
            report.bound(attempt.refutation())

    def megabytes_needed(self, model: Model) -> float:
        # Each label variable is in a clause of VERTICES and in one of LABELS, at the least.
        least = megabytes_for(model.placed * model.n, 2 * model.placed * model.n)
        if least * 2**20 > total_memory():
            return least  # It is hopeless, and even its templates could take seconds.
        formula = lower_to_cnf(model, self.variant)
        return megabytes_for(formula.variables, formula.clauses)


def _solve_by_engine(formula: Formula, job: Job) -> list[int] | None:
    n, settings = job.model.n, job.settings
    engine, options = _engine_and_options(job)
    phases = []
    # Without a hint, the work on one k does not depend on which other k ended first.
    if settings.warm_start and job.hint is not None:
        signs = np.where(job.hint[: job.model.placed, None] == np.arange(1, n + 1), 1, -1)
        phases = (signs * label_variables(n, len(signs))).ravel().tolist()
    elif settings.seed:  # Until its first conflict, CaDiCaL is the same under every seed.
        rng = np.random.default_rng(settings.seed)
        phases = (rng.integers(job.model.placed * n, size=_SEEDED_LABELS) + 1).tolist()
    solver = load(formula, engine, options, settings.seed, phases=phases)
    satisfiable = solver.solve()
    if not engine.startswith("kissat"):
        count(solver, tally.Counters())
    match satisfiable:
        case True:
            return solver.get_model()
        case False:
            return None
        case _:
            raise SolverError(f"{engine} stopped without an answer")


def _engine_and_options(job: Job) -> tuple[str, dict[str, OptionValue]]:
    options = dict(job.settings.options)
    engine = str(options.pop("engine", DEFAULT_ENGINE))
    if engine == _PAPER:
        return "cadical300", _AS_IN_THE_PAPER | options
    if not engine.startswith("cadical"):
        return engine, options
    variation = _VARIATIONS[(job.model.k + job.settings.seed) % len(_VARIATIONS)]
    # To guess "no" first is better on most graphs, and far worse on some.
    return engine, _TUNING | variation | {"phase": int(job.attempt % 3 == 1)} | options


def megabytes_for(variables: int, clauses: int) -> float:
    """The memory of a child process that solves a formula of this size."""
    size = _BYTES_PER_VARIABLE * variables + _BYTES_PER_CLAUSE * clauses
    return _PROCESS_MEGABYTES + size / 2**20

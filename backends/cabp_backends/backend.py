"""What a back end is: one that maximises k, or one that decides a fixed k."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, partial
from importlib import metadata
from importlib.util import find_spec
from typing import ClassVar

from numpy.typing import ArrayLike

from cabp_backends.job import Job, Reporter, SeatRefused, Unavailable
from cabp_backends.plug_ins import cannot_know, run_on_a_cycle
from cabp_backends.search.processes import search_in_processes
from cabp_backends.supervisor.run import Ending, Run
from cabp_backends.supervisor.worker import Task
from cabp_core.errors import InputError, unknown_name
from cabp_core.features import DISTINCT_LABELS, Features
from cabp_core.settings import OptionValue, Settings
from cabp_models.model import Model

_version_of = cache(metadata.version)
_installed: set[str] = set()


def _is_installed(module: str) -> bool:
    """Only a yes is remembered: a notebook may install a solver and try again."""
    if module in sys.modules:
        return sys.modules[module] is not None
    if module not in _installed and find_spec(module) is not None:
        _installed.add(module)
    return module in _installed


class Readiness(StrEnum):
    READY = "ready"
    LIMITED = "limited"
    MISSING = "missing"


@dataclass(frozen=True)
class Availability:
    readiness: Readiness
    advice: str = ""
    """It says how the back end is limited, or what to install."""


@dataclass(frozen=True)
class Package:
    """A Python package that a back end needs, and the extra of cabp that installs it."""

    module: str
    distribution: str
    extra: str | None = None


class Backend(ABC):
    """Instances are pickled into child processes, so open a solver only inside a method."""

    name: ClassVar[str]
    summary: ClassVar[str] = ""
    packages: ClassVar[tuple[Package, ...]] = ()
    variants: ClassVar[tuple[str, ...]] = ()
    """Each of these may follow `name:`. The first is the default."""
    variant = ""
    refuting_variant: ClassVar[str | None] = None
    """This variant refutes a fixed k best, so a confirmation uses it unless one is named."""
    paper_variant: ClassVar[str | None] = None
    """`--protocol paper` uses this variant unless one is named."""
    paper_options: ClassVar[Mapping[str, OptionValue]] = {}
    """`--protocol paper` gives the solver these options, unless the user gives others."""
    preloads: tuple[str, ...] = ()
    """These modules are slow to import and safe to fork after, so they stay loaded between runs."""
    paradigm: str | None = ""
    """The kind of reasoning, such as SAT or MIP. Two proofs count as independent if it differs.

    Left empty, the back end's name stands for it. None means that it has none of its own.
    """
    writes_proofs: ClassVar[bool] = False
    """Whether it can back a refutation with a proof, so that a comparison asks it for one."""
    seeks_evidence: ClassVar[bool] = False
    """Whether, for a certificate, it goes on past a solver's word until the bound has a proof."""
    problem_features: Features = frozenset()
    """The features of a problem that it heeds. It is refused a problem with any other."""
    knows_problems: bool = False
    """True stands for three features: a line, spare labels, and fixed or allowed labels.

    A plug-in that lists none is given a problem with those as a plain one on a longer cycle.
    """

    def __init__(self, variant: str | None = None) -> None:
        self.variant = self.choose_variant(variant)

    def choose_variant(self, variant: str | None) -> str:
        if variant is None:
            return self.variants[0] if self.variants else ""
        if not self.variants:
            raise InputError(f"the back end {self.name} has no variants")
        if variant not in self.variants:
            raise unknown_name(f"variant of {self.name}", variant, self.variants)
        return variant

    def missing(self) -> str | None:
        """Say what to install, if anything. It is asked before every run, so it must be quick."""
        for package in self.packages:
            if not _is_installed(package.module):
                command = f"pip install {package.distribution}"
                extra = f" (or cabp's [{package.extra}] extra)" if package.extra else ""
                return f"{self.name} is not installed: {command}{extra}"
        return None

    def limitation(self) -> str | None:
        """Say how the installed solver's licence limits it, if it does."""
        return None

    def availability(self) -> Availability:
        if advice := self.missing():
            return Availability(Readiness.MISSING, advice)
        try:
            advice = self.limitation()
        except (SeatRefused, InputError) as error:
            advice = str(error)
        except Unavailable as error:
            return Availability(Readiness.MISSING, str(error))
        return Availability(Readiness.LIMITED if advice else Readiness.READY, advice or "")

    def versions(self) -> dict[str, str]:
        found = {}
        for package in self.packages:
            with suppress(metadata.PackageNotFoundError):
                found[package.distribution] = _version_of(package.distribution)
        return found

    def check_settings(self, settings: Settings) -> None:
        """Raise `InputError` for what is wrong without asking the solver, before the run starts."""
        if settings.iterations is not None:
            raise InputError(f"{self.name} has no iteration limit; auto and heuristic do")

    def check_model(self, model: Model) -> None:
        """Raise `InputError` for a problem that it cannot know about, before the run starts."""
        steers_itself = type(self).drive not in (OptimizingBackend.drive, DecisionBackend.drive)
        translatable = not steers_itself and model.features <= DISTINCT_LABELS
        if (unknown := self._unknown_features(model)) and not translatable:
            raise cannot_know(":".join(filter(None, [self.name, self.variant])), unknown)

    def vouches_for_proofs(self, settings: Settings) -> bool:
        """Whether its proofs are of a kind that we can check. If not, they are checked at once."""
        return True

    def licence_refuses(self, model: Model) -> bool:
        """Whether the licence is known to be too small for every model of this problem."""
        return False

    def for_pins(self) -> "Backend":
        """The back end to ask whether it accepts a labeling, which is pinned label by label."""
        return self

    @abstractmethod
    def drive(self, run: Run) -> Ending:
        """Start and steer the child processes. It runs in the supervisor, and must not block."""

    def heeds(self, model: Model) -> bool:
        """Whether it lists every feature of this problem."""
        return not self._unknown_features(model)

    def _unknown_features(self, model: Model) -> Features:
        unlisted = model.features - self.problem_features
        return unlisted - DISTINCT_LABELS if self.knows_problems else unlisted

    def _in_known_terms(self, task: Task, model: Model) -> Task:
        if self.heeds(model):
            return task
        return partial(run_on_a_cycle, self.name, task)


class OptimizingBackend(Backend):
    """A solver that maximises k by itself, in one child process with all the threads."""

    @abstractmethod
    def solve(self, job: Job, report: Reporter) -> None:
        """Report labelings and bounds. Return once the model is solved or found infeasible.

        Any other end is a `SolverStopped`, such as `OutOfTime`; an unknown option is `InputError`.
        """

    def drive(self, run: Run) -> Ending:
        return run.wait_for(run.start(self._in_known_terms(self.solve, run.model), run.job()))


class DecisionBackend(Backend):
    """A solver that answers for one k. The search over k asks it, one child process a k."""

    @abstractmethod
    def decide(self, job: Job) -> ArrayLike | None:
        """Labels of value at least `job.model.k`, or None once it is proven that there are none.

        Any other end is a `SolverStopped`, such as `OutOfTime`; an unknown option is `InputError`.
        """

    def megabytes_needed(self, model: Model) -> float:
        """Estimate it for one fixed k, from sizes alone: what cannot fit is never built."""
        return 0.0

    def drive(self, run: Run) -> Ending:
        answer = self._in_known_terms(self._answer, run.model)
        return search_in_processes(run, answer, self.megabytes_needed)

    def _answer(self, job: Job, report: Reporter) -> None:
        labels = self.decide(job)
        if labels is None:
            report.infeasible()
        else:
            report.labeling(labels)

"""What the solvers of the 0/1 linear lowering share."""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar

from numpy.typing import ArrayLike

from cabp_backends.backend import DecisionBackend
from cabp_backends.job import Job, LicenseLimit, OutOfMemory, OutOfTime
from cabp_backends.solvers.common import OptionLimit, SoundOptions
from cabp_core.errors import InputError
from cabp_core.graph import Graph
from cabp_core.labeling import Labels
from cabp_core.settings import Symmetry
from cabp_models.linear import LinearModel, linear_size, lower_to_linear
from cabp_models.model import Model

# A licence is asked about a model of the real size, but no larger than this, which is far above
# every free edition's limit. Larger takes longer; a refusal of the real model is caught anyway.
_LARGEST_TRIAL = 5000

# The 5-cycle, which the labels 1, 3, 5, 2, 4 solve.
_SOLVABLE = Model(Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)]), 2, 2, Symmetry.NONE)


class MipBackend(SoundOptions, DecisionBackend):
    paradigm = "MIP"
    title: ClassVar[str]
    free_size: ClassVar[int | None] = None
    """How many variables, and how many constraints, a free licence allows. Used only in advice."""

    # Fitted to resident memory early in the search. Higher figures refuse models that would have
    # fitted; lower ones start solvers that the supervisor must then kill.
    process_megabytes: ClassVar[int] = 100
    bytes_per_row_or_variable: ClassVar[int] = 700
    bytes_per_nonzero: ClassVar[int]

    @abstractmethod
    def solve_linear(self, linear: LinearModel, job: Job) -> ArrayLike | None:
        """A value for each column, or None once it is proven that the model has no solution."""

    def licence_allows(self, variables: int, rows: int) -> bool:
        """Ask the licence, with a model of this size that is trivial to build and solve."""
        return True

    def limitation(self) -> str | None:
        if self.licence_allows(_LARGEST_TRIAL, _LARGEST_TRIAL):
            return None
        size = f"{self.free_size:,}"
        return f"size-limited licence; the free one allows {size} variables and {size} constraints"

    def decide(self, job: Job) -> Labels | None:
        if job.settings.options:
            self._try_options(job)
        size = linear_size(job.model)
        if not self.licence_allows(
            min(size.variables, _LARGEST_TRIAL), min(size.rows, _LARGEST_TRIAL)
        ):
            raise self.too_large(job.model)
        linear = lower_to_linear(job.model)
        values = self.solve_linear(linear, job)
        return None if values is None else linear.labels_of(values)

    def megabytes_needed(self, model: Model) -> float:
        size = linear_size(model)
        lines = self.bytes_per_row_or_variable * (size.rows + size.variables)
        return self.process_megabytes + (lines + self.bytes_per_nonzero * size.nonzeros) / 2**20

    def too_large(self, model: Model) -> LicenseLimit:
        size = linear_size(model)
        return LicenseLimit(
            f"{size.variables:,} variables and {size.rows:,} constraints are too many for this"
            f" {self.title} licence: install a full one (free for academics), or use highs or scip"
        )

    def _try_options(self, job: Job) -> None:
        """Find a bad option before the long build, and an unsound one that no list names."""
        trial = replace(job, model=_SOLVABLE, hint=None)
        with suppress(OptionLimit, OutOfTime, OutOfMemory):
            if self.solve_linear(lower_to_linear(_SOLVABLE), trial) is None:
                raise InputError(
                    f"with these options {self.title} calls a model infeasible that has a solution"
                )

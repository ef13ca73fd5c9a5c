"""The check of a bound's proof, as a back end, so that it runs under a time and a memory limit."""

import gzip
import tempfile
from dataclasses import dataclass
from pathlib import Path

from cabp_backends.backend import OptimizingBackend
from cabp_backends.job import Job, OutOfMemory, Reporter, SolverError
from cabp_backends.parallel_checker import ParallelChecker
from cabp_core.errors import InputError, VerificationError
from cabp_core.features import Feature
from cabp_proofs.bound import Bound, require
from cabp_proofs.certificate import PROOF
from cabp_proofs.check import check_witness

CHECKER = "dratify"


@dataclass
class Checker(OptimizingBackend):
    """It solves nothing, and returns only if the checker arrives at the same bound."""

    bound: Bound
    name = "checker"
    preloads = __name__, CHECKER
    problem_features = frozenset(Feature)  # The checker refuses what a proof is not right for.

    def solve(self, job: Job, report: Reporter) -> None:
        bound, folder = self.bound, Path(tempfile.mkdtemp())
        if bound.proof is not None:
            (folder / PROOF).write_bytes(gzip.compress(bound.proof.read_bytes(), compresslevel=0))
        try:
            threads = job.settings.threads
            checker = ParallelChecker(threads) if threads > 1 else None
            proven, _how = check_witness(job.model, bound.source, bound.witness, folder, checker)
            require(proven.value <= bound.value, f"it proves only {proven.value}")
        except VerificationError as error:
            raise SolverError(str(error)) from None
        except InputError as error:  # The checker has estimated that it needs too much memory.
            raise OutOfMemory(str(error)) from None

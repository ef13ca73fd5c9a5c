"""The `sat:hall` back end: our own clause-learning search with Hall lemmas, for each k."""

from cabp_backends.hall import attempt as hall
from cabp_backends.job import Job, Reporter
from cabp_backends.solvers.sat.backend import Sat
from cabp_backends.supervisor.run import Ending, Run
from cabp_core.errors import InputError
from cabp_core.features import DISTINCT_LABELS, OF_DISTANCES, Feature
from cabp_core.labeling import Labels
from cabp_core.settings import Settings
from cabp_models.model import Model
from cabp_proofs.bound import Bound


class SatHall(Sat):
    # Each k has its own process, which would otherwise import igraph anew.
    preloads = (*hall.PRELOADS, "igraph")
    # Differences cannot say that every label is used, or that one of several things holds.
    problem_features = DISTINCT_LABELS | OF_DISTANCES | {Feature.SHARED_LABELS}

    def check_settings(self, settings: Settings) -> None:
        if settings.options not in ({}, self.paper_options):
            raise InputError(f"sat:hall has no option {min(settings.options)!r}: it takes none")
        super().check_settings(settings)

    def drive(self, run: Run) -> Ending:
        run.expect_kernels()
        return self._search(run, with_proof=run.certify)

    def decide(self, job: Job) -> Labels | None:
        answer = hall.decide_by_hall(job)
        return None if isinstance(answer, Bound) else answer

    def _answer_with_proof(self, job: Job, report: Reporter) -> None:
        answer = hall.decide_by_hall(job, certify=True)
        if isinstance(answer, Bound):
            report.bound(answer)
        else:
            report.labeling(answer)

    def megabytes_needed(self, model: Model) -> float:
        """numba and the learnt clauses come first, then tables for each vertex and label."""
        return 250 + (24 * model.placed * model.n + 600 * model.graph.m) / 2**20

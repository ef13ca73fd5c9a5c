"""The `highs` back end, through highspy: the HiGHS inside OR-Tools cannot stream its solutions."""

from typing import Any

import numpy as np

from cabp_backends import tally
from cabp_backends.backend import Package
from cabp_backends.job import Job, OutOfMemory, OutOfTime, SolverError
from cabp_backends.solvers.common import OptionLimit, bad_option
from cabp_backends.solvers.mip.backend import ABSOLUTE_GAP, MipBackend, Seat
from cabp_backends.solvers.mip.findings import Findings
from cabp_core.settings import OptionValue
from cabp_models.linear import Programme

# With more variables than this, presolve outlasts most time limits and removes next to nothing.
_MOST_VARIABLES_TO_PRESOLVE = 10_000


class Highs(MipBackend):
    name = "highs"
    summary = "HiGHS on a linear model"
    packages = (Package("highspy", "highspy"),)
    preloads = (__name__, "highspy")
    title = "HiGHS"
    unsound_options = "objectivebound|solverelaxation|tolerance|matrixvalue|infinite|user.*scale"
    bytes_per_nonzero = 300

    def optimise(self, seat: Seat, programme: Programme, job: Job, findings: Findings) -> bool:
        import highspy

        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._configure(highs, programme, job)
        with tally.building():
            self._load(highs, programme)
        counters = tally.Counters()
        highs.cbMipInterrupt.subscribe(
            lambda event: counters.reach(nodes=event.data_out.mip_node_count)
        )
        if programme.maximises:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: findings.solution(programme, event.data_out.mip_solution)
            )
            highs.cbMipInterrupt.subscribe(
                lambda event: findings.running_bound(event.data_out.mip_dual_bound)
            )
        highs.run()
        codes, status, info = highspy.HighsModelStatus, highs.getModelStatus(), highs.getInfo()
        counters.reach(nodes=max(0, info.mip_node_count))
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            findings.solution(programme, highs.getSolution().col_value)
            if not programme.maximises:
                return True
        match status:
            case codes.kOptimal:
                findings.bound(info.mip_dual_bound if programme.maximises else np.inf)
                return True
            case codes.kInfeasible | codes.kUnboundedOrInfeasible:  # Every variable is bounded.
                return False
            case codes.kTimeLimit:
                raise OutOfTime
            case codes.kMemoryLimit:
                raise OutOfMemory(f"{self.title} ran out of memory")
            case codes.kSolutionLimit | codes.kIterationLimit | codes.kObjectiveTarget:
                raise OptionLimit(self.title)
            case _:
                raise SolverError(f"{self.title} ended as {highs.modelStatusToString(status)}")

    def _configure(self, highs: Any, programme: Programme, job: Job) -> None:
        import highspy

        own: dict[str, OptionValue] = {
            "output_flag": job.logs,
            "threads": job.settings.threads,
            "random_seed": job.settings.seed,
            "time_limit": job.seconds_left(),
            "mip_rel_gap": 0,
            "mip_abs_gap": ABSOLUTE_GAP,
        }
        only_finds = programme.ends is not None  # Presolve pays in refutations.
        if only_finds or len(programme.upper) > _MOST_VARIABLES_TO_PRESOLVE:
            own |= {"presolve": "off", "mip_detect_symmetry": False}
        for name, value in {**own, **job.settings.options}.items():
            # HiGHS reads a value of any type from text.
            text = str(value).lower() if isinstance(value, bool) else str(value)
            if highs.setOptionValue(name, text) != highspy.HighsStatus.kOk:
                raise bad_option(self.title, name, value)
        # Or else the first solve of the process would fix the number of threads.
        highspy.Highs.resetGlobalScheduler(True)

    def _load(self, highs: Any, programme: Programme) -> None:
        import highspy

        matrix = programme.matrix
        rows, columns = matrix.shape
        costs = np.zeros(columns)
        costs[-1] = programme.maximises
        status = highs.passModel(
            *(columns, rows, matrix.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize), 0.0, costs),
            *(programme.lower, programme.upper, programme.floors, programme.limits),
            *(matrix.indptr, matrix.indices, matrix.data),
            np.full(columns, int(highspy.HighsVarType.kInteger), dtype=np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError(f"{self.title} refuses the model")
        if programme.start is not None:
            highs.setSolution(columns, np.arange(columns, dtype=np.int32), programme.start)

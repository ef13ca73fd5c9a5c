"""The search over k within one process, for a solver whose licence counts processes."""

import time
from collections.abc import Callable
from dataclasses import replace

from cabp_backends.choice_of_k import SearchState, choose_k
from cabp_backends.job import Job, OutOfMemory, OutOfTime
from cabp_backends.solvers.mip.findings import Findings
from cabp_core.settings import SearchOrder
from cabp_models.model import Model

# A k that takes longer starts again later, with twice the time. Shorter repeats more work.
_FIRST_SLICE_SECONDS = 2.0


def step_through_k(
    job: Job, findings: Findings, decide: Callable[[Job], None], fits: Callable[[Model], bool]
) -> None:
    """Ask about one k after another. `decide` settles its k in `findings`, or raises."""
    model, order = job.model, job.settings.search
    whole = range(model.lowest_k, model.highest_k + 1)
    seconds: dict[int, float] = {}
    time_slice, too_large = _FIRST_SLICE_SECONDS, whole.stop
    while findings.undecided:
        undecided = range(findings.undecided.start, min(findings.undecided.stop, too_large))
        if not undecided:
            raise OutOfMemory(f"the model for k = {too_large} does not fit in the memory limit")
        best = findings.labels
        state = SearchState(whole, undecided, best is not None, (), seconds, time_slice)
        [k] = choose_k(order, state, 1)
        if not fits(model.at(k)):
            too_large = k
        elif seconds.get(k, 0) >= time_slice:
            time_slice *= 2
        else:
            patient = order is SearchOrder.LINEAR or best is None or len(undecided) == 1
            deadline = job.deadline if patient else min(job.deadline, time.monotonic() + time_slice)
            hint = job.hint if best is None else model.orient(best)
            try:
                decide(replace(job, model=model.at(k), deadline=deadline, hint=hint))
            except OutOfTime:
                if deadline == job.deadline:
                    raise
                seconds[k] = time_slice

"""Every problem in the terms that any plug-in knows: a cycle, with a vertex for each label.

A plug-in may read the graph's edges and take distances round a cycle. Given a line as it is, that
would prove false bounds. So a line becomes a longer cycle whose further labels are all taken.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cabp_backends.job import Job, RefusesPins, Reporter, Standing
from cabp_core.errors import InputError
from cabp_core.features import Features, in_words
from cabp_core.graph import Graph
from cabp_core.labeling import Labels, check_labels
from cabp_core.problem.constraints import Constraints
from cabp_core.settings import Host, OptionValue, Symmetry
from cabp_models.model import Model, Within
from cabp_proofs.bound import Bound

_RING = Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)])
# Mirror images, so that any symmetry breaking of the plug-in's own rules one of them out.
_TRIAL_LABELINGS = [4, 1, 3, 5, 2], [2, 5, 3, 1, 4]
REFUSES_PINS = "refuses a valid labeling of a 5-cycle"


def cannot_know(name: str, features: Features) -> InputError:
    return InputError(
        f"the back end {name} was not written for problems with {in_words(features)}:"
        " choose another back end"
    )


def run_on_a_cycle(
    name: str, task: Callable[[Job, Reporter], None], job: Job, report: Reporter
) -> None:
    """Raises `InputError` if the plug-in shows that it does not obey the restrictions."""
    cycle = _as_cycle(job.model)
    if cycle.side_constraints:
        for labels in _TRIAL_LABELINGS:
            pins = tuple(Within(vertex, label, label) for vertex, label in enumerate(labels))
            trial = _Trial()
            task(
                replace(
                    job,
                    model=Model(_RING, 2, 2, Symmetry.NONE, constraints=Constraints(pins)),
                    hint=None,
                ),
                trial,
            )
            if trial.refuted:
                raise RefusesPins(f"{cannot_know(name, job.model.features)} (it {REFUSES_PINS})")
            if trial.found != labels:
                raise cannot_know(name, job.model.features)
    hint = _lengthened(job.hint, cycle)
    task(replace(job, model=cycle, hint=hint), _Translator(name, job.model, cycle, report))


def _as_cycle(model: Model) -> Model:
    if model.host is Host.CYCLE and not model.side_constraints:
        return replace(model, own_graph=model.graph)
    # As long as both arcs of any k: a plug-in may take it that k is at most half the cycle.
    size = model.n if model.host is Host.CYCLE else max(model.circumference, 2 * model.highest_k)
    taken = (Within(vertex, vertex + 1, vertex + 1) for vertex in range(model.n, size))
    graph = Graph(size, model.graph.edges)
    restrictions = Constraints([*model.restrictions, *taken])
    return Model(graph, model.lowest_k, model.highest_k, Symmetry.NONE, constraints=restrictions)


def _lengthened(labels: Labels | None, cycle: Model) -> Labels | None:
    if labels is None:
        return None
    return np.concatenate([labels, np.arange(len(labels) + 1, cycle.n + 1, dtype=np.int32)])


class _Trial:
    """A `Reporter` that keeps the last labeling, and nothing else."""

    found: list[int] | None = None
    refuted = False

    def labeling(self, labels: ArrayLike, source: str = "") -> None:
        self.found = np.asarray(labels).tolist()

    def objective_bound(self, bound: float) -> None: ...

    def infeasible(self) -> None:
        self.refuted = True

    def bound(self, bound: Bound) -> None: ...

    def setup(
        self, variant: str = "", parameters: Mapping[str, OptionValue] | None = None
    ) -> None: ...

    def cases_refuted(self, share: float) -> None: ...

    def preparing(self, remark: str) -> None: ...

    def standing(self) -> Standing:
        return Standing(0, None, _RING.n // 2)


@dataclass(frozen=True)
class _Translator:
    """A `Reporter` for the cycle. Within the job's range of k, the two models have one optimum."""

    name: str
    model: Model
    cycle: Model
    report: Reporter

    def labeling(self, labels: ArrayLike, source: str = "") -> None:
        own = check_labels(labels, self.cycle.n, self.cycle.n)[: self.model.placed]
        if own.max() > self.model.n or not self.model.allows(own):
            raise cannot_know(self.name, self.model.features)
        self.report.labeling(own, source)

    def objective_bound(self, bound: float) -> None:
        self.report.objective_bound(bound)

    def infeasible(self) -> None:
        self.report.infeasible()

    def bound(self, bound: Bound) -> None:
        self.report.objective_bound(bound.value)

    def setup(self, variant: str = "", parameters: Mapping[str, OptionValue] | None = None) -> None:
        self.report.setup(variant, parameters)

    def cases_refuted(self, share: float) -> None:
        self.report.cases_refuted(share)

    def preparing(self, remark: str) -> None:
        """A released plug-in may call this. Nothing needs it."""

    def standing(self) -> Standing:
        standing = self.report.standing()
        return replace(standing, labels=_lengthened(standing.labels, self.cycle))

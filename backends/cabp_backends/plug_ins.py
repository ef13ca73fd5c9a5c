"""Every problem in the terms that any plug-in knows: a cycle, with a vertex for each label.

A plug-in may read the graph's edges and take distances round a cycle. Given a line as it is, that
would prove false bounds. So a line becomes a longer cycle whose further labels are all taken.
"""

from dataclasses import replace

import numpy as np

from cabp_backends.job import Job, RefusesPins, Reporter, Standing
from cabp_backends.supervisor.messages import CasesRefuted, Found, Message, Setup
from cabp_backends.supervisor.messenger import Messenger
from cabp_backends.supervisor.worker import Task
from cabp_core.errors import InputError
from cabp_core.features import Features, in_words
from cabp_core.graph import Graph
from cabp_core.labeling import Labels, check_labels
from cabp_core.problem.constraints import Constraints
from cabp_core.settings import Host, Symmetry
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


def run_on_a_cycle(name: str, task: Task, job: Job, report: Reporter) -> None:
    """Raises `InputError` if the plug-in shows that it does not obey the restrictions."""
    cycle = _as_cycle(job.model)
    if cycle.side_constraints:
        for labels in _TRIAL_LABELINGS:
            _try_pins(task, job, labels, cannot_know(name, job.model.features))

    def translate(message: Message) -> None:
        """Within the job's range of k, the two models have one optimum."""
        match message:
            case Found(labels, source):
                own = check_labels(labels, cycle.n, cycle.n)[: job.model.placed]
                if own.max() > job.model.n or not job.model.allows(own):
                    raise cannot_know(name, job.model.features)
                report.labeling(own, source)
            case Bound(value):
                report.objective_bound(value)
            case Setup(variant, parameters, versions):
                report.setup(variant, parameters, versions)
            case CasesRefuted(share):
                report.cases_refuted(share)

    def standing() -> Standing:
        latest = report.standing()
        return replace(latest, labels=_lengthened(latest.labels, cycle))

    on_the_cycle = replace(job, model=cycle, hint=_lengthened(job.hint, cycle))
    task(on_the_cycle, Messenger(on_the_cycle, translate, standing))


def _try_pins(task: Task, job: Job, labels: list[int], refusal: InputError) -> None:
    pins = Constraints(Within(vertex, label, label) for vertex, label in enumerate(labels))
    trial = replace(job, model=Model(_RING, 2, 2, Symmetry.NONE, constraints=pins), hint=None)
    heard: list[Message] = []
    task(trial, Messenger(trial, heard.append, lambda: Standing(0, None, _RING.n // 2)))
    if any(isinstance(message, Bound) and message.value < 2 for message in heard):
        raise RefusesPins(f"{refusal} (it {REFUSES_PINS})")
    found = [message.labels.tolist() for message in heard if isinstance(message, Found)]
    if found[-1:] != [labels]:
        raise refusal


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

"""Made-up results for the comparison's tests, and the programs that some of those tests need."""

import os
import shutil
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import support
from cabp_compare.plan.runs import PlannedRun
from cabp_core.labeling import by_vertex
from cabp_core.result import StopReason, TracePoint
from cabp_core.settings import Settings
from support import value_of

PATH = support.instance_of(nx.path_graph(7), "path")
LABELS_OF_VALUE = {1: [1, 2, 3, 4, 5, 6, 7], 2: [1, 3, 5, 7, 2, 4, 6], 3: [1, 4, 7, 3, 6, 2, 5]}


def planned(instance=PATH, backend="sat", **settings):
    return PlannedRun(instance, backend, Settings(**settings))


def result_of(run, labels=None, bound=None, stop=StopReason.TIME_LIMIT, seconds=1.0):
    """`labels` may be a value of `PATH`."""
    result = replace(run.failure("a message"), stop_reason=stop, seconds=seconds)
    result = replace(result, upper_bound=bound or result.upper_bound)
    if labels is None:
        return result
    labels = np.asarray(LABELS_OF_VALUE[labels] if isinstance(labels, int) else labels)
    value = value_of(run.instance.graph, labels)
    return replace(
        result,
        value=value,
        labeling=by_vertex(run.instance, labels),
        stop_reason=StopReason.PROVED if value == result.upper_bound else stop,
        trace=(TracePoint(seconds / 2, value, result.upper_bound, "solver"),),
    )


def add(store, run, *arguments, **keywords):
    store.keep_graph(run.instance)
    store.add(run, result_of(run, *arguments, **keywords))


def program(name):
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not on PATH")
    return path

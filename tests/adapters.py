"""Calling a back end's adapter in this process, which is far quicker than a supervised run."""

import math
import os
import shutil
import time
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import pytest

import support
from cabp_backends.backend import DecisionBackend
from cabp_backends.job import Job
from cabp_backends.registry import get_backend
from cabp_core.settings import Settings
from cabp_models.model import Model

# Inside every free licence, and far beyond what any method proves in a few seconds.
HARD_GRAPH = support.from_networkx(nx.gnm_random_graph(100, 600, seed=1))


def skip_outside_ci(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(f"nothing may skip in CI: {reason}")
    pytest.skip(reason)


def installed(spec):
    backend = get_backend(spec)
    if advice := backend.missing():
        skip_outside_ci(advice)
    return backend


def program(name):
    return shutil.which(name) or skip_outside_ci(f"{name} is not on PATH")


@dataclass
class Heard:
    """A `Reporter` that keeps what it is told, and checks each labeling."""

    model: Model
    labelings: list = field(default_factory=list)
    values: list = field(default_factory=list)
    bounds: list = field(default_factory=list)
    variant: str = ""

    def labeling(self, labels, source=""):
        self.labelings.append(np.array(labels))
        self.values.append(self.model.value_of(labels))

    def objective_bound(self, bound):
        self.bounds.append(math.floor(bound + 1e-3))

    def infeasible(self):
        self.bounds.append(self.model.lowest_k - 1)

    def setup(self, variant="", parameters=None, versions=None):
        self.variant = variant or self.variant

    @property
    def value(self):
        return max(self.values, default=0)

    @property
    def upper_bound(self):
        return min([self.model.highest_k, *self.bounds])


def ask(backend, model, *, hint=None, heard=None, **choices):
    """What the adapter says about this model. A decision back end needs a fixed k."""
    settings = Settings(**{"time_limit": 120, "threads": 1, **choices})
    backend.check_settings(settings)
    job = Job(model, settings, time.monotonic() + settings.time_limit, hint)
    heard = heard or Heard(model)
    if not isinstance(backend, DecisionBackend):
        backend.solve(job, heard)
    elif (labels := backend.decide(job)) is None:
        heard.infeasible()
    else:
        heard.labeling(labels)
    return heard

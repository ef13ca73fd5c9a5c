"""Importing this loads the compiled search for shared labels, or compiles it."""

import numpy as np

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.moves import Tuning
from cabp_backends.auto.finders.shared import searcher  # noqa: F401 - so that forks have it
from cabp_backends.auto.finders.shared.recolouring import Recolouring
from cabp_backends.kernels.cache import mark_compiled
from cabp_core.graph import Graph
from cabp_models.model import Model

_model = Model.maximising(Graph.from_edges(3, [(0, 1)]), labels=2, shared=True)
_moves = Recolouring(Arena(_model), np.random.default_rng(0))
_moves.begin(np.zeros(3, np.int32), 1, Tuning(1, 1, 1.0))
_moves.run(1)
mark_compiled(__name__)

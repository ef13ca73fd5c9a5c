"""Importing this loads the compiled search, or compiles it, so that forked searchers need not."""

import numpy as np
import scipy.sparse.linalg  # noqa: F401 - for the spectral start
from pysat import solvers  # noqa: F401 - for the colourings

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.auto.finders.climbing.moves import Tuning
from cabp_backends.auto.finders.distinct.annealing import Annealing
from cabp_backends.auto.finders.distinct.swaps import Swaps
from cabp_backends.kernels.cache import mark_compiled
from cabp_core.graph import Graph
from cabp_models.model import Model

_arena = Arena(Model.maximising(Graph.from_edges(4, [(0, 1)])))
_rng = np.random.default_rng(0)
_position = np.arange(4, dtype=np.int32)
_swaps, _annealing = Swaps(_arena, _rng), Annealing(_arena, _rng)
_swaps.begin(_position, 2, Tuning(1, 1, 1.0))
_swaps.run(1)
_annealing.begin(_position, 2)
_annealing.run(1, 1.0, 1)
mark_compiled(__name__)

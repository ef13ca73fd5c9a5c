"""Importing this loads the compiled Hall search, or compiles it, so that forks need not."""

import scipy.sparse  # noqa: F401 - for the anchors

from cabp_backends.hall.solver import HallSolver
from cabp_backends.kernels.cache import mark_compiled
from cabp_core.graph import Graph
from cabp_models.model import Model
from cabp_proofs.formulas.hall import differences_of

HallSolver(differences_of(Model(Graph.from_edges(2, [(0, 1)]), 1, 1))).advance()
mark_compiled(__name__)

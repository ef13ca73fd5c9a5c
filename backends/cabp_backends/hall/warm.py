"""Importing this loads the compiled Hall search, or compiles it, so that forks need not."""

import scipy.sparse  # noqa: F401 - for the anchors

from cabp_backends.hall.solver import HallSolver
from cabp_backends.kernels.cache import mark_compiled
from cabp_core.graph import Graph
from cabp_models.model import Model
from cabp_proofs.formulas.hall import differences_of

_triangle = Model(Graph.from_edges(3, [(0, 1), (0, 2), (1, 2)]), 2, 2)
_solver = HallSolver(differences_of(_triangle), most_logged_bytes=2**20)
_solver.advance()
_solver.refutation()
mark_compiled(__name__)

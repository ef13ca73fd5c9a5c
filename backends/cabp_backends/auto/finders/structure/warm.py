"""Importing this loads the compiled finders, or compiles them."""

import numpy as np

from cabp_backends.auto.finders.structure.kempe import kempe_colouring
from cabp_backends.auto.finders.structure.quotients import Quotient
from cabp_backends.kernels.cache import mark_compiled
from cabp_core.graph import Graph

_ring = Graph.from_edges(8, [(v, (v + 1) % 8) for v in range(8)])
_order, _rng = np.arange(8, dtype=np.int32), np.random.default_rng(0)
kempe_colouring(_ring, 3, _order, _order, _rng)
Quotient(_ring, _order.reshape(2, 4).T, _rng).anneal(4, 1)
mark_compiled(__name__)

"""Starts for graphs with triangles: circular colourings, each colour spread over its arc."""

from fractions import Fraction

import numpy as np

from cabp_backends.auto.finders.shared.colours import simplest_ratio
from cabp_backends.auto.finders.starts import ranks
from cabp_backends.graphs.cliques import large_clique
from cabp_backends.solvers.sat.engine import Solver, load
from cabp_core.graph import Graph, Ints
from cabp_proofs.formulas.relaxations import colouring_formula

# Conflicts for one try. More finds finer colourings in fewer tries, and delays other starts.
_CONFLICTS = 4000
_MOST_COLOURS = 20
_MOST_CLAUSES = 1_000_000


class Colourings:
    """Works toward the least ratio p/q that colours the graph, and samples the best one so far."""

    def __init__(self, graph: Graph, rng: np.random.Generator) -> None:
        self._graph, self._rng = graph, rng
        self._clique = large_clique(graph)
        self._impossible = len(self._clique) - Fraction(1, graph.n)
        self._possible: Fraction | None = None
        self._unsettled: dict[Fraction, tuple[Solver, Ints]] = {}
        self._tries = 0
        self.work = 0.0

    def next_start(self, ceiling: Fraction) -> Ints | None:
        """A start that needs fewer colours than `ceiling`, if one is found in a moment."""
        self._tries += 1
        if self._possible is not None and self._possible >= ceiling:
            self._possible = None
        finer = simplest_ratio(self._impossible, self._possible or ceiling, _MOST_COLOURS)
        if finer in self._unsettled and self._tries % 3 == 0:  # a coarser one may be quick
            finer = simplest_ratio(finer, self._possible or ceiling, _MOST_COLOURS)
        if self._possible and (finer is None or self._tries % 3 == 1):
            return self._try(self._possible)
        return self._try(finer) if finer else None

    def _try(self, ratio: Fraction) -> Ints | None:
        graph, p = self._graph, ratio.numerator
        if ratio not in self._unsettled:
            if p * (graph.m + 7 * graph.n) > _MOST_CLAUSES:
                return None
            # Another numbering leads the solver to another colouring.
            number = self._rng.permutation(graph.n).astype(np.int32)
            clique = number[self._clique].tolist()
            formula = colouring_formula(graph.renumbered(number), p, ratio.denominator, clique)
            self._unsettled[ratio] = load(formula), number
            self.work += 700 * formula.clauses
        solver, number = self._unsettled[ratio]
        solver.conf_budget(_CONFLICTS)
        found = solver.solve_limited()
        self.work += _CONFLICTS * (20_000 if found is None else 5_000)
        if found is None:
            return None
        del self._unsettled[ratio]
        if not found:
            self._impossible = ratio
            return None
        self._possible = ratio
        colours = np.reshape(solver.get_model()[: graph.n * p], (graph.n, p)).argmax(axis=1)
        return ranks(colours[number] + self._rng.random(graph.n))

"""What the finders know of a problem: the host, the allowed positions and the separations.

A position is a label less one. Spare labels need nothing: the model's padding holds them.
"""

from functools import cached_property

import numpy as np

from cabp_core.features import OF_DISTANCES, Feature
from cabp_core.graph import Graph, Ints
from cabp_core.settings import Host
from cabp_models.model import Model
from cabp_proofs.formulas.separations import Separations

# Restricted vertices times labels. Past this a start is not fitted, but replaced.
_LARGEST_ASSIGNMENT = 30_000_000
_TURNS_TRIED = 16


class Arena:
    def __init__(self, model: Model) -> None:
        self.separations, self._model = Separations.of(model), model
        self.own_graph, self.size, self.shared = model.own_graph, model.n, model.shared
        pairs, self.widest = self.separations.pairs, model.widest
        self.graph = model.graph if pairs is self.own_graph else Graph(model.graph.n, pairs.edges)
        """It has the padding, and an edge for each pair of `separations`."""
        self.is_uniform = not model.features & OF_DISTANCES
        """Whether every pair is an edge that needs k, and no more."""
        self.fewest_holders = model.constraints.uses.at_least
        """Each position must have so many vertices, which is 1 where holes are forbidden."""
        self.is_weighted = Feature.WEIGHTS in model.features
        self.is_line = model.host is Host.LINE
        sets = model.label_sets(symmetry=False)
        rows = {labels: row for row, labels in enumerate(dict.fromkeys(sets.values()), 1)}
        self.masks = np.array([np.ones(model.n, bool), *(each.mask(model.n) for each in rows)])
        """Vertex v may take position p if `masks[rule[v], p]`. Row 0 allows all."""
        self.rule = np.zeros(model.graph.n, np.int32)
        self.rule[list(sets)] = [rows[labels] for labels in sets.values()]

    def distance(self, gaps: np.ndarray) -> np.ndarray:
        """The distance on the host of two positions that differ by so much, either way."""
        gaps = np.abs(gaps)
        return np.asarray(gaps if self.is_line else np.minimum(gaps, self.size - gaps))

    def lengths(self, position: Ints) -> np.ndarray:
        return self.distance(position[self.graph.edges[:, 0]] - position[self.graph.edges[:, 1]])

    def value(self, position: Ints) -> int:
        """The positions' value, or -1 if they leave a forbidden hole or break an `Apart`."""
        if self.fewest_holders and not np.bincount(position, minlength=self.size).all():
            return -1
        lengths, asked = self.lengths(position), self.separations
        if self.is_uniform:
            return int(lengths.min())
        if (lengths < asked.at_least).any() or (lengths > asked.at_most).any():
            return -1
        is_edge = asked.weights > 0
        return int((lengths[is_edge] // asked.weights[is_edge]).min())

    @cached_property
    def kinds(self) -> tuple[Ints, Ints]:
        """Pairs that ask the same are of one kind. Returns a pair of each, and each pair's kind."""
        if self.is_uniform:
            return np.zeros(1, np.int32), np.zeros(self.graph.m, np.int32)
        asked = self.separations
        rows = np.column_stack([asked.weights, asked.at_least, asked.at_most])
        _, examples, kind = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        return examples.astype(np.int32), kind.ravel().astype(np.int32)

    def fit(self, position: Ints, rng: np.random.Generator) -> Ints:
        """Allowed, distinct positions near these, which are for a cycle, without the padding."""
        n = self.graph.n
        if len(position) < n:
            stretched = position.astype(np.int64) * n // len(position)
            position = self._model.completed(stretched + 1) - 1
        if self.is_line:
            # The cut lengthens the edges across it, which helps most where the short ones are.
            turns = [0, *rng.integers(n, size=_TURNS_TRIED)]
            images = [((position + turn) % n).astype(np.int32) for turn in turns]
            position = min(images, key=lambda image: (1.0 / self.lengths(image) ** 4.0).sum())
        if len(self.masks) == 1:
            return position
        if (oriented := self._model.orient(position + 1)) is not None:
            return oriented - 1
        return self._assigned(position, rng)

    def _assigned(self, position: Ints, rng: np.random.Generator) -> Ints:
        """Restricted vertices move as little as they can, and the others keep their order."""
        from scipy.optimize import linear_sum_assignment

        n, restricted = self.graph.n, np.flatnonzero(self.rule)
        if len(restricted) * n > _LARGEST_ASSIGNMENT:
            return self._model.any_labeling() - 1
        allowed = self.masks[self.rule[restricted]]
        if rng.random() < 0.5:
            position = n - 1 - position
        if not self.is_line:
            lead = rng.integers(len(restricted))
            turn = rng.choice(np.flatnonzero(allowed[lead])) - position[restricted[lead]]
            position = (position + turn) % n
        moves = self.distance(np.arange(n) - position[restricted, None]).astype(float)
        _, places = linear_sum_assignment(np.where(allowed, moves**2, np.inf))
        fitted, free = np.empty(n, np.int32), np.flatnonzero(self.rule == 0)
        fitted[restricted] = places
        fitted[free[np.argsort(position[free])]] = np.setdiff1d(np.arange(n), places)
        return fitted

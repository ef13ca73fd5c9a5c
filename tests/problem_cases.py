"""Seeded problems over host, spare, fixed and allowed labels, and their optima by enumeration."""

import itertools
import random
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import support
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.settings import Symmetry
from cabp_models.model import Model


@dataclass(frozen=True)
class Case:
    instance: Instance
    host: str
    size: int
    allow: dict
    """By vertex, counted from 1."""
    symmetry: Symmetry = Symmetry.DIHEDRAL
    shared: bool = False
    no_hole: bool = False

    @cached_property
    def problem(self):
        return Problem.stated(
            self.instance,
            host=self.host,
            labels=self.size,
            allow=self.allow,
            shared=self.shared,
            no_hole=self.no_hole,
        )

    @cached_property
    def model(self):
        return Model.of(self.instance, self.problem, self.symmetry)

    @cached_property
    def solutions(self):
        """Every labeling that meets the demands, with its value."""
        graph = self.instance.graph
        every = range(1, self.size + 1)
        if self.shared:
            rows = itertools.product(every, repeat=graph.n)
            table = np.array([row for row in rows if not self.no_hole or len({*row}) == self.size])
        else:
            table = np.array(list(itertools.permutations(every, graph.n)))
        for vertex, labels in self.allow.items():
            table = table[np.isin(table[:, vertex - 1], list(labels))]
        gaps = abs(table[:, graph.edges[:, 0]] - table[:, graph.edges[:, 1]])
        distances = gaps if self.host == "line" else np.minimum(gaps, self.size - gaps)
        return dict(zip(map(tuple, table.tolist()), distances.min(axis=1).tolist(), strict=True))

    @cached_property
    def optimum(self):
        return max(self.solutions.values())

    def value_of(self, labels):
        """A `KeyError` if they break a demand."""
        return self.solutions[tuple(map(int, labels[: self.instance.graph.n]))]


def random_case(seed):
    """Each eight consecutive seeds have every mix of host, spare labels and demands."""
    rng = random.Random(seed)
    graph = support.random_graph(seed, 2 if seed % 5 == 0 else 4, 5 if seed & 2 else 7)
    size = graph.n + (rng.randint(1, 3) if seed & 2 else 0)
    labels = range(1, size + 1)
    allow = {}
    if seed & 4:
        planted = rng.sample(labels, graph.n)
        for v in rng.sample(range(graph.n), min(graph.n, rng.choice([1, 1, 2, 3, 7]))):
            allow[v + 1] = {planted[v], *rng.sample(labels, rng.choice([0, 0, 1, size // 2]))}
        if rng.random() < 0.4:  # these leave a reflection
            total = size + 1 if seed & 1 else rng.choice(labels)
            allow = {v: s | {(total - a - 1) % size + 1 for a in s} for v, s in allow.items()}
    symmetry = rng.choice([Symmetry.DIHEDRAL, *Symmetry])
    return Case(support.instance_of(graph), ["cycle", "line"][seed & 1], size, allow, symmetry)


CASES = [random_case(seed) for seed in range(120)]


def random_shared_case(seed):
    """Each eight consecutive seeds have every mix of host, no holes and demands."""
    rng, no_hole = random.Random(seed), bool(seed & 2)
    graph = support.random_graph(seed, 3, 6 if no_hole else 5)
    size = rng.randint(2, graph.n if no_hole else 8)
    labels, allow = range(1, size + 1), {}
    if seed & 4:
        planted = rng.sample([*labels, *rng.choices(labels, k=max(0, graph.n - size))], graph.n)
        for v in rng.sample(range(graph.n), min(graph.n, rng.choice([1, 2, 3, 7]))):
            allow[v + 1] = {planted[v], *rng.sample(labels, rng.choice([0, 0, 1, size // 2]))}
        if rng.random() < 0.4:  # these leave a reflection
            allow = {v: own | {size + 1 - label for label in own} for v, own in allow.items()}
    symmetry, host = rng.choice([Symmetry.DIHEDRAL, *Symmetry]), ["cycle", "line"][seed & 1]
    return Case(support.instance_of(graph), host, size, allow, symmetry, True, no_hole)


SHARED_CASES = [random_shared_case(seed) for seed in range(200)]

"""Small seeded problems of every kind, with all their labelings. It uses no code of a solver."""

import itertools
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cabp_core.graph import Graph, Instance
from cabp_core.problem import AnyOf, Apart, Problem
from cabp_core.settings import Symmetry
from cabp_models.model import Model

KINDS = 2 * 3 * 8
"""So many consecutive seeds have each host and kind of label with each mix of constraints."""


@dataclass(frozen=True)
class Case:
    """The vertices are called 1..n."""

    instance: Instance
    host: str = "cycle"
    size: int = field(kw_only=True)
    shared: bool = False
    no_hole: bool = False
    allow: dict[int, set[int]] = field(default_factory=dict)
    aparts: Sequence[tuple[int, int, int, int | None]] = ()
    any_ofs: Sequence[dict[int, list[int]]] = ()
    symmetry: Symmetry = Symmetry.DIHEDRAL

    @cached_property
    def keywords(self) -> dict[str, Any]:
        constraints = [*(Apart(*each) for each in self.aparts), *map(AnyOf, self.any_ofs)]
        kind = {"host": self.host, "shared": self.shared, "no_hole": self.no_hole}
        return {**kind, "labels": self.size, "allow": self.allow, "constraints": constraints}

    @cached_property
    def problem(self) -> Problem:
        return Problem.stated(self.instance, **self.keywords)

    @cached_property
    def model(self) -> Model:
        return Model.of(self.instance, self.problem, self.symmetry)

    @cached_property
    def solutions(self) -> dict[tuple[int, ...], int]:
        """Every labeling that meets the constraints, with its value."""
        graph, every = self.instance.graph, range(1, self.size + 1)
        if self.shared:
            rows = itertools.product(every, repeat=graph.n)
            table = np.array([row for row in rows if not self.no_hole or len({*row}) == self.size])
        else:
            table = np.array(list(itertools.permutations(every, graph.n)))
        for alternatives in *self.any_ofs, *({v: [*own]} for v, own in self.allow.items()):
            holds = np.zeros(len(table), dtype=bool)
            for vertex, labels in alternatives.items():
                holds |= np.isin(table[:, vertex - 1], labels)
            table = table[holds]
        for u, v, least, most in self.aparts:
            distance = self._distance(table[:, u - 1], table[:, v - 1])
            table = table[(least <= distance) & (distance <= (self.size if most is None else most))]
        lengths = self._distance(table[:, graph.edges[:, 0]], table[:, graph.edges[:, 1]])
        weights = 1 if self.instance.weights is None else self.instance.weights
        values = (lengths // weights).min(axis=1)
        return dict(zip(map(tuple, table.tolist()), values.tolist(), strict=True))

    @cached_property
    def optimum(self) -> int:
        """It is -1 if there is no labeling."""
        return max(self.solutions.values(), default=-1)

    def value_of(self, labels: Any) -> int:
        """Raises `KeyError` if they break a constraint."""
        return self.solutions[tuple(map(int, labels[: self.instance.graph.n]))]

    def _distance(self, here: Any, there: Any) -> Any:
        gaps = abs(here - there)
        return gaps if self.host == "line" else np.minimum(gaps, self.size - gaps)


def random_case(seed: int) -> Case:
    rng = random.Random(seed)
    rest, on_a_line = divmod(seed, 2)
    further, kind = divmod(rest, 3)
    is_weighted, has_aparts, has_any_ofs = (bool((further + 1) & bit) for bit in (1, 2, 4))
    n = rng.randint(4, 6) if kind == 2 else rng.randint(3, 4)
    size = [n + rng.choice([0, 1, 3, 6, 9]), rng.randint(2, 13), rng.randint(3, n)][kind]
    vertices, labels = range(1, n + 1), range(1, size + 1)
    pairs = list(itertools.combinations(range(n), 2))
    graph = Graph.from_edges(n, rng.sample(pairs, rng.randint(1, n)))
    weights = np.array(rng.choices([1, 1, 2, 2, 3], k=graph.m)) if is_weighted else None

    def apart() -> tuple[int, int, int, int | None]:
        first, second = rng.sample(vertices, 2)
        least = rng.choice([0, 1, 2, rng.randint(0, size * 2 // 3)])
        return first, second, least, rng.choice([None, least, least + 1, least + size // 3])

    def some_labels() -> list[int]:
        lowest, highest = sorted(rng.choices(labels, k=2))
        return rng.choice(
            [[], rng.sample(labels, 1), rng.sample(labels, 2), [*range(lowest, highest + 1)]]
        )

    def any_of() -> dict[int, list[int]]:
        return {vertex: some_labels() for vertex in rng.sample(vertices, rng.randint(2, 3))}

    return Case(
        Instance("case", graph, tuple(vertices), weights=weights),
        "line" if on_a_line else "cycle",
        size=size,
        shared=kind > 0,
        no_hole=kind == 2,
        allow={rng.choice(vertices): {*rng.choices(labels, k=2)}} if rng.random() < 0.25 else {},
        aparts=[apart() for _ in range(rng.randint(1, 3))] if has_aparts else [],
        any_ofs=[any_of() for _ in range(rng.randint(1, 3))] if has_any_ofs else [],
        symmetry=rng.choice([Symmetry.DIHEDRAL, *Symmetry]),
    )

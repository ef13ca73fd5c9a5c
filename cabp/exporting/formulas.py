"""What an exported formula is about, in words. Names are JSON strings, so none can end a line."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby
from typing import Any

import numpy as np

from cabp_core.graph import Instance
from cabp_core.problem import AnyOf, Apart, Problem
from cabp_core.problem.label_set import LabelSet
from cabp_core.settings import Host, Symmetry
from cabp_models.cnf.window import twin_pairs
from cabp_models.model import Model
from cabp_proofs.formulas.hall import Differences
from cabp_proofs.formulas.separations import Separations, differences_among
from cabp_proofs.questions import hall_system

Witness = Mapping[str, Any]


def names_of(vertices: Iterable[int], names: Sequence[str]) -> list[str]:
    """A vertex beyond the graph's own stands for a spare label."""
    return [names[v] if v < len(names) else f"(spare {v - len(names) + 1})" for v in vertices]


@dataclass(frozen=True)
class Subject:
    """A graph, numbered as its certificate numbers it, and a problem on it."""

    instance: Instance
    problem: Problem

    @cached_property
    def model(self) -> Model:
        return Model.of(self.instance, self.problem)

    def statement(self) -> Iterator[str]:
        model, problem = self.model, self.problem
        size = f"{model.placed} vertices, {model.own_graph.m} edges"
        yield f"graph {json.dumps(self.instance.name)} ({size})"
        yield f"graph_sha256 {self.instance.sha256}"
        uses = {(1, 1): "exactly once", (0, 1): "at most once", (1, None): "at least once"}
        distance = "|a - b|" if model.host is Host.LINE else f"min(|a - b|, {model.n} - |a - b|)"
        length = "distance of an edge's ends"
        length += " divided by its weight in graph.json, rounded down" if problem.weighted else ""
        yield (
            f"problem: {problem}. Each vertex gets one of the labels 1..{model.n}, and each label"
            f" is used {uses.get(model.uses, 'any number of times')}. The distance of labels a and"
            f" b is {distance}. A labeling's value is the least {length}."
        )
        for name, labels in problem.allowed:
            yield f"constraint: {json.dumps(name)} has a label in {labels}"
        for apart in problem.constraints.of(Apart):
            most = "or more" if apart.at_most is None else f"to {apart.at_most}"
            pair = f"{json.dumps(apart.first)} and {json.dumps(apart.second)}"
            yield f"constraint: {pair} are {apart.at_least} {most} apart"
        for any_of in problem.constraints.of(AnyOf):
            wishes = (f"{json.dumps(v)} has a label in {own}" for v, own in any_of.alternatives)
            yield f"constraint: {' or '.join(wishes) or 'one with no alternative, which is false'}"

    def formula(self, source: str, witness: Witness) -> Iterator[str]:
        """Its k, its symmetry and its variables. The checker has accepted the witness's form."""
        if source == "circular-colouring":
            yield from self._colouring(witness)
            return
        k, anchors = witness["k"], witness.get("anchors")
        symmetry = Symmetry(witness.get("symmetry", Symmetry.DIHEDRAL))
        model = replace(self.model.at(k), symmetry=symmetry, anchors=anchors and tuple(anchors))
        yield f"k {k}"
        if source in ("sat:hall", "cubes"):
            own = {key: each for key, each in witness.items() if key not in ("lemmas", "cubes")}
            system = hall_system(self.model, **own)
            ordered = [(u, v) for j, u, v, _ in system.rows.tolist() if j == 0]
            rule = "by an automorphism, {} has a lower position than {}"
            yield from self._symmetry(model, self._of_the_host(model), rule, ordered)
            yield from self._differences(system, range(model.placed))
        elif source == "differences":
            vertices = witness["vertices"]
            among = partial(
                differences_among, separations=Separations.of(model), vertices=np.array(vertices)
            )
            system, unbroken = among(model), among(replace(model, symmetry=Symmetry.NONE))
            confined = [
                (vertex, LabelSet.of((np.flatnonzero(labels) + 1).tolist()))
                for vertex, labels, own in zip(
                    vertices, system.allowed, unbroken.allowed, strict=True
                )
                if (labels != own).any()
            ]
            yield "The formula speaks only of the labels and distances of the vertices below."
            yield from self._symmetry(model, confined)
            yield from self._differences(system, vertices)
        else:
            has_twins = source in ("sat:window", "buckets") and symmetry is Symmetry.DIHEDRAL
            twins = twin_pairs(model).tolist() if has_twins else []
            rule = "as they are twins, {} has no higher label than {}"
            yield from self._symmetry(model, self._of_the_host(model), rule, twins)
            yield self._buckets(witness) if source == "buckets" else self._labels(source)
            yield self._numbering(range(model.placed))

    def _of_the_host(self, model: Model) -> list[tuple[int, LabelSet]]:
        added = model.restrictions[len(model.side_constraints) :]
        return [(within.vertex, within.labels) for within in added]

    def _symmetry(
        self,
        model: Model,
        confined: Sequence[tuple[int, LabelSet]],
        rule: str = "",
        ordered: Sequence[Sequence[int]] = (),
    ) -> Iterator[str]:
        motion = "turning and reflecting the cycle" if model.host is Host.CYCLE else "reflection"
        for vertex, labels in confined:
            yield f"symmetry: by {motion}, {self._name(vertex)} has a label in {labels}"
        for u, v in ordered:
            yield f"symmetry: {rule.format(self._name(u), self._name(v))}"
        if not (confined or ordered):
            yield "symmetry: none is assumed"

    def _labels(self, source: str) -> str:
        n, placed = self.model.n, self.model.placed
        return (
            f"Variable (v - 1) * {n} + l is true when vertex number v has label l, for v in"
            f" 1..{placed} and l in 1..{n}. Variables above {placed * n} belong to the"
            f" {source.removeprefix('sat:')} encoding."
        )

    def _buckets(self, witness: Witness) -> str:
        cuts = witness["cuts"]
        return (
            f"Variable (v - 1) * {len(cuts)} + b is true when vertex number v has a label in bucket"
            f" b. The buckets, from 1 on, start at the labels {[cut + 1 for cut in cuts]}. Higher"
            " variables are auxiliary. A bucket holds as many vertices as labels, and no edge lies"
            " within consecutive buckets of k labels or fewer."
        )

    def _colouring(self, witness: Witness) -> Iterator[str]:
        p, q, n = witness["p"], witness["q"], self.model.n
        vertices = witness.get("within") or range(self.model.graph.n)
        clique = [self._name(vertices[v]) for v in witness["clique"]]
        yield f"k {(n * q - 1) // p + 1}"
        yield (
            f"The formula puts the vertices below on the colours 0..{p - 1} round a cycle, with"
            f" neighbours {q} or more apart. A labeling of value k or more gives such a colouring:"
            f" label l gets the colour floor((l - 1) * {p} / {n})."
        )
        if q == 1:
            yield f"symmetry: the clique {', '.join(clique)} has the colours 0, 1, ... in turn"
        else:
            yield f"symmetry: {clique[0]} has colour 0, and {clique[1]} one in 0..{p // 2}"
        yield (
            f"Variable (v - 1) * {p} + c + 1 is true when vertex number v has colour c. Variables"
            f" above {len(vertices) * p} are auxiliary."
        )
        yield self._numbering(vertices)

    def _differences(self, system: Differences, vertices: Sequence[int]) -> Iterator[str]:
        n = system.n
        yield (
            f"A vertex with label l has the position (l - 1 + {system.turn}) mod {n}. Variable"
            f" (v - 1) * {n + 1} + p + 1 is true when vertex number v has position p or more, for v"
            f" in 1..{len(vertices)} and p in 0..{n}. A clause of four or more literals is a Hall"
            " lemma: of w + 1 vertices, one is outside w consecutive positions. Nothing else says"
            " that labels differ."
        )
        yield self._numbering(vertices)
        yield "Each further variable is a switch. With pv for the position of vertex number v:"
        rows = sorted(system.rows.tolist(), key=lambda row: (abs(row[0]), -row[0]))
        for j, own in groupby(rows, key=lambda row: row[0]):
            demands = " and ".join(f"p{v + 1} - p{u + 1} >= {gap}" for _, u, v, gap in own)
            yield f"{system.switch(j)} implies {demands}" if j else f"always {demands}"

    def _numbering(self, vertices: Iterable[int]) -> str:
        names = names_of(vertices, self.instance.vertex_names)
        return f"The vertices, from number 1 on: {json.dumps(names)}"

    def _name(self, vertex: int) -> str:
        return json.dumps(names_of([vertex], self.instance.vertex_names)[0])

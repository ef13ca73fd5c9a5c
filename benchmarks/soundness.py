"""Hold every bound against brute force on small graphs, and against the theorems' optima.

It also holds each method of `auto` against enumeration, on small problems of every kind.

python -m benchmarks.soundness [GRAPHS]
"""

import gzip
import itertools
import json
import math
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import cast

import numpy as np

from cabp_backends.auto.portfolio import Auto
from cabp_backends.auto.provers.counting_bounds import counting_bounds
from cabp_backends.auto.provers.witnesses.balance import balance_bounds
from cabp_backends.auto.provers.witnesses.hubs import hub_bounds
from cabp_backends.auto.provers.witnesses.independence import independence_bounds
from cabp_backends.auto.provers.witnesses.weights import refute_by_weights
from cabp_backends.conformance.cases import random_case
from cabp_backends.graphs.cliques import large_clique
from cabp_backends.hall.attempt import HallAttempt
from cabp_backends.hall.symmetry import symmetry_parameters
from cabp_backends.job import Job, Reporter, Standing
from cabp_backends.solvers.sat.engine import load
from cabp_backends.supervisor.incumbent import Incumbent
from cabp_backends.supervisor.request import RunRequest
from cabp_backends.supervisor.run import Run
from cabp_core.graph import Graph
from cabp_core.labeling import Labels
from cabp_core.settings import Host, Settings
from cabp_instances.locate import load_instance
from cabp_instances.published import all_published
from cabp_instances.records import record_for
from cabp_models.model import Model
from cabp_proofs.bound import Bound, require
from cabp_proofs.certificate import PROOF
from cabp_proofs.check import check_witness
from cabp_proofs.questions import colouring_question

_GRAPHS, _GRAPHS_FOR_A_PROBLEM = 10_000, 10
_ROUNDS = 8  # of a local search
_MOST_LABELS = 9
_MOST_FOR_INDEPENDENCE = 250  # on larger dense graphs it takes ten seconds each


def random_model(seed: int) -> Model:
    """Of any density. A third are on a line, and a fifth have spare labels."""
    rng = random.Random(seed)
    labels = rng.randint(5, _MOST_LABELS)
    n = labels - rng.choice([0] * 8 + [1, 2])
    pairs = list(itertools.combinations(range(n), 2))
    m = rng.randint(1, min(len(pairs), rng.choice([n, 2 * n, len(pairs)])))
    host = rng.choice([Host.CYCLE, Host.CYCLE, Host.LINE])
    return Model.maximising(Graph.from_edges(n, rng.sample(pairs, m)), host=host, labels=labels)


class BruteForce:
    """Tries every labeling at once: bit i of a set stands for permutation number i."""

    def __init__(self) -> None:
        self._far: dict[tuple[int, Host], dict[tuple[int, int, int], int]] = {}

    def optimum(self, model: Model) -> int:
        key = model.n, model.host
        if key not in self._far:
            self._far[key] = self._far_enough(*key)
        for k in range(1, model.n + 1):
            labelings = -1
            for u, v in model.graph.edges.tolist():
                labelings &= self._far[key][u, v, k]
            if not labelings:
                break
        return k - 1

    @staticmethod
    def _far_enough(n: int, host: Host) -> dict[tuple[int, int, int], int]:
        table = np.array(list(itertools.permutations(range(n))), dtype=np.int8)
        far = {}
        for u, v in itertools.combinations(range(n), 2):
            gap = np.abs(table[:, u] - table[:, v])
            distance = gap if host is Host.LINE else np.minimum(gap, n - gap)
            for k in range(1, n + 1):
                far[u, v, k] = int.from_bytes(np.packbits(distance >= k).tobytes())
        return far


def counted(model: Model) -> Iterator[Bound]:
    yield from counting_bounds(model)
    yield from hub_bounds(model.graph, model.n, model.host)  # also where they are not the best
    if model.host is Host.LINE:
        yield from balance_bounds(model.graph)
    if model.n <= _MOST_FOR_INDEPENDENCE:
        yield from independence_bounds(model.graph, model.host, lambda: range(1, model.widest + 1))


def refuted(model: Model, optimum: int) -> Iterator[Bound]:
    """Each refuting search is asked about the optimum, where it must fail, and the next k."""
    symmetry, clique = symmetry_parameters(model), large_clique(model.graph)
    ratio = Fraction(model.n, optimum)
    if model.host is Host.LINE:
        ratio = Fraction(math.ceil(ratio))
    if ratio >= 2:
        question = colouring_question(model, ratio.numerator, ratio.denominator, clique)
        if not load(question.formula).solve():
            yield Bound(question.bound, question.source)
    if model.host is Host.CYCLE and model.graph.m < model.placed:
        for k in range(optimum, min(optimum + 1, model.widest) + 1):
            yield from filter(None, [refute_by_weights(model.graph, k)])
    for k in range(optimum, min(optimum + 1, model.widest) + 1):
        attempt = HallAttempt(model.at(k), symmetry, certify=False)
        while (satisfiable := attempt.step()) is None:
            continue
        if not satisfiable:
            yield attempt.refutation()
        elif model.value_of(attempt.labels()) < k:
            raise SystemExit(f"the Hall search gave a false labeling of {model}")


def against_brute_force(graphs: int) -> int:
    brute_force, seen, tight, wrong = BruteForce(), Counter[str](), Counter[str](), 0
    for seed in range(graphs):
        optimum = brute_force.optimum(model := random_model(seed))
        for bound in *counted(model), *refuted(model, optimum):
            seen[bound.source] += 1
            tight[bound.source] += bound.value == optimum
            if bound.value < optimum:
                wrong += 1
                print(f"WRONG: seed {seed} has optimum {optimum}, and {bound}")
    for source, count in seen.most_common():
        print(f"{source:<20}{count:>7,} bounds, {tight[source]:>6,} of them tight")
    print(f"{wrong} bounds are wrong on {graphs:,} graphs")
    return wrong


class Alone:
    """A reporter for one task, behind the supervisor's own checks."""

    def __init__(self, model: Model) -> None:
        self._model, self.best, self.bounds = model, Incumbent(model, 0), list[Bound]()

    def labeling(self, labels: Labels, source: str = "") -> None:
        self.best.offer_labeling(labels, self._model.lowest_k, source)

    def bound(self, bound: Bound) -> None:
        self.bounds.append(bound)
        self.best.offer_bound(bound)

    def standing(self) -> Standing:
        return self.best.standing


def each_method_alone(model: Model) -> Iterator[tuple[str, Alone]]:
    """Run every method of `auto` that suits the problem, and check the evidence of its bounds."""
    settings = Settings(threads=1, time_limit=10)
    job = Job(model, replace(settings, iterations=_ROUNDS), math.inf)
    for method in Auto().methods(Run(RunRequest(model, settings, certify=True))):
        if method.scope.covers(model.features) and method.name != "quotient":  # it never ends
            method.task(job, cast(Reporter, alone := Alone(model)))
            for bound in alone.bounds:
                _check_evidence(model, bound)
            yield method.name, alone


def _check_evidence(model: Model, bound: Bound) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if bound.proof:
            Path(folder, PROOF).write_bytes(gzip.compress(bound.proof.read_bytes()))
            bound.proof.unlink()
        witness = json.loads(json.dumps(bound.witness))
        checked, _ = check_witness(model, bound.source, witness, Path(folder))
    require(checked.value == bound.value, f"the witness of {bound} proves {checked.value}")


def against_enumeration(problems: int) -> int:
    """These have shared labels and no holes, weights, Apart and AnyOf, and some are infeasible."""
    seen, wrong = Counter[str](), 0
    for seed in range(problems):
        case = random_case(seed)
        for name, alone in each_method_alone(case.model):
            seen[name] += 1
            best = alone.best
            is_true = best.labels is None or case.value_of(best.labels) == best.value
            if not is_true or best.bound.value < case.optimum:
                wrong += 1
                print(f"WRONG: case {seed} has optimum {case.optimum}, and {name} {best.standing}")
    print(*(f"{name:<20}{count:>7,} problems" for name, count in seen.most_common()), sep="\n")
    print(f"{wrong} answers are wrong on {problems:,} problems of every kind")
    return wrong


def against_known_values() -> int:
    """The counting bounds on every benchmark graph, shuffled, beside the best value known."""
    wrong = theorems = met = 0
    for host in Host:
        for row in all_published(host):
            instance = load_instance(row.name)
            record = record_for(instance.sha256, host)
            known = max(row.best_value, row.theorem or 0, record.value if record else 0)
            graph = instance.graph.renumbered(
                np.random.default_rng(0).permutation(instance.graph.n)
            )
            best = min(counted(Model.maximising(graph, host=host)), key=lambda bound: bound.value)
            theorems, met = theorems + bool(row.theorem), met + (best.value == row.theorem)
            if best.value < known:
                wrong += 1
                print(f"WRONG: {row.name} on a {host} reaches {known}, and {best}")
    print(f"{wrong} bounds are below a known value; {met} of {theorems} theorems' values are met")
    return wrong


if __name__ == "__main__":
    graphs = int(sys.argv[1]) if sys.argv[1:] else _GRAPHS
    wrong = against_brute_force(graphs) + against_enumeration(graphs // _GRAPHS_FOR_A_PROBLEM)
    sys.exit(bool(wrong + against_known_values()))

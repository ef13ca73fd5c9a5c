"""The size of each CNF encoding, and how fast it reaches the solver.

python -m benchmarks.encodings [-n VERTICES] [-m EDGES] [-k K]
"""

import argparse
import math
import time
from collections.abc import Iterator
from functools import partial

import networkx as nx
from rich.console import Console
from rich.table import Column, Table

from cabp_backends.solvers.sat.backend import megabytes_for
from cabp_backends.solvers.sat.engine import DEFAULT_ENGINE, ENGINES, load
from cabp_core.graph import Graph
from cabp_models.cnf import at_most_one
from cabp_models.cnf.encodings import ENCODINGS, lower_to_cnf
from cabp_models.cnf.formula import Formula
from cabp_models.cnf.ladder import CyclicLadder
from cabp_models.cnf.template import Template
from cabp_models.model import Model

# Larger formulas are counted and not loaded. A higher figure times more of them, for longer.
_MOST_MEGABYTES_LOADED = 4000
_DIRECT: dict[str, at_most_one.AtMostOne] = {
    "pairwise": at_most_one.pairwise,
    "seq": at_most_one.sequential_counter,
    "bdd": at_most_one.bdd,
    "card": at_most_one.cardinality_network,
    "product": at_most_one.product,
}


def published_sizes(n: int, w: int) -> dict[str, tuple[str, str]]:
    """Auxiliary variables and clauses, by Truong Xuan and To Van (arXiv:2601.04239, 4.5)."""
    m, root = math.ceil((n + w - 1) / w), math.sqrt(w)
    exact = {
        "ladder": (2 * m * w - 3 * m - 2 * w + 4, 8 * m * w - 8 * m - 7 * w + 7),
        "pairwise": (0, (w - 1) * w // 2 + (n - 1) * (w - 1)),
        "seq": (n * (w - 2), n * (4 * w - 7)),
        "bdd": (2 * n * (w - 1), 4 * n * (w - 1)),
    }
    return {name: (f"{aux:,}", f"{clauses:,}") for name, (aux, clauses) in exact.items()} | {
        "card": ("O(n²)", "O(n²)"),
        "product": (f"over {n * 2 * root:,.0f}", f"over {n * (2 * w + 4 * root):,.0f}"),
    }


def measured_sizes(n: int, w: int) -> Iterator[tuple[str, int, int]]:
    """Auxiliary variables and distinct clauses of one Cyclic Ladder constraint."""
    ladder = Template(n)
    CyclicLadder(ladder, ladder.inputs, w)
    yield "ladder", ladder.auxiliaries, len(ladder.clauses)
    for name, encode in _DIRECT.items():
        direct = Template(n)
        for start in range(n):
            encode(direct, [(start + step) % n + 1 for step in range(w)])
        yield name, direct.auxiliaries, len(set(map(frozenset, direct.clauses)))


def clauses_a_second(model: Model, encoding: str, engine: str) -> float:
    """Encoding and loading together."""
    started = time.perf_counter()
    formula = lower_to_cnf(model, encoding)
    solver = load(formula, engine)
    seconds = time.perf_counter() - started
    solver.delete()
    return formula.clauses / seconds


def constraint_table(n: int, w: int) -> Table:
    table = _table(
        f"One Cyclic Ladder constraint: n = {n}, w = {w}",
        ["auxiliary variables", "in the paper", "clauses", "in the paper"],
    )
    published = published_sizes(n, w)
    for name, auxiliaries, clauses in measured_sizes(n, w):
        table.add_row(
            name, f"{auxiliaries:,}", published[name][0], f"{clauses:,}", published[name][1]
        )
    return table


def formula_table(model: Model, engine: str) -> Table:
    table = _table(
        f"The whole formula: {model.n} vertices, {model.graph.m} edges, k = {model.k}",
        ["variables", "clauses", f"clauses a second into {engine}"],
    )
    load(Formula(0, 0, list), engine).delete()  # so that no row pays for the imports
    for name in ENCODINGS:
        formula = lower_to_cnf(model, name)
        fits = megabytes_for(formula.variables, formula.clauses) <= _MOST_MEGABYTES_LOADED
        speed = f"{clauses_a_second(model, name, engine):,.0f}" if fits else "too large"
        table.add_row(name, f"{formula.variables:,}", f"{formula.clauses:,}", speed)
    return table


def _table(title: str, figures: list[str]) -> Table:
    return Table("encoding", *map(partial(Column, justify="right"), figures), title=title)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.encodings",
        description="Measure each CNF encoding on a seeded random graph.",
    )
    parser.add_argument("-n", type=int, default=100, help="vertices (default: %(default)s)")
    parser.add_argument("-m", type=int, default=200, help="edges (default: %(default)s)")
    parser.add_argument("-k", type=int, default=32, help="k, the width (default: %(default)s)")
    parser.add_argument("--engine", choices=ENGINES, default=DEFAULT_ENGINE)
    args = parser.parse_args(arguments)
    if not (2 <= args.k <= args.n and args.m >= 1):
        parser.error("k must lie in 2..n, and the graph needs an edge")
    graph = Graph.from_edges(args.n, list(nx.gnm_random_graph(args.n, args.m, seed=0).edges))
    console = Console()
    console.print(constraint_table(args.n, args.k))
    console.print(formula_table(Model.maximising(graph).at(args.k), args.engine))


if __name__ == "__main__":
    main()

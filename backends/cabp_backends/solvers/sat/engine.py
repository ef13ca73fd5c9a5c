"""A python-sat solver with a formula streamed into it.

Every engine holds the GIL and cannot be interrupted, so `solve()` belongs in a child process.
"""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import Protocol

import numpy as np

from cabp_backends import tally
from cabp_backends.solvers.configuration import without_variables
from cabp_backends.solvers.sat.parameters import checked_parameter
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import OptionValue
from cabp_models.cnf.formula import Clauses, Formula

DEFAULT_ENGINE = "cadical195"
ENGINES = ("cadical153", "cadical195", "cadical300", "kissat404")

# Rows turned into Python integers at once. Fewer cost more calls; more of them leave the cache.
_ROWS_AT_ONCE = 1024
# With `factor` a proof needs steps that our checker refuses. The others change its format.
HARMFUL_VARIABLES = [
    f"CADICAL_{name}" for name in ("FACTOR", "BINARY", "LRAT", "FRAT", "IDRUP", "LIDRUP", "VERIPB")
]


class Solver(Protocol):
    """The part of a python-sat solver that we use. Kissat has no budgets, assumptions or proofs."""

    def solve(self, assumptions: Sequence[int] = ...) -> bool | None: ...
    def solve_limited(self, assumptions: Sequence[int] = ...) -> bool | None: ...
    def conf_budget(self, budget: int) -> None: ...
    def get_model(self) -> list[int]: ...
    def accum_stats(self) -> dict[str, int]: ...
    def delete(self) -> None: ...


def check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise unknown_name("SAT engine", engine, ENGINES)


def variables_in_force() -> dict[str, OptionValue]:
    """The environment variables that CaDiCaL will read. None of them can falsify a bound."""
    return {
        name: value
        for name, value in os.environ.items()
        if name.startswith("CADICAL_") and name not in HARMFUL_VARIABLES
    }


def load(
    formula: Formula,
    engine: str = DEFAULT_ENGINE,
    options: Mapping[str, OptionValue] | None = None,
    seed: int = 0,
    with_proof: bool = False,
    phases: Sequence[int] = (),
) -> Solver:
    """A solver that holds `formula`. `options` are the engine's own parameters.

    `phases` are literals to prefer at every decision. Kissat ignores them.
    """
    from pysat import solvers

    check_engine(engine)
    options = options or {}
    is_kissat = engine.startswith("kissat")
    if is_kissat and with_proof:
        raise InputError(f"{engine} writes no proofs: choose a CaDiCaL engine")
    if is_kissat and options:
        raise InputError(f"python-sat passes {engine} no option, such as {min(options)!r}")
    if engine == "cadical300" and options.get("factor"):
        raise InputError("cadical300 cannot return a labeling with the option factor on")

    parameters = {name: checked_parameter(engine, name, value) for name, value in options.items()}
    make = getattr(solvers, engine.capitalize())
    if is_kissat:
        solver = make()
    else:
        with without_variables(HARMFUL_VARIABLES):
            solver = make(with_proof=with_proof)
        solver.configure({"seed": seed, **parameters})
    tally.add(variables=formula.variables, constraints=formula.clauses)
    with tally.building():
        batches = formula.batches()
        if formula.variables and not (is_kissat or with_proof):
            # This tautology sizes CaDiCaL's tables once. A proof would mention it, so not there.
            solver.add_clause((formula.variables, -formula.variables))
        for clauses in pieces(batches, seed):
            deque(map(solver.add_clause, _rows(clauses)), maxlen=0)
    if phases and not is_kissat:
        solver.set_phases(phases)
    loaded: Solver = solver
    return loaded


def count(solver: Solver, counters: tally.Counters) -> None:
    """CaDiCaL can be read only between two searches, so a probe that is stopped tells nothing.

    To search in short budgets instead would make it much slower to find labelings.
    """
    totals = solver.accum_stats()
    counters.reach(conflicts=totals["conflicts"], decisions=totals["decisions"])


def pieces(batches: Iterable[Clauses], seed: int) -> Iterator[Clauses]:
    """An engine's own seed acts only late in a long search, so a seed reorders the clauses too."""
    rng = np.random.default_rng(seed) if seed else None
    for batch in batches:
        for start in range(0, len(batch), _ROWS_AT_ONCE):
            piece = batch[start : start + _ROWS_AT_ONCE]
            yield rng.permutation(piece) if rng else piece


def _rows(clauses: Clauses) -> Iterator[tuple[int, ...]]:
    """`zip` reuses one tuple, where `tolist` would make a list for each row."""
    columns = clauses.T.tolist()
    return zip(*columns, strict=True) if columns else repeat((), len(clauses))

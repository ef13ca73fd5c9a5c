"""The work on one cube. It touches no file, so it can run on any machine."""

import gzip
import json
from dataclasses import dataclass, replace

from cabp_backends.job import SolverError
from cabp_core.labeling import Labels
from cabp_proofs.cubes import Cube
from cabp_proofs.formulas.hall import Differences

# Conflicts before a cube is split. More wastes less on splitting, and loses more to a kill.
CONFLICTS = 40_000
# The first cubes are split sooner, so that every core has one.
_SHALLOW, _SHALLOW_SHARE = 4, 1 / 20
# A split throws away what was learnt, so it makes four cubes and not two.
_SWITCHES_IN_A_SPLIT = 2
_MOST_LOGGED_BYTES = 2**31


@dataclass(frozen=True)
class Refuted:
    """The contents of its two files, which are empty if no certificate is wanted."""

    lemmas: bytes
    proof: bytes


@dataclass(frozen=True)
class Split:
    switches: list[int]


Outcome = Refuted | Split | Labels


def work_on(system: Differences, cube: Cube, certify: bool, seed: int, conflicts: int) -> Outcome:
    from cabp_backends.hall.solver import HallSolver

    solver = HallSolver(replace(system, cube=cube), seed, _MOST_LOGGED_BYTES if certify else 0)
    budget = conflicts * (_SHALLOW_SHARE if len(cube) < _SHALLOW else 1)
    while (satisfiable := solver.advance()) is None:
        if solver.conflicts >= budget and (switches := solver.busiest_open_switches()):
            return Split(switches[:_SWITCHES_IN_A_SPLIT])
    if satisfiable:
        return solver.labels()
    if not certify:
        return Refuted(b"", b"")
    if not solver.trace.is_whole:
        raise SolverError("the proof of a cube is too large to keep")
    lemmas, drat = solver.trace.refutation()
    return Refuted(gzip.compress(json.dumps(lemmas).encode(), 1), gzip.compress(drat, 1))

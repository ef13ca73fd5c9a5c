"""The work on one cube. It touches no file, so it can run on any machine."""

import gzip
import json
from contextlib import suppress
from dataclasses import dataclass, replace

from cabp_backends.job import SolverError
from cabp_core.errors import CabpError
from cabp_core.labeling import Labels
from cabp_proofs.cubes import Cube, CubeFiles
from cabp_proofs.formulas.hall import Differences

# Conflicts before a cube is split. More wastes less on splitting, and loses more to a kill.
CONFLICTS = 40_000
# The first cubes are split sooner, so that every core has one.
_SHALLOW, _SHALLOW_SHARE = 4, 1 / 20
# A split throws away what was learnt, so it makes four cubes and not two.
SWITCHES_IN_A_SPLIT = 2
_MOST_LOGGED_BYTES = 2**31


@dataclass(frozen=True)
class Refuted:
    files: CubeFiles | None = None
    """None if no certificate is wanted, or if those that were saved are good."""


@dataclass(frozen=True)
class Split:
    switches: list[int]


Outcome = Refuted | Split | Labels


@dataclass(frozen=True)
class Work:
    system: Differences
    cube: Cube
    saved: CubeFiles | None
    """These files are not trusted: they may come from a damaged disk, or a stranger."""
    certify: bool
    seed: int
    conflicts: int


def work_on(work: Work) -> Outcome:
    """Saved files count once the search has reproduced them, or dratify has accepted them.

    The search goes first since it is some eight times quicker.
    """
    outcome = _search(work)
    if isinstance(outcome, Refuted) and outcome.files == work.saved:
        return Refuted()
    if isinstance(outcome, Split) and work.saved:
        with suppress(CabpError):
            work.saved.refutation(work.system, work.cube).check()
            return Refuted()
    return outcome


def _search(work: Work) -> Outcome:
    from cabp_backends.hall.solver import HallSolver

    system = replace(work.system, cube=work.cube)
    solver = HallSolver(system, work.seed, _MOST_LOGGED_BYTES if work.certify else 0)
    budget = work.conflicts * (_SHALLOW_SHARE if len(work.cube) < _SHALLOW else 1)
    while (satisfiable := solver.advance()) is None:
        if solver.conflicts >= budget and (switches := solver.busiest_open_switches()):
            return Split(switches[:SWITCHES_IN_A_SPLIT])
    if satisfiable:
        return solver.labels()
    if not work.certify:
        return Refuted()
    if not solver.trace.is_whole:
        raise SolverError("the proof of a cube is too large to keep")
    lemmas, drat = solver.refutation()
    packed = (gzip.compress(each, 1, mtime=0) for each in (json.dumps(lemmas).encode(), drat))
    return Refuted(CubeFiles(*packed))

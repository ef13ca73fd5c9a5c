"""A formula with its proof, cut into parts for dratify, a checker that we did not write.

Every step must follow by unit propagation, so the formula implies every clause that is added. A
part may therefore assume any clauses that were added before it. If all parts pass, and the last
derives the empty clause, the formula is unsatisfiable.
"""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import numpy as np

from cabp_core.errors import InputError
from cabp_core.graph import Ints
from cabp_models.cnf.formula import Clauses, Formula
from cabp_proofs.bound import require
from cabp_proofs.checker import Checker
from cabp_proofs.drat import Proof
from cabp_proofs.limits import limit_memory

# dratify needs this for each clause or step, and for each literal of a step.
_BYTES_FOR_A_CLAUSE, _BYTES_FOR_A_LITERAL = 400, 40
# Each part loads the formula again. So it adds at least so many clauses, and at least this share
# of the formula's number.
_FEWEST_ADDED, _LEAST_SHARE = 2_500, 1 / 20
# Some parts take longer than others, so each thread gets several. More of them show more progress.
_PARTS_A_THREAD, _MOST_ADDED = 2, 100_000


@dataclass(frozen=True)
class Refutation:
    """A formula, and what is said to prove it unsatisfiable."""

    formula: Formula
    read_proof: Callable[[], Proof]
    formula_on: Callable[[Ints], Formula] | None = None
    """Given some variables, it returns clauses that the formula implies on little more."""

    def check(self, checker: Checker | None = None) -> None:
        """Raises `VerificationError` unless dratify accepts the proof. Without a checker, whole.

        A proof that starts with the literal 1 says that the variables which it names are all that
        it needs. If that is false, a true proof fails; a false one cannot pass.
        """
        formula, proof = self.formula, self.read_proof()
        if self.formula_on and proof.literals[0] == 1:
            formula = self.formula_on(proof.variables())
        limit_memory(_BYTES_FOR_A_CLAUSE * formula.clauses)
        cuts = cuts_for(proof, formula.clauses, checker.threads) if checker else []
        (checker or Checker()).require_all(parts_of(formula, proof, cuts), len(cuts) + 1)


@dataclass(frozen=True)
class ProofPart:
    """Some consecutive steps of a proof."""

    name: str
    variables: int
    formula: Sequence[Clauses]
    earlier: Proof
    """Some of the steps before these. The clauses that they add are assumed."""
    steps: Proof
    is_last: bool

    @property
    def memory(self) -> int:
        clauses = sum(map(len, self.formula)) + len(self.earlier) + len(self.steps)
        literals = len(self.earlier.literals) + len(self.steps.literals)
        return _BYTES_FOR_A_CLAUSE * clauses + _BYTES_FOR_A_LITERAL * literals

    def check(self) -> None:
        limit_memory(self.memory)
        with _without_garbage_collection():
            verdict = _verdict_of_dratify(self)
        all_follow = verdict.rup_steps == np.count_nonzero(~self.steps.deletes)
        require(verdict.ok or (all_follow and not self.is_last), f"dratify rejects {self.name}")


def cuts_for(proof: Proof, clauses: int, threads: int) -> list[int]:
    """The steps at which a new part starts, so that each adds as many clauses. Any would do."""
    added = np.flatnonzero(~proof.deletes)
    worthwhile = len(added) // max(_FEWEST_ADDED, int(_LEAST_SHARE * clauses))
    wanted = _PARTS_A_THREAD * threads if threads > 1 else 1
    count = min(worthwhile, max(wanted, len(added) // _MOST_ADDED))
    if count > threads:
        count -= count % threads
    return [int(added[len(added) * part // count]) for part in range(1, count)]


def parts_of(formula: Formula, proof: Proof, cuts: Sequence[int]) -> Iterator[ProofPart]:
    clauses = list(formula.batches())
    ends = [0, *cuts, len(proof)]
    for (start, end), earlier in zip(pairwise(ends), _in_force(proof, cuts), strict=True):
        name = f"steps {start + 1:,} to {end:,} of its proof" if cuts else "its proof"
        steps = proof.take(np.arange(start, end))
        yield ProofPart(name, formula.variables, clauses, earlier, steps, end == len(proof))


def _in_force(proof: Proof, cuts: Sequence[int]) -> Iterator[Proof]:
    """For each part, the steps before it, without the clauses that were added and deleted again."""
    steps, start = enumerate(proof.steps()), 0
    stays = np.zeros(len(proof), dtype=bool)
    additions: dict[bytes, list[int]] = defaultdict(list)
    for cut in [0, *cuts]:
        for number, (deletes, clause) in islice(steps, cut - start):
            key = np.sort(clause).tobytes()
            if not deletes:
                additions[key].append(number)
            if deletes and key in additions and len(clause) > 1:  # dratify keeps a unit
                stays[additions[key].pop()] = False
                if not additions[key]:
                    del additions[key]
            else:
                stays[number] = True
        start = cut
        yield proof.take(np.flatnonzero(stays))


def _verdict_of_dratify(part: ProofPart) -> Any:
    try:
        import dratify
    except ImportError:
        raise InputError(
            "checking a DRAT proof needs cabp's [proof] extra:"
            ' pip install dratify==0.1.10, and for speed (not on Windows) "cdclkit[native]==0.1.7"'
        ) from None
    with suppress(ImportError):
        import cdclkit  # noqa: F401 - registers the compiled checker
    numbers = [*range(1, part.variables + 1), *range(-part.variables, 0)]
    theirs = np.array([-1, *map(dratify.from_dimacs, numbers)], dtype=object)
    cnf, steps = dratify.CNF(part.variables), []
    for deletes, clause in part.earlier.steps():
        if deletes:
            steps.append(("d", theirs[clause].tolist()))
        else:
            cnf.add(theirs[clause].tolist())
    for batch in part.formula:
        # `extend` is slow, and changes only a clause that names a variable twice.
        repeats = (np.diff(np.sort(np.abs(batch))) == 0).any(axis=1)
        cnf.extend(theirs[batch[repeats]].tolist())
        cnf.clauses += map(tuple, theirs[batch[~repeats]].tolist())
    for deletes, clause in part.steps.steps():
        steps.append(("d" if deletes else "a", theirs[clause].tolist()))
    # dratify 0.1.10 keeps a literal after its reason is deleted, and a RAT step can then refute
    # anything. Unit propagation alone stays sound, and our proofs need no more.
    return dratify.check_proof(cnf, steps, check_rat=False)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would go through the millions of clauses again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()

"""A formula with its proof, cut into parts for dratify, a checker that we did not write.

Every step must follow by unit propagation, so the formula implies every clause that is added. A
part may therefore assume any clauses that were added before it. If all parts pass, and the last
derives the empty clause, the formula is unsatisfiable.
"""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise, repeat
from typing import Any

import numpy as np

from cabp_core.errors import InputError
from cabp_core.graph import Ints
from cabp_models.cnf.formula import Clauses, Formula
from cabp_proofs.bound import require
from cabp_proofs.checker import Checker
from cabp_proofs.drat import Proof
from cabp_proofs.formulas.hall import WHOLE, Share
from cabp_proofs.limits import limit_memory

# dratify needs this for each clause or step, and for each literal of a step.
_BYTES_FOR_A_CLAUSE, _BYTES_FOR_A_LITERAL = 400, 40
# Each part loads the formula again. So it adds at least so many clauses, and at least this share
# of the formula's number.
_FEWEST_ADDED, _LEAST_SHARE = 2_500, 1 / 30
# Some parts take longer than others, so each thread gets several. More of them show more progress.
_PARTS_A_THREAD = 2
# A part has about so many literals at most, to save memory. A Hall formula is the quicker to load.
_MOST_LITERALS, _MOST_HALL_LITERALS = 5_000_000, 300_000


@dataclass(frozen=True)
class Refutation:
    """A formula, and what is said to prove it unsatisfiable."""

    formula: Formula
    read_proof: Callable[[], Proof]
    formula_on: Callable[[Ints, Share], Formula] | None = None
    """It returns clauses that the formula implies: on little more than some variables, and with
    only a share of its lemmas."""

    def check(self, checker: Checker | None = None) -> None:
        """Raises `VerificationError` unless dratify accepts the proof.

        A proof that starts with the literal 1 says that the variables which it names are all that
        it needs. Each later step that is the literal 1 alone starts a section, and says that the
        sections need equal shares of the lemmas, in turn. If any of that is false, a true proof
        fails; a false one cannot pass.
        """
        checker, proof = checker or Checker(), self.read_proof()
        cuts, formulas = self._plan(proof, checker.threads)
        checker.require_all(parts_of(formulas, proof, cuts), len(cuts) + 1)

    def _plan(self, proof: Proof, threads: int) -> tuple[list[int], Iterable[Formula]]:
        """Where to cut the proof, and the formula of each part."""
        if self.formula_on is None or proof.literals[0] != 1:
            return _even_cuts(proof, self.formula, threads, _MOST_LITERALS), repeat(self.formula)
        formula_on = partial(self.formula_on, proof.variables())
        formula, starts = formula_on(WHOLE), sorted({0, *proof.units(1).tolist()})
        if len(starts) == 1:
            return _even_cuts(proof, formula, threads, _MOST_HALL_LITERALS), repeat(formula)
        count = min(len(starts), _worthwhile_parts(proof, formula))
        ends = [len(starts) * part // count for part in range(count + 1)]
        shares = pairwise(Fraction(end, len(starts)) for end in ends)
        return [starts[end] for end in ends[1:-1]], map(formula_on, shares)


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


def _even_cuts(proof: Proof, formula: Formula, threads: int, most_literals: int) -> list[int]:
    """The steps at which a new part starts, so that each adds as many clauses. Any would do."""
    added = np.flatnonzero(~proof.deletes)
    wanted = _PARTS_A_THREAD * threads if threads > 1 else 1
    count = min(
        _worthwhile_parts(proof, formula), max(wanted, len(proof.literals) // most_literals)
    )
    if count > threads:
        count -= count % threads
    return [int(added[len(added) * part // count]) for part in range(1, count)]


def _worthwhile_parts(proof: Proof, formula: Formula) -> int:
    added = int(np.count_nonzero(~proof.deletes))
    return max(1, added // max(_FEWEST_ADDED, int(_LEAST_SHARE * formula.clauses)))


def parts_of(formulas: Iterable[Formula], proof: Proof, cuts: Sequence[int]) -> Iterator[ProofPart]:
    """Each part takes the next of the formulas, which the proof's own formula must imply."""
    stretches = pairwise([0, *cuts, len(proof)])
    for (start, end), earlier, formula in zip(
        stretches, _in_force(proof, cuts), formulas, strict=False
    ):
        limit_memory(_BYTES_FOR_A_CLAUSE * formula.clauses)
        name = f"steps {start + 1:,} to {end:,} of its proof" if cuts else "its proof"
        clauses, steps = list(formula.batches()), proof.take(np.arange(start, end))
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

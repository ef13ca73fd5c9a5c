"""Reading a DRAT proof, and handing it with its formula to a checker that we did not write."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cabp_core.errors import InputError
from cabp_core.graph import Ints
from cabp_models.cnf.formula import Formula
from cabp_proofs.bound import require
from cabp_proofs.limits import limit_memory, unpacked

_ADD, _DELETE = b"ad"
_SEVEN_BITS = 0x7F
_LONGEST_NUMBER = 5  # bytes
# Larger pieces of a proof spend less time in Python and more memory.
_BYTES_IN_A_PIECE = 2**20
# dratify needs this for each clause or step, and for each literal of a step.
_BYTES_FOR_A_CLAUSE, _BYTES_FOR_A_LITERAL = 400, 40


@dataclass(frozen=True)
class Proof:
    literals: Ints
    """The literals of one step after another. A 0 ends each step."""
    deletes: NDArray[np.bool_]
    """Whether each step deletes its clause, or else adds it."""

    @classmethod
    def from_packed(cls, packed: bytes, variables: int) -> Self:
        return cls.from_binary(unpacked(packed, "its proof"), variables)

    @classmethod
    def from_binary(cls, binary: bytes, variables: int) -> Self:
        """A step is the letter a or d, then literals as base-128 numbers 2v + sign, then 0."""
        require(binary.endswith(b"\0"), "its proof is cut short")
        pieces, start = [], 0
        while start < len(binary):
            end = binary.index(0, min(start + _BYTES_IN_A_PIECE, len(binary) - 1)) + 1
            pieces.append(_whole_steps(np.frombuffer(binary[start:end], np.uint8), variables))
            start = end
        return cls(*map(np.concatenate, zip(*pieces, strict=True)))

    def steps(self) -> Iterator[tuple[bool, Ints]]:
        ends = np.flatnonzero(self.literals == 0).tolist()
        for deletes, before, end in zip(self.deletes.tolist(), [-1, *ends], ends, strict=False):
            yield deletes, self.literals[before + 1 : end]

    def lines(self) -> Iterator[str]:
        for deletes, clause in self.steps():
            step = " ".join(map(str, [*clause.tolist(), "0\n"]))
            yield f"d {step}" if deletes else step


@dataclass(frozen=True)
class Refutation:
    """A formula, and what is said to prove it unsatisfiable."""

    formula: Formula
    read_proof: Callable[[], Proof]
    part: Callable[[Ints], Formula] | None = None
    """Given some variables, it returns clauses that the formula implies on little more."""

    def check(self) -> None:
        """Raises `VerificationError` unless dratify accepts the proof.

        A proof that starts with the literal 1 says that the variables which it names are all that
        it needs. If that is false, a true proof fails; a false one cannot pass.
        """
        formula, proof = self.formula, self.read_proof()
        literals = proof.literals
        if self.part and literals[0] == 1:
            formula = self.part(np.abs(literals[literals != 0]))
        clauses = formula.clauses + len(proof.deletes)
        limit_memory(_BYTES_FOR_A_CLAUSE * clauses + _BYTES_FOR_A_LITERAL * len(literals))
        require(_dratify_accepts(formula, proof), "dratify rejects its proof")


def _whole_steps(data: NDArray[np.uint8], variables: int) -> tuple[Ints, NDArray[np.bool_]]:
    lasts = np.flatnonzero(data <= _SEVEN_BITS)
    lengths = np.diff(lasts, prepend=-1)
    require(lengths.max() <= _LONGEST_NUMBER, "its proof is not binary DRAT")
    numbers = data[lasts].astype(np.int64)
    for back in range(1, lengths.max()):
        longer = lengths > back
        numbers[longer] = (numbers[longer] << 7) | (data[lasts[longer] - back] & _SEVEN_BITS)
    is_letter = np.roll(numbers == 0, 1)
    letters, numbers = numbers[is_letter], numbers[~is_letter]
    in_steps = is_letter[0] and np.isin(letters, [_ADD, _DELETE]).all()
    require(in_steps and 1 not in numbers, "its proof is not binary DRAT")
    named, is_negative = np.divmod(numbers, 2)
    require(named.max() <= variables, "its proof has an unknown variable")
    return np.where(is_negative, -named, named).astype(np.int32), letters == _DELETE


def _dratify_accepts(formula: Formula, proof: Proof) -> bool:
    try:
        import dratify
    except ImportError:
        raise InputError(
            "checking a DRAT proof needs cabp's [proof] extra:"
            ' pip install dratify==0.1.10, and for speed (not on Windows) "cdclkit[native]==0.1.7"'
        ) from None
    with suppress(ImportError):
        import cdclkit  # noqa: F401 - registers the compiled checker
    with _without_garbage_collection():
        numbers = [*range(1, formula.variables + 1), *range(-formula.variables, 0)]
        theirs = np.array([-1, *map(dratify.from_dimacs, numbers)], dtype=object)
        cnf = dratify.CNF(formula.variables)
        for batch in formula.batches():
            cnf.extend(theirs[batch].tolist())
        steps = [
            ("d" if deletes else "a", theirs[clause].tolist()) for deletes, clause in proof.steps()
        ]
        # dratify 0.1.10 keeps a literal after its reason is deleted, and a RAT step can then refute
        # anything. Unit propagation alone stays sound, and our proofs need no more.
        return bool(dratify.check_proof(cnf, steps, check_rat=False).ok)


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

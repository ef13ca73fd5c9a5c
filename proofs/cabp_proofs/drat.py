"""A DRAT proof, and reading its binary form."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cabp_core.graph import Ints
from cabp_proofs.bound import require
from cabp_proofs.limits import unpacked

_ADD, _DELETE = b"ad"
_SEVEN_BITS = 0x7F
_LONGEST_NUMBER = 5  # bytes
# Larger pieces of a proof spend less time in Python and more memory.
_BYTES_IN_A_PIECE = 2**18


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

    def __len__(self) -> int:
        return len(self.deletes)

    def take(self, numbers: NDArray[np.intp]) -> "Proof":
        """The steps with these numbers, in their order in the proof."""
        chosen = np.zeros(len(self), dtype=bool)
        chosen[numbers] = True
        lengths = np.diff(np.flatnonzero(self.literals == 0), prepend=-1)
        return Proof(self.literals[np.repeat(chosen, lengths)], self.deletes[chosen])

    def units(self, literal: int) -> NDArray[np.intp]:
        """The numbers of the steps that have this literal alone."""
        ends = np.flatnonzero(self.literals == 0)
        is_unit = np.diff(ends, prepend=-1) == 2
        return np.flatnonzero(is_unit & (self.literals[ends - 1] == literal))

    def variables(self) -> Ints:
        return np.setdiff1d(np.abs(np.unique(self.literals)), [0]).astype(np.int32)

    def steps(self) -> Iterator[tuple[bool, Ints]]:
        ends = np.flatnonzero(self.literals == 0).tolist()
        for deletes, before, end in zip(self.deletes.tolist(), [-1, *ends], ends, strict=False):
            yield deletes, self.literals[before + 1 : end]

    def lines(self) -> Iterator[str]:
        for deletes, clause in self.steps():
            step = " ".join(map(str, [*clause.tolist(), "0\n"]))
            yield f"d {step}" if deletes else step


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

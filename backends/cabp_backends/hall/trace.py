"""The search's log, and the lemmas and the DRAT proof that are cut from it.

A step of the log lists what a clause was derived from, and then the clause:

    s + 1                   the clause of step s was used (0: one of the formula)
    -c, then c numbers      a lemma was used
    c - 2³⁰, then c numbers the literals of this step's clause
"""

import numpy as np

from cabp_backends.hall.state import CLAUSE_MARK
from cabp_core.graph import Ints

_ADD, _DELETE = b"ad"


class Trace:
    def __init__(self, most_bytes: int) -> None:
        self._room = most_bytes
        self._pieces: list[Ints] = []

    @property
    def is_whole(self) -> bool:
        return self._room > 0

    def extend(self, log: Ints, length: int) -> None:
        self._room -= length * log.itemsize if length <= len(log) else self._room
        if self.is_whole:
            self._pieces.append(log[:length].copy())
        else:
            self._pieces.clear()

    def refutation(self, variables: np.ndarray) -> tuple[list[list[int]], bytes]:
        """The lemmas and the binary DRAT steps that the empty clause needs, and no others.

        Each step follows by unit propagation, and is deleted after its last use. The first is a
        true clause that names whichever of the explanations' `variables` no other step does. So the
        checker knows which part of the formula it needs.
        """
        log = np.concatenate([np.zeros(0, np.int32), *self._pieces])
        marks = np.flatnonzero(log < CLAUSE_MARK // 2)
        sizes = log[marks] - CLAUSE_MARK
        ends = (marks + 1 + sizes).tolist()
        starts, needed = [0, *ends], (sizes == 0).tolist()
        lemmas: dict[tuple[int, ...], None] = {}
        backwards: list[tuple[int, int]] = []
        for number in reversed(range(len(marks))):
            if not needed[number]:
                continue
            causes, place = log[starts[number] : marks[number]].tolist(), 0
            while place < len(causes):
                cause, place = causes[place], place + 1
                if cause < 0:
                    first, *vertices = causes[place : place - cause]
                    lemmas[first, *sorted(vertices)] = None
                    place -= cause
                elif cause and not needed[cause - 1]:
                    needed[cause - 1] = True
                    if sizes[cause - 1] > 1:  # checkers differ on deleted units
                        backwards.append((_DELETE, cause - 1))
            backwards.append((_ADD, number))
        numbers = 2 * np.abs(log).view(np.uint32) + (log < 0)
        steps = [(letter, numbers[marks[i] + 1 : ends[i]]) for letter, i in reversed(backwards)]
        stated = np.concatenate([[2], *(clause for _, clause in steps)]) >> 1
        steps = [(_ADD, 2 * np.append(1, np.setdiff1d(variables, stated))), *steps]
        pieces = [piece for letter, clause in steps for piece in ([letter], clause, [0])]
        ending = [] if backwards else [[_ADD, 0]]
        return [*map(list, lemmas)], _in_base_128(np.concatenate(pieces + ending))


def _in_base_128(numbers: np.ndarray) -> bytes:
    shifted = numbers.astype(np.uint32)[:, None] >> np.arange(0, 35, 7, dtype=np.uint32)
    digits = (shifted & 0x7F).astype(np.uint8) | ((shifted > 0x7F).astype(np.uint8) << 7)
    present = shifted > 0
    present[:, 0] = True
    return digits[present].tobytes()

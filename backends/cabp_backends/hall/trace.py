"""The search's log, and the lemmas and the DRAT proof that are cut from it.

A step of the log lists what a clause was derived from, and then the clause:

    s + 1                   the clause of step s was used (0: one of the formula)
    -c, then c numbers      a lemma was used
    c - 2³⁰, then c numbers the literals of this step's clause
"""

import numpy as np
from numpy.typing import ArrayLike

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

    def refutation(self) -> tuple[list[list[int]], bytes]:
        """The lemmas and the binary DRAT steps that the empty clause needs, and no others.

        Each step follows by unit propagation, and is deleted after its last use.
        """
        log = np.concatenate([np.zeros(0, np.int32), *self._pieces])
        marks = np.flatnonzero(log < CLAUSE_MARK // 2)
        sizes = log[marks] - CLAUSE_MARK
        ends = (marks + 1 + sizes).tolist()
        starts, needed = [0, *ends], (sizes <= 1).tolist()  # units are used without mention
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
                    backwards.append((_DELETE, cause - 1))
            backwards.append((_ADD, number))
        numbers = 2 * np.abs(log).view(np.uint32) + (log < 0)
        pieces: list[ArrayLike] = []
        for letter, number in reversed(backwards):
            pieces += [letter], numbers[marks[number] + 1 : ends[number]], [0]
            if not sizes[number]:
                break
        return [*map(list, lemmas)], _in_base_128(np.concatenate(pieces or [[_ADD, 0]]))


def _in_base_128(numbers: np.ndarray) -> bytes:
    shifted = numbers.astype(np.uint32)[:, None] >> np.arange(0, 35, 7, dtype=np.uint32)
    digits = (shifted & 0x7F).astype(np.uint8) | (shifted > 0x7F).astype(np.uint8) << 7
    present = shifted > 0
    present[:, 0] = True
    return digits[present].tobytes()

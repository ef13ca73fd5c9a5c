"""The search's log, and the lemmas and the DRAT proof that are cut from it.

A step of the log lists what a clause was derived from, and then the clause:

    s + 1                   the clause of step s was used (0: one of the formula)
    -c, then c numbers      a lemma was used
    c - 2³⁰, then c numbers the literals of this step's clause
"""

import numpy as np
from numpy.typing import NDArray

from cabp_backends.hall.sections import Lemma, in_sections
from cabp_backends.hall.state import CLAUSE_MARK
from cabp_backends.kernels.compiling import kernel
from cabp_core.graph import Ints

Numbers = NDArray[np.int64]
Bytes = NDArray[np.uint8]

_ADD, _DELETE = b"ad"
_LONGEST_NUMBER = 5  # bytes
_NEW_SECTION = np.array([CLAUSE_MARK + 1, 1], np.int32)
"""This step, the literal 1 alone, is put at the end of the log. Nothing is derived from it."""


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
        log = np.concatenate([*self._pieces, _NEW_SECTION])
        marks = np.flatnonzero(log < CLAUSE_MARK // 2)
        backwards, places = np.zeros(2 * len(marks), np.int64), np.zeros(len(log) // 4, np.int64)
        step_count, lemma_count = _cut(log, marks, backwards, places)
        places = places[:lemma_count]
        used = (_lemma_at(log, place) for place in places.tolist())
        lemmas, starts = in_sections(
            zip(np.searchsorted(marks, places).tolist(), used, strict=True)
        )
        steps = backwards[:step_count][::-1].copy()
        steps = np.insert(steps, np.flatnonzero(np.isin(steps, starts)), len(marks) - 1)
        proof, stated = _in_binary(log, marks, steps)
        naming = np.append(1, np.setdiff1d(variables, np.append(1, stated)))
        first_step = np.append(CLAUSE_MARK + len(naming), naming).astype(np.int32)
        opening, _ = _in_binary(first_step, np.zeros(1, np.int64), np.zeros(1, np.int64))
        return lemmas, opening + (proof or bytes([_ADD, 0]))


def _lemma_at(log: Ints, place: int) -> Lemma:
    first, *vertices = log[place + 1 : place + 1 - log[place]].tolist()
    return first, *sorted(vertices)


def _in_binary(log: Ints, marks: Numbers, steps: Numbers) -> tuple[bytes, Numbers]:
    """The steps as binary DRAT, and the variables that they name."""
    sizes = log[marks[np.maximum(steps, ~steps)]].astype(np.int64) - CLAUSE_MARK
    binary = np.zeros(_LONGEST_NUMBER * sizes.sum() + 2 * len(steps), np.uint8)
    largest = np.abs(log[log > CLAUSE_MARK // 2]).max(initial=0)
    is_named = np.zeros(largest + 1, np.uint8)
    length = _write(log, marks, steps, binary, is_named)
    return binary[:length].tobytes(), np.flatnonzero(is_named)


@kernel
def _cut(log: Ints, marks: Numbers, backwards: Numbers, places: Numbers) -> tuple[int, int]:
    """List the needed steps from the last, and where their lemmas are. Returns how many of each.

    The number of a step adds its clause, and its complement deletes it.
    """
    needed, steps, lemmas = np.zeros(len(marks), np.bool_), 0, 0
    for number in range(len(marks) - 1, -1, -1):
        if not needed[number] and log[marks[number]] != CLAUSE_MARK:
            continue
        place = marks[number - 1] + 1 + log[marks[number - 1]] - CLAUSE_MARK if number else 0
        while place < marks[number]:
            cause = log[place]
            if cause < 0:
                places[lemmas] = place
                lemmas += 1
                place -= cause
            elif cause and not needed[cause - 1]:
                needed[cause - 1] = True
                if log[marks[cause - 1]] - CLAUSE_MARK > 1:  # checkers differ on deleted units
                    backwards[steps] = ~(cause - 1)
                    steps += 1
            place += 1
        backwards[steps] = number
        steps += 1
    return steps, lemmas


@kernel
def _write(log: Ints, marks: Numbers, steps: Numbers, binary: Bytes, is_named: Bytes) -> int:
    """A step is its letter, each literal as 2v + sign in base 128, and 0. Returns the length."""
    length = 0
    for step in steps:
        binary[length], mark = _ADD if step >= 0 else _DELETE, marks[max(step, ~step)]
        length += 1
        for place in range(mark + 1, mark + 1 + log[mark] - CLAUSE_MARK):
            is_named[abs(log[place])] = 1
            number = 2 * abs(log[place]) + (log[place] < 0)
            while number >= 128:
                binary[length] = 128 + number % 128
                length, number = length + 1, number // 128
            binary[length] = number
            length += 1
        length += 1
    return length

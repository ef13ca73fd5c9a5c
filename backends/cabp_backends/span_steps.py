"""Which numbers of labels a search for the span tries, and for how long."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Step(NamedTuple):
    labels: int
    seconds: float
    searches_only: bool = False
    """Whether it only looks for a labeling."""


Steps = Iterator[Step]
"""The caller notes the answer of each before it takes the next."""

# A glance only looks for what is settled at once.
GLANCE_SECONDS = 0.1
# In rounds, the first has this share of the time limit for each number, within these ends.
_SHARE_OF_TIME, _SHORTEST_SECONDS, _LONGEST_SECONDS = 0.12, 0.5, 3.0
# A descent first strides by this share of the labels, and has this share of the time for a stride.
_FIRST_STRIDE, _SHARE_FOR_A_STRIDE = 1 / 16, 0.03
# It then has so long for one label, but leaves this share of what is left for the lower bound.
_FIRST_SECONDS_FOR_A_LABEL, _SHARE_FOR_THE_BOUND = 10.0, 0.08


@dataclass
class Numbers:
    """Which number of labels to try next. No solver and no clock is in here."""

    least: int
    """Fewer labels than this are refuted."""
    most: int
    """More labels than this need not be tried."""
    stalled: set[int] = field(default_factory=set)
    """These numbers have been tried in this round, without an answer."""
    guess: int | None = None
    """This number may be enough. It is None once one is known to be."""

    @property
    def floor(self) -> int:
        """The highest open number that has stalled, or else the highest that is refuted."""
        return max([self.least - 1, *(each for each in self.stalled if each <= self.most)])

    def next_to_glance_at(self) -> int | None:
        """Bisect for the first number that is not refuted at once."""
        top = min([*self.stalled, self.most + 1])
        if self.guess is not None and top > self.most:
            return min(max(self.guess, self.least), self.most) if self.least < top else None
        return (self.least + top - 1) // 2 if self.least < top else None

    def next_to_work_on(self) -> int | None:
        """Bisect above what has stalled, or gallop while no number is known to be enough."""
        if (floor := self.floor) >= self.most:
            return None
        if self.guess is None:
            return (floor + self.most + 1) // 2
        leap = max(1 + floor // 8, 2 * (floor - self.least)) if floor >= self.least else 1
        return min(self.most, max(self.guess, floor + leap))


def in_rounds(numbers: Numbers, limit: float, seconds_left: Callable[[], float]) -> Steps:
    """Glance, and then work up from the lower bound, three times as long in each round."""
    while seconds_left() and (labels := numbers.next_to_glance_at()):
        yield Step(labels, GLANCE_SECONDS)
    seconds = min(max(_SHARE_OF_TIME * limit, _SHORTEST_SECONDS), _LONGEST_SECONDS)
    while seconds_left() and numbers.least <= numbers.most:
        numbers.stalled.clear()
        labels = numbers.least  # Cheap bounds are often tight.
        while seconds_left() and labels:
            yield Step(labels, limit if numbers.least == numbers.most else seconds)
            labels = numbers.next_to_work_on()
        seconds *= 3


def descending(numbers: Numbers, limit: float, seconds_left: Callable[[], float]) -> Steps:
    """Come down from a labeling, in strides that grow while they succeed.

    At one label fewer than the best, a labeling and a refutation are both progress.
    """
    stride, seconds = int(_FIRST_STRIDE * numbers.most), _FIRST_SECONDS_FOR_A_LABEL
    for_a_stride = min(max(_SHARE_FOR_A_STRIDE * limit, GLANCE_SECONDS), _LONGEST_SECONDS)
    while (left := seconds_left()) and numbers.least <= numbers.most:
        stride = min(stride, (numbers.most + 1 - numbers.floor) // 2)
        labels = numbers.most + 1 - max(1, stride)
        if stride > 1:
            yield Step(labels, for_a_stride, searches_only=True)
            stride = stride // 3 if labels in numbers.stalled else 2 * stride
            continue
        most_of_it = max(_SHORTEST_SECONDS, (1 - _SHARE_FOR_THE_BOUND) * left)
        yield Step(labels, min(seconds, most_of_it) if numbers.least < labels else left)
        if labels <= numbers.most:
            glance = max(GLANCE_SECONDS, _SHARE_FOR_THE_BOUND * min(seconds, left) / 4)
            while seconds_left() and (lower := numbers.next_to_glance_at()):
                yield Step(lower, glance)
            numbers.stalled.clear()
            seconds *= 3
        elif left - seconds_left() < 3 * for_a_stride:
            stride = 2

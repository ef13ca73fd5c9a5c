"""A set of labels, held as its spans, so that 1..100000 is as small as 1..2."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cabp_core.errors import InputError

Span = tuple[int, int]
"""The lowest and the highest label of a span."""

_SPAN = re.compile(r"([0-9]{1,12})(?:(?:\.\.|-)([0-9]{1,12}))?")


@dataclass(frozen=True, order=True)
class LabelSet:
    spans: tuple[Span, ...]
    """Ascending, with a gap between each and the next."""

    @classmethod
    def joining(cls, spans: Iterable[Span]) -> Self:
        joined: list[Span] = []
        for lowest, highest in sorted(span for span in spans if span[0] <= span[1]):
            if joined and lowest <= joined[-1][1] + 1:
                joined[-1] = joined[-1][0], max(joined[-1][1], highest)
            else:
                joined.append((lowest, highest))
        return cls(tuple(joined))

    @classmethod
    def of(cls, labels: object) -> Self:
        """From one label, a collection of labels, or text such as 1..2,5."""
        match labels:
            case LabelSet():
                return cls(labels.spans)
            case str():
                words = re.findall(r"[^,;\s]+", re.sub(r"\s*\.\.\s*", "..", labels))
                return cls.joining(map(_span, words))
            case range(step=1):
                return cls.joining([(labels.start, labels.stop - 1)])
            case Iterable():
                return cls.joining((label, label) for label in map(_whole, labels))
            case _:
                return cls.of([labels])

    @property
    def lowest(self) -> int:
        return self.spans[0][0]

    @property
    def highest(self) -> int:
        return self.spans[-1][1]

    @property
    def gaps(self) -> tuple[Span, ...]:
        """The spans that are missing between the lowest label and the highest."""
        return tuple((before[1] + 1, after[0] - 1) for before, after in pairwise(self.spans))

    def others(self, n: int) -> Self:
        """The labels of 1..n that are not in the set."""
        fences = [(0, 0), *(self & LabelSet(((1, n),))).spans, (n + 1, n + 1)]
        return self.joining((before[1] + 1, after[0] - 1) for before, after in pairwise(fences))

    def mask(self, n: int) -> NDArray[np.bool_]:
        """Entry l - 1 says whether label l, of 1..n, is in the set."""
        mask = np.zeros(n, dtype=bool)
        for lowest, highest in self.spans:
            mask[max(lowest - 1, 0) : max(highest, 0)] = True
        return mask

    def __and__(self, other: "LabelSet") -> Self:
        return self.joining(
            (max(a, c), min(b, d)) for a, b in self.spans for c, d in other.spans if c <= b
        )

    def __or__(self, other: "LabelSet") -> Self:
        return self.joining([*self.spans, *other.spans])

    def __contains__(self, label: int) -> bool:
        return any(lowest <= label <= highest for lowest, highest in self.spans)

    def __iter__(self) -> Iterator[int]:
        return (label for lowest, highest in self.spans for label in range(lowest, highest + 1))

    def __bool__(self) -> bool:
        return bool(self.spans)

    def __len__(self) -> int:
        return sum(highest - lowest + 1 for lowest, highest in self.spans)

    def __str__(self) -> str:
        return ",".join(str(a) if a == b else f"{a}..{b}" for a, b in self.spans)


def _span(word: str) -> Span:
    if not (ends := _SPAN.fullmatch(word)):
        raise InputError(f"labels are written as in 1..2,5, not {word[:30]!r}")
    lowest, highest = int(ends[1]), int(ends[2] or ends[1])
    if lowest > highest:
        raise InputError(f"the range {word} runs backwards; one that wraps is written as 9..12,1")
    return lowest, highest


def _whole(label: object) -> int:
    if isinstance(label, bool) or not isinstance(label, Integral):
        raise InputError(f"a label is a whole number, not {label!r}")
    return int(label)

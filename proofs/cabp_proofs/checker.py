"""Who checks the parts of a proof, and the rule that every part must come back as passed."""

from collections.abc import Iterable, Iterator
from typing import Protocol

from cabp_proofs.bound import require


class Part(Protocol):
    """A piece of checking that needs no other. It can be pickled, and so be checked anywhere."""

    @property
    def name(self) -> str: ...

    @property
    def memory(self) -> int:
        """About how many bytes its check takes."""

    def check(self) -> None:
        """Raises `VerificationError` if it fails, and `InputError` if it cannot be checked."""


class Checker:
    """It checks one part after another, in this process. A subclass may share them out."""

    threads = 1
    """How many parts it can check at once."""

    def require_all(self, parts: Iterable[Part], count: int) -> None:
        passed = sorted(self.passed(parts, count))
        require(passed == list(range(count)), "a part of its proof was not checked")

    def passed(self, parts: Iterable[Part], count: int) -> Iterator[int]:
        """Yields the number of each part that passes, from 0. The first failure is raised."""
        for number, part in enumerate(parts):
            part.check()
            yield number

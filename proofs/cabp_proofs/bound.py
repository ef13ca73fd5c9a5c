"""An upper bound together with the reason to believe it.

A bound is a function from a graph and a witness to a `Bound`, which refuses a false witness. The
search for a good witness is kept apart, so it needs no trust and a checker can do without it.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cabp_core.errors import CabpError, VerificationError
from cabp_core.graph import Graph, Ints
from cabp_core.settings import Host
from cabp_core.verification import Evidence


@dataclass(frozen=True)
class Bound:
    """No labeling has a value above `value`."""

    value: int
    source: str
    """The kind of argument: a result's `bound_source`."""
    witness: Mapping[str, Any] | None = field(default=None, repr=False)
    """What a checker needs to repeat the argument, as JSON. None is a solver's word."""
    proof: Path | None = None
    """A DRAT refutation of the formula that the witness names."""
    host: Host = field(default=Host.CYCLE, kw_only=True)
    """What the argument took the labels to lie on. A run on another host ignores the bound."""
    numbers: Mapping[str, int] = field(
        default_factory=dict, kw_only=True, repr=False, compare=False
    )
    """What a counting argument found on its way, for an export to quote."""

    @property
    def evidence(self) -> Evidence:
        """What a checker will be able to say of it."""
        if self.witness is None:
            return Evidence.SOLVER
        return Evidence.THEOREM if self.source.startswith("theorem") else Evidence.CHECKED

    def is_surer_than(self, other: "Bound") -> bool:
        return list(Evidence).index(self.evidence) > list(Evidence).index(other.evidence)


def trivial_bound(graph: Graph, host: Host = Host.CYCLE, labels: int | None = None) -> Bound:
    """No two labels are more than half the cycle apart, or further than the ends of the line."""
    source = "half-cycle" if host is Host.CYCLE else "line-length"
    return Bound(host.widest(labels or graph.n), source, {}, host=host)


def divided_up(dividend: int, divisor: int) -> int:
    """The quotient, rounded up without floating point."""
    return -(-dividend // divisor)


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise VerificationError(otherwise)


@contextmanager
def distrusting(what: str) -> Iterator[None]:
    """JSON of the wrong shape trips up the code that reads it, and that is a failed check."""
    try:
        yield
    except CabpError:
        raise
    except (TypeError, ValueError, LookupError, OverflowError, RecursionError):
        raise VerificationError(f"{what} is malformed") from None


def whole(number: object, least: int, most: int) -> int:
    """Returns a witness's number, once it is known to be in range."""
    if type(number) is not int or not least <= number <= most:
        raise VerificationError(f"an entry is not a whole number from {least} to {most}")
    return number


def vertices_of(graph: Graph, vertices: Sequence[int]) -> Ints:
    """Returns a witness's vertices, once they are known to be distinct vertices of the graph."""
    members = [whole(vertex, 0, graph.n - 1) for vertex in vertices]
    require(len(set(members)) == len(members), "a vertex is listed twice")
    return np.array(members, dtype=np.int32)

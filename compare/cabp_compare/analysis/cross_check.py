"""Hold every result against its graph, against the other results and against the paper."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cabp_core.errors import VerificationError
from cabp_core.graph import Instance
from cabp_core.result import Result
from cabp_core.verification import verify_labeling
from cabp_instances.published import Source, published_rows


@dataclass(frozen=True)
class CrossCheck:
    contradictions: tuple[str, ...]
    unchecked: tuple[str, ...]
    """The graphs whose labelings could not be recounted, because the graph is not stored."""


class _Claim(NamedTuple):
    number: int
    by: str


def cross_check(
    results: Sequence[Result], graph_of: Callable[[str, str], Instance | None]
) -> CrossCheck:
    """`graph_of` gives the graph with a name and a digest."""
    by_graph = defaultdict(list)
    for result in results:
        by_graph[result.graph_sha256].append(result)
    contradictions, unchecked = [], []
    for sha256, own in by_graph.items():
        name = own[0].instance
        if instance := graph_of(name, sha256):
            contradictions += [f"{name}: {fault}" for fault in _miscounts(instance, own)]
        else:
            unchecked.append(name)
        contradictions += [f"{name}: {fault}" for fault in _beaten_bounds(sha256, own)]
    return CrossCheck(tuple(dict.fromkeys(contradictions)), tuple(unchecked))


def _miscounts(instance: Instance, results: Sequence[Result]) -> Iterator[str]:
    for result in results:
        if result.labeling is None:
            continue
        try:
            value = verify_labeling(instance, result.labeling).value
        except VerificationError as error:
            yield f"the labeling of {result.backend} is wrong: {error}"
        else:
            if value != result.value:
                yield f"{result.backend} claims {result.value}, but its labeling has value {value}"


def _beaten_bounds(sha256: str, results: Sequence[Result]) -> Iterator[str]:
    values = [_Claim(result.value or 0, result.backend) for result in results]
    bounds = [_Claim(result.upper_bound, f"{result.backend} proves") for result in results]
    for published in published_rows(sha256):
        who = "the paper" if published.source is Source.PAPER else "the literature"
        values.append(_Claim(published.best_value, who))
        values.append(_Claim(published.theorem or 0, "a published theorem"))
        if published.upper_bound is not None:
            bounds.append(_Claim(published.upper_bound, f"{who} proves"))
    value = max(values, key=lambda claim: claim.number)
    for bound in bounds:
        if value.number > bound.number:
            yield f"{value.by} reaches {value.number}, but {bound.by} at most {bound.number}"

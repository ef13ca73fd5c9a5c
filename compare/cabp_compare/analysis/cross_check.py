"""Hold every result and confirmation against its graph, the others, and what is known."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from cabp_compare.known import Figure, Subject, by_subject, known_claims, published_of
from cabp_compare.store.confirmation import Confirmation
from cabp_core.errors import VerificationError
from cabp_core.graph import Instance
from cabp_core.result import Result
from cabp_core.verification import verify_labeling


@dataclass(frozen=True)
class CrossCheck:
    contradictions: tuple[str, ...]
    unchecked: tuple[str, ...]
    """The graphs whose labelings could not be recounted, because the graph is not stored."""


def cross_check(
    results: Sequence[Result],
    graph_of: Callable[[str, str], Instance | None],
    confirmations: Sequence[Confirmation] = (),
) -> CrossCheck:
    """`graph_of` gives the graph with a name and a digest."""
    lines: list[Result | Confirmation] = [*results, *confirmations]
    contradictions, unchecked = [], []
    for subject, own in by_subject(lines).items():
        sha256, problem = subject
        faults: list[str] = []
        if instance := graph_of(own[0].instance, sha256):
            faults += _miscounts(instance, own)
        else:
            unchecked.append(own[0].instance)
        faults += _beaten_bounds(subject, own)
        name = own[0].instance if problem.is_plain else f"{own[0].instance} ({problem})"
        contradictions += [f"{name}: {fault}" for fault in faults]
    return CrossCheck(tuple(dict.fromkeys(contradictions)), tuple(unchecked))


def _reached(line: Result | Confirmation) -> int | None:
    return line.value if isinstance(line, Result) else line.better_value


def _miscounts(instance: Instance, lines: Sequence[Result | Confirmation]) -> Iterator[str]:
    for line in lines:
        if line.labeling is None:
            continue
        try:
            value = verify_labeling(instance, line.labeling, line.problem).value
        except VerificationError as error:
            yield f"the labeling of {line.backend} is wrong: {error}"
        else:
            if value != _reached(line):
                yield f"{line.backend} claims {_reached(line)}, but its labeling has value {value}"


def _beaten_bounds(subject: Subject, lines: Sequence[Result | Confirmation]) -> Iterator[str]:
    reached = ((_reached(line), line.backend) for line in lines)
    values = [
        Figure(value, f"{backend} reaches") for value, backend in reached if value is not None
    ]
    bounds = []
    for line in lines:
        if isinstance(line, Result):
            bounds.append(Figure(line.upper_bound, f"{line.backend} proves"))
        elif line.contradiction:
            yield line.contradiction
        elif line.refutes:
            bounds.append(Figure(line.value, f"{line.backend}, confirming, proves"))
    known_values, known_bounds = known_claims(subject)
    if (published := published_of(subject)) and published.theorem:
        known_values.append(Figure(published.theorem, "a published theorem gives"))
    value = max(values + known_values, key=lambda figure: figure.number, default=None)
    for bound in bounds + known_bounds:
        if value is not None and value.number > bound.number:
            claim = "that there is no labeling" if bound.number < 0 else f"at most {bound.number}"
            yield f"{value.by} {value.number}, but {bound.by} {claim}"

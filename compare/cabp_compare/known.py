"""What is known before any run: the published figures and our records, for exactly this problem."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from cabp_compare.store.confirmation import Confirmation
from cabp_core.problem import Problem
from cabp_core.result import Result
from cabp_instances.published import Published, Source, published_for, published_rows
from cabp_instances.records import Record, record_for

_Line = TypeVar("_Line", bound=Result | Confirmation)

Subject = tuple[str, Problem]
"""A graph's digest and a problem. Only results of one subject may be compared."""


class Figure(NamedTuple):
    number: int
    by: str
    """Who says so, with a verb."""


def subject_of(line: Result | Confirmation) -> Subject:
    return line.graph_sha256, line.problem


def by_subject(lines: Iterable[_Line]) -> defaultdict[Subject, list[_Line]]:
    found = defaultdict(list)
    for line in lines:
        found[subject_of(line)].append(line)
    return found


def published_of(subject: Subject, name: str | None = None) -> Published | None:
    host = _host_alone(subject[1])
    return published_for(subject[0], name, host) if host else None


def record_of(subject: Subject) -> Record | None:
    host = _host_alone(subject[1])
    return record_for(subject[0], host) if host else None


def known_claims(subject: Subject) -> tuple[list[Figure], list[Figure]]:
    """The values that a labeling is said to reach, and the upper bounds said to be proven."""
    values, bounds = [], []
    host = _host_alone(subject[1])
    for published in published_rows(subject[0], host) if host else []:
        who = "the paper" if published.source is Source.PAPER else "the literature"
        values.append(Figure(published.best_value, f"{who} reaches"))
        if published.upper_bound is not None:
            bounds.append(Figure(published.upper_bound, f"{who} proves"))
    if record := record_of(subject):
        values.append(Figure(record.value, "our record reaches"))
        if all(record.upper_bound < bound.number for bound in bounds):
            bounds.append(Figure(record.upper_bound, "our record proves"))
    return values, bounds


def _host_alone(problem: Problem) -> str | None:
    """The host, if the problem asks for nothing else: no other has published figures."""
    return problem.host.value if problem == Problem(problem.host) else None

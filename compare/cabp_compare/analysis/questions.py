"""Which problems are compared with each other, across graphs, and what they are called."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from cabp_core.problem import Problem
from cabp_core.problem.constraints import Spread
from cabp_core.result import Result

Case = tuple[str, str, Problem]
"""A graph's name and digest, and a problem on it."""


def case_of(result: Result) -> Case:
    return result.instance, result.graph_sha256, result.problem


def questions(results: Iterable[Result]) -> dict[Case, str]:
    """The question that each case belongs to, in words. A question has one ranking.

    Each graph has weights of its own, and a constraint decomposes by the number of its labels. So
    problems of one kind are one question, unless a graph has two of them. They are then numbered.
    """
    by_kind = defaultdict(list)
    for case in dict.fromkeys(map(case_of, results)):
        by_kind[_kind(case[2])].append(case)
    found: dict[Case, str] = {}
    for kind, cases in by_kind.items():
        if len({case[:2] for case in cases}) == len(cases):
            found |= dict.fromkeys(cases, kind)
        else:
            found |= {case: f"{kind} #{number}" for case, number in _numbered(cases).items()}
    return found


def _kind(problem: Problem) -> str:
    relations = set(problem.relations)
    others = [each for each in problem.constraints if each not in relations]
    words = str(Problem(problem.host, problem.labels, constraints=others))
    return f"{words}, further constraints" if relations else words


def _numbered(cases: Sequence[Case]) -> dict[Case, int]:
    """Problems that are equal but for their weights get one number, but never on one graph."""
    met: Counter[object] = Counter()
    numbers: dict[object, int] = {}
    found = {}
    for name, sha256, problem in cases:
        rest = problem.constraints.replacing(Spread, []), problem.weighted
        met[name, sha256, rest] += 1
        key = rest, met[name, sha256, rest]
        found[name, sha256, problem] = numbers.setdefault(key, len(numbers) + 1)
    return found

"""The columns of a comparison: a back end with its settings, or a published method."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cabp_compare.plan.paper import search_range
from cabp_compare.store.stored_run import StoredRun
from cabp_compare.wording import counted, span
from cabp_core.problem import Problem

_LONGEST_QUALIFIER = 14


@dataclass(frozen=True)
class Approach:
    name: str
    published: bool = False
    published_limit: int | None = None
    """The time limit of a published column, where it is known."""
    metaheuristic: bool = False
    """Whether it is one of the earlier methods that the paper's #New is counted against."""
    settings: str = field(default="", compare=False)


def group_by_approach(results: Sequence[StoredRun]) -> dict[Approach, list[StoredRun]]:
    """A back end is one approach, unless a graph was run under two of its settings.

    So seeds share a column, and so do time limits that differ only from graph to graph.
    Different problems never do.
    """
    by_backend = defaultdict(list)
    for result in results:
        by_backend[result.backend, result.problem].append(result)
    names = problem_names(result.problem for result in results)
    approaches = {}
    for (backend, problem), own in by_backend.items():
        where = f" on {names[problem]}" if len(names) > 1 else ""
        telling = _settings_that_differ(own)
        groups = defaultdict(list)
        for result in own:
            phrases = _phrases(result)
            groups[", ".join(phrases[name] for name in telling)].append(result)
        short = all(len(qualifier) <= _LONGEST_QUALIFIER for qualifier in groups)
        for number, (qualifier, group) in enumerate(groups.items(), 1):
            name = f"{backend} ({qualifier if short else number})" if telling else backend
            approaches[Approach(name + where, settings=_describe(group))] = group
    return approaches


def problem_names(problems: Iterable[Problem]) -> dict[Problem, str]:
    """In words, with a number where two problems would read the same."""
    alike = defaultdict(list)
    for problem in dict.fromkeys(problems):
        alike[str(problem)].append(problem)
    return {
        problem: f"{words} #{number}" if len(own) > 1 else words
        for words, own in alike.items()
        for number, problem in enumerate(own, 1)
    }


def _settings_that_differ(results: Sequence[StoredRun]) -> list[str]:
    seen = defaultdict(set)
    for result in results:
        for name, phrase in _phrases(result).items():
            seen[name, result.instance, result.graph_sha256].add(phrase)
    differing = {name for (name, *_), phrases in seen.items() if len(phrases) > 1}
    return [name for name in _phrases(results[0]) if name in differing]


def _describe(results: Sequence[StoredRun]) -> str:
    every = [_phrases(result) for result in results]
    choices = (dict.fromkeys(phrases[name] for phrases in every) for name in every[0])
    stated = [
        " or ".join(choice) for choice in choices if not choice.keys() <= _GOES_WITHOUT_SAYING
    ]
    if any(result.certificate for result in results):
        stated.append("certificates")
    return ", ".join([*stated, f"seed {span(result.settings.seed for result in results)}"])


_GOES_WITHOUT_SAYING = {
    "any k",
    "any memory",
    "cold start",
    "any rounds",
    "no options",
    "own variant",
    "no polish",
    "as numbered",
}


def _phrases(result: StoredRun) -> dict[str, str]:
    """Each setting but the seed, in words."""
    settings = result.settings
    if settings.k_range is None:
        k_range = "any k"
    elif settings.k_range == search_range(result.graph_sha256, result.vertices):
        k_range = "paper's range"
    else:
        k_range = "k {}..{}".format(*settings.k_range)
    options = " ".join(f"{name}={value}" for name, value in sorted(settings.options.items()))
    return {
        "time_limit": f"{settings.time_limit:g} s",
        "threads": counted(settings.threads, "thread"),
        "memory": f"{settings.memory_limit_mb} MB" if settings.memory_limit_mb else "any memory",
        "symmetry": f"{settings.symmetry} symmetry",
        "search": f"{settings.search} search",
        "k_range": k_range,
        "warm_start": "warm start" if settings.warm_start else "cold start",
        "iterations": f"{settings.iterations} rounds" if settings.iterations else "any rounds",
        "polish": "polish" if settings.polish else "no polish",
        "options": options or "no options",
        "variant": result.fixed_variant or "own variant",
        "shuffle": "as numbered" if result.shuffle is None else "shuffled",
    }

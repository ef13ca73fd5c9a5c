"""The columns of a comparison: a back end with its settings, or a published method."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cabp_backends.registry import CODE
from cabp_compare.analysis.questions import Case, case_of
from cabp_compare.plan.columns import VARIABLE, phrase, qualified
from cabp_compare.plan.paper import search_range
from cabp_compare.store.stored_run import StoredRun
from cabp_compare.wording import span


@dataclass(frozen=True)
class Approach:
    name: str
    published: bool = False
    published_limit: int | None = None
    """The time limit of a published column, where it is known."""
    metaheuristic: bool = False
    """Whether it is one of the earlier methods that the paper's #New is counted against."""
    settings: str = field(default="", compare=False)


def group_by_approach(
    results: Sequence[StoredRun], questions: Mapping[Case, str]
) -> dict[Approach, list[StoredRun]]:
    """A back end, or a user's name for one, is one approach, unless a graph ran under two settings.

    So seeds share a column, and so do time limits that differ only from graph to graph.
    Different questions never do.
    """
    traits = {id(result): _traits(result) for result in results}
    # A run that was made without a name belongs with the named ones of its settings.
    named = {frozenset(traits[id(each)].items()): each.column for each in results if each.column}
    by_name = defaultdict(list)
    for result in results:
        name = result.column or named.get(frozenset(traits[id(result)].items()), result.backend)
        by_name[name, questions[case_of(result)]].append(result)
    has_several = len(set(questions.values())) > 1
    approaches = {}
    for (name, question), own in by_name.items():
        where = f" on {question}" if has_several else ""
        telling = _traits_that_differ(own, traits)
        groups = defaultdict(list)
        for result in own:
            groups[tuple(traits[id(result)].get(key, _UNSET) for key in telling)].append(result)
        for values in sorted(groups):
            title = qualified(name, (value.words for value in values if value.words)) + where
            settings = _describe(groups[values], traits, name)
            approaches[Approach(title, settings=settings)] = groups[values]
    return approaches


class _Value(NamedTuple):
    """Columns are in the order of these: numbers by size, and the others by their words."""

    number: float
    words: str


_Traits = dict[str, _Value]
"""What a run has of all that can tell two columns apart. What is not set is left out."""
_UNSET = _Value(-math.inf, "")
_OPTION = "option "


def _traits(result: StoredRun) -> _Traits:
    def value(name: str, setting: object, *, is_option: bool = False) -> _Value:
        number = setting if isinstance(setting, int | float) else 0
        return _Value(number, phrase(name, setting, is_option=is_option))

    settings = {name: getattr(result.settings, name) for name in VARIABLE}
    if settings["k_range"] and settings["k_range"] == search_range(
        result.graph_sha256, result.vertices
    ):
        settings["k_range"] = "paper"
    settings |= {"variant": result.fixed_variant, "shuffle": result.shuffle is not None}
    settings[CODE] = result.versions.get(CODE)
    traits = {"backend": _Value(0, result.backend)}
    for name, option in sorted(result.settings.options.items()):
        traits[_OPTION + name] = value(name, option, is_option=True)
    return traits | {name: value(name, setting) for name, setting in settings.items() if setting}


def _traits_that_differ(results: Sequence[StoredRun], traits: Mapping[int, _Traits]) -> list[str]:
    """Those that have two values on one graph. Two back ends or codes never share a column."""
    names = _in_order(traits[id(result)] for result in results)
    seen = defaultdict(set)
    for result in results:
        for name in names:
            graph = None if name in ("backend", CODE) else (result.instance, result.graph_sha256)
            seen[name, graph].add(traits[id(result)].get(name, _UNSET))
    differing = {name for (name, _), values in seen.items() if len(values) > 1}
    return [name for name in names if name in differing]


def _in_order(every: Iterable[_Traits]) -> list[str]:
    names = {name for traits in every for name in traits}
    options = sorted(name for name in names if name.startswith(_OPTION))
    order = ["backend", *options, *VARIABLE, "variant", "shuffle", CODE]
    return [name for name in order if name in names]


def _describe(results: Sequence[StoredRun], traits: Mapping[int, _Traits], title: str) -> str:
    every = [traits[id(result)] for result in results]
    stated = []
    for name in _in_order(every):
        choices = sorted({each.get(name, _UNSET) for each in every})
        stated.append(" or ".join(choice.words or f"no {name}" for choice in choices))
    if stated[0] == title:
        del stated[0]
    if any(result.certificate for result in results):
        stated.append("certificates")
    return ", ".join([*stated, f"seed {span(result.settings.seed for result in results)}"])

"""The keywords that the functions of the API share: those of the problem, and the settings."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar, get_args

from cabp.claims import weights_of
from cabp.reading import GraphLike, read_graph
from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Instance
from cabp_core.problem import Constraint, Demands, Problem
from cabp_core.settings import Host, OptionValue, SearchOrder, Settings, Symmetry

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


class KindKeywords(TypedDict, total=False):
    host: Host | str | None
    shared: bool
    no_hole: bool
    weighted: bool | str | None
    constraints: Iterable[Constraint] | None


class ProblemKeywords(KindKeywords, total=False):
    labels: int | None
    fix: Demands | None
    allow: Demands | None


class LimitKeywords(TypedDict, total=False):
    time_limit: float | None
    threads: int
    memory_limit_mb: int | None
    seed: int


class SolverKeywords(LimitKeywords, total=False):
    symmetry: Symmetry | str
    options: Mapping[str, OptionValue] | None


class SettingsKeywords(SolverKeywords, total=False):
    search: SearchOrder | str
    k_range: tuple[int, int] | None
    warm_start: bool
    iterations: int | None
    polish: bool


class SolveKeywords(ProblemKeywords, SettingsKeywords): ...


class SpanKeywords(KindKeywords, SolverKeywords): ...


class ConfirmKeywords(ProblemKeywords, LimitKeywords): ...


class UnknownKeyword(InputError, TypeError):
    """Bad input, and also what Python raises for a keyword that a function lacks."""


def spelled_out(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Show each keyword of `**keywords: Unpack[...]` in the signature, and refuse any other."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    [declared] = get_args(rest.annotation)
    defaults = {name: each.default for name, each in _DECLARATIONS.items()}
    defaults |= {"time_limit": None, "options": None}
    shared = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=defaults[name], annotation=kind)
        for name, kind in declared.__annotations__.items()
    ]
    signature = signature.replace(parameters=[*own, *shared])

    @wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Returned:
        for name in keywords.keys() - signature.parameters.keys():
            raise UnknownKeyword(*unknown_name("keyword", name, signature.parameters).args)
        return function(*arguments, **keywords)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked


_DECLARATIONS = {
    **inspect.signature(Problem.stated).parameters,
    **inspect.signature(Settings).parameters,
}


def settings_in(keywords: Mapping[str, Any], **defaults: Any) -> Settings:
    """A keyword that is None has its default."""
    given = {each.name: keywords.get(each.name) for each in fields(Settings)}
    return Settings(**defaults | {name: own for name, own in given.items() if own is not None})


def problem_in(
    graph: GraphLike, keywords: Mapping[str, Any], claim: object = None
) -> tuple[Instance, Problem]:
    """The graph, and the problem that the keywords state on it.

    If a claim is about weights, the graph's own are read too, so that the two can be compared.
    """
    _refuse_spent_generators(keywords)
    weighted = keywords.get("weighted")
    if weighted is None:
        weighted = isinstance(graph, Instance) and graph.weights is not None
    instance = read_graph(graph, weighted=weighted or weights_of(claim))
    stated: dict[str, Any] = of_the_problem(keywords) | {"weighted": weighted}
    return instance, Problem.stated(instance, **stated)


def reusable(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """For several graphs: the first would use up an iterator, and leave the others without."""
    _refuse_spent_generators(keywords)
    return {name: list(own) if isinstance(own, Iterator) else own for name, own in keywords.items()}


def _refuse_spent_generators(keywords: Mapping[str, Any]) -> None:
    for name, own in keywords.items():
        if inspect.isgenerator(own) and inspect.getgeneratorstate(own) == inspect.GEN_CLOSED:
            raise InputError(f"`{name}` is a generator that was already used up: pass a list")


def of_the_problem(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that say something of the problem. Without any, a claim may bring its own."""
    given = {name: keywords.get(name) for name in ProblemKeywords.__annotations__}
    return {name: own for name, own in given.items() if own is not None and own is not False}

"""Solving many graphs from Python."""

import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import fields, replace
from threading import Event
from typing import Any

from cabp.reading import GraphLike, PathLike, notify, read_graph
from cabp_backends.registry import get_backend
from cabp_backends.stream import Failure, Order, solve_in_order
from cabp_core.errors import unknown_name
from cabp_core.problem import Problem
from cabp_core.result import Result
from cabp_core.settings import Settings
from cabp_instances.formats.stream import BadLine
from cabp_instances.locate import load_instances

_OF_THE_PROBLEM = ("host", "labels", "fix", "allow", "shared", "no_hole")


def solve_many(
    graphs: Iterable[GraphLike] | PathLike,
    backend: str = "auto",
    *,
    cancel: Event | None = None,
    **keywords: Any,
) -> Generator[Result, None, None]:
    """The result of each graph, lazily and in order. A path is a graph6 or sparse6 file.

    The keywords are those of `solve` for the problem and the settings. Each graph has one thread
    and the whole time limit, and `threads` graphs are solved at once. `graphs` is read a little
    ahead, from another thread. A bad graph raises `InputError` when its turn comes.
    """
    known = [*_OF_THE_PROBLEM, *(field.name for field in fields(Settings))]
    for name in keywords.keys() - known:
        raise unknown_name("keyword", name, known)
    stated = {name: keywords.pop(name) for name in _OF_THE_PROBLEM if name in keywords}
    settings = Settings(**keywords)
    get_backend(backend).check_settings(settings)

    def results() -> Generator[Result, None, None]:
        patient = "time_limit" not in keywords
        orders = (replace(each, compiles_first=patient) for each in _orders(graphs, stated))
        with closing(solve_in_order(orders, backend, settings, cancel)) as answers:
            for answer in answers:
                if isinstance(answer, Failure):
                    raise answer.error
                yield answer

    return results()


def _orders(graphs: Iterable[GraphLike] | PathLike, stated: dict[str, Any]) -> Iterator[Order]:
    if isinstance(graphs, str | os.PathLike):
        with load_instances(os.fspath(graphs), None, notify) as instances:
            yield from _orders(instances, stated)
        return
    for graph in graphs:
        if isinstance(graph, BadLine):
            raise graph.error
        instance = read_graph(graph)
        yield Order(instance, Problem.stated(instance, **stated))

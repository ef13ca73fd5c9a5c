"""Solving many graphs from Python."""

import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from threading import Event
from typing import Any, Unpack

from cabp.keywords import SolveKeywords, problem_in, reusable, settings_in, spelled_out
from cabp.reading import GraphLike, PathLike, notify
from cabp_backends.registry import BackendLike, get_backend, spec_of
from cabp_backends.stream import Failure, Order, solve_in_order
from cabp_core.result import Result
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.stream import BadLine
from cabp_instances.locate import load_instances


@spelled_out
def solve_many(
    graphs: Iterable[GraphLike] | PathLike,
    backend: BackendLike = "auto",
    *,
    cancel: Event | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Generator[Result, None, None]:
    """The result of each graph, lazily and in order. A path is a graph6 or sparse6 file.

    The keywords are those of `solve` for the problem and the settings. Each graph has one thread
    and the whole time limit, and `threads` graphs are solved at once. `graphs` is read a little
    ahead, from another thread. A bad graph raises `InputError` when its turn comes.
    """
    settings = settings_in(keywords)
    stated = reusable(keywords)
    spec = spec_of(backend)
    get_backend(spec).check_settings(settings)

    def results() -> Generator[Result, None, None]:
        patient = keywords.get("time_limit") is None
        orders = (replace(each, compiles_first=patient) for each in _orders(graphs, stated))
        with closing(solve_in_order(orders, spec, settings, cancel)) as answers:
            for answer in answers:
                if isinstance(answer, Failure):
                    raise answer.error
                yield answer

    return results()


def _orders(graphs: Iterable[GraphLike] | PathLike, keywords: dict[str, Any]) -> Iterator[Order]:
    if isinstance(graphs, str | os.PathLike):
        options = ReadingOptions(weighted=keywords.get("weighted") or False)
        with load_instances(os.fspath(graphs), options, notify) as instances:
            yield from _orders(instances, keywords)
        return
    for graph in graphs:
        if isinstance(graph, BadLine):
            raise graph.error
        yield Order(*problem_in(graph, keywords))

"""`cabp.compare` and `cabp.read_study`: a study of several solvers on several graphs."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, MappingView, Sequence
from contextlib import ExitStack
from dataclasses import fields, replace
from pathlib import Path
from threading import Event
from typing import Any, Unpack

from cabp.keywords import SettingsKeywords, SolveKeywords, problem_in, reusable, spelled_out
from cabp.preparing import logging_compilation
from cabp.reading import GraphLike, PathLike, notify, read_graph
from cabp_backends.registry import BackendLike, spec_of
from cabp_backends.supervisor.processes.janitor import scratch_folder
from cabp_compare.certificates.of_runs import check_certificates
from cabp_compare.plan.columns import PlannedColumn
from cabp_compare.plan.selection import select_instances
from cabp_compare.running.display import OnCount
from cabp_compare.store.folder import Store
from cabp_compare.study.conduct import Conductor, checked_findings, report
from cabp_compare.study.request import Audience, StudyRequest
from cabp_compare.study.result import Study
from cabp_compare.wording import shortened
from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.settings import DEFAULT_COMPARED, DEFAULT_WAIT_SECONDS, Settings
from cabp_instances.catalogue import DATASETS
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.source import Routine

_LONGEST_ARGUMENT = 300


class Column(PlannedColumn):
    """A back end with settings of its own, which take the place of the study's."""

    @spelled_out
    def __init__(
        self, backend: BackendLike, *, name: str | None = None, **settings: Unpack[SettingsKeywords]
    ) -> None:
        given = _given_settings(settings)
        Settings(**given)
        super().__init__(spec_of(backend), given, name)


Backends = (
    BackendLike | Column | Iterable[BackendLike | Column] | Mapping[str, BackendLike | Column]
)


@spelled_out
def compare(
    graphs: GraphLike | Iterable[GraphLike] | Mapping[str, GraphLike],
    backends: Backends = DEFAULT_COMPARED,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seeds: int = 1,
    out: PathLike | None = None,
    instances: str | Sequence[str] = (),
    protocol: str | None = None,
    shuffle: bool = False,
    confirm: bool = True,
    confirm_limit: float | None = None,
    certificates: bool = False,
    logs: bool = False,
    draw: str | Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    worker_wait: int = DEFAULT_WAIT_SECONDS,
    seat_wait: int = DEFAULT_WAIT_SECONDS,
    progress: bool | Callable[[int, int], object] = True,
    cancel: Event | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Study:
    """Run each back end on each graph, confirm the optima, cross-check and rank.

    `graphs` is a list of whatever `solve` takes and of datasets' names, or a mapping from names to
    graphs. `backends` lists names and `Column` objects, or maps your own names to them.
    `vary` maps a setting, or "BACKEND:OPTION", to its values, and makes a column for each choice.

    With `out`, the tables and the report go to that folder, and a second call repeats no run.
    Without it, nothing is kept. Ctrl-C, or setting `cancel`, returns the study so far. `progress`
    is a bar in a terminal or a notebook, or a function that is told the tasks done and their total.
    The other keywords are those of `solve`, and the flags of `cabp-compare`.
    """
    if out is None and (certificates or logs or draw):
        raise InputError("certificates, logs and drawings are files: name a folder with out=")
    if not isinstance(vary or {}, Mapping):
        raise InputError(f"vary must map names to lists of values, not {vary!r}")
    stated = reusable(keywords)
    request = StudyRequest(
        graphs=_instances_in(graphs, _words(instances), keywords.get("weighted") or False),
        columns=_columns_in(backends),
        vary={name: _listed(values) for name, values in (vary or {}).items()},
        settings=_given_settings(keywords),
        problem_for=lambda instance: problem_in(instance, stated)[1],
        seeds=seeds,
        protocol=protocol,
        shuffle=shuffle,
        confirm=confirm,
        confirm_limit=confirm_limit,
        certificates=certificates,
        logs=logs,
        jobs=jobs,
        scheduler=scheduler,
        worker_wait=worker_wait,
        seat_wait=seat_wait,
        draw=_words(draw),
    )
    audience = Audience(
        notify=notify,
        command=_as_a_call(request, stated),
        on_compiling=logging_compilation(),
        on_count=progress if callable(progress) else _notebook_bar() if progress else None,
        live=progress is True,
    )
    with ExitStack() as scratch:
        folder = out or scratch.enter_context(scratch_folder())
        conductor = Conductor(request, Path(folder), audience)
        return conductor.run(cancel or Event(), writes_outputs=bool(out))


def read_study(
    folder: PathLike,
    *,
    rebuild: bool = False,
    draw: str | Sequence[str] = (),
    certificates: bool = False,
) -> Study:
    """All the runs in a results folder, of this release or an earlier one, cross-checked.

    Nothing is written, unless `rebuild` or `draw` asks for the tables and the report again. With
    `certificates`, each is checked, and one that fails is a `VerificationError`.
    """
    writes, audience = bool(rebuild or draw), Audience(notify=notify)
    store = Store.existing(Path(folder), notify, read_only=not writes)
    if writes:
        found = report(store, audience, _words(draw), Event())
    else:
        found = checked_findings(store, audience)
    if certificates:
        lines: list[str] = []
        if not check_certificates(store, notify, lines.append):
            raise VerificationError("; ".join(lines))
        notify(Routine(lines[-1]))
    return Study(found, store.folder)


def _given_settings(keywords: Mapping[str, Any]) -> dict[str, Any]:
    names = (each.name for each in fields(Settings))
    return {name: keywords[name] for name in names if keywords.get(name) is not None}


def _words(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _listed(values: Any) -> Any:
    return list(values) if isinstance(values, Iterator) else values


def _columns_in(backends: Any) -> list[PlannedColumn]:
    if isinstance(backends, Mapping):
        named = ((name, _column(each)) for name, each in backends.items())
        return [replace(column, name=name) for name, column in named]
    if isinstance(backends, str):
        return [_column(word) for word in backends.split(",") if word.strip()]
    return list(map(_column, backends if isinstance(backends, Iterable) else [backends]))


def _column(given: Any) -> PlannedColumn:
    if isinstance(given, Column):
        return PlannedColumn(given.backend, given.settings, given.name)
    return PlannedColumn.written(given) if type(given) is str else PlannedColumn(given)


def _instances_in(graphs: Any, patterns: Sequence[str], weighted: bool | str) -> list[Instance]:
    datasets: list[str] = []
    own: list[str | Instance] = []
    if isinstance(graphs, Mapping):
        own += [
            replace(_read(each, repr(name), weighted), name=str(name))
            for name, each in graphs.items()
        ]
    elif isinstance(graphs, list | tuple | set | Iterator | MappingView):
        for number, graph in enumerate(graphs, 1):  # type: ignore[arg-type]
            if isinstance(graph, str) and graph in DATASETS and not Path(graph).is_file():
                datasets.append(graph)
            elif isinstance(graph, str | os.PathLike):
                own.append(os.fspath(graph))
            else:
                own.append(_read(graph, f"number {number}", weighted))
    else:
        return _instances_in([graphs], patterns, weighted)
    if not (datasets or own):
        raise InputError("there are no graphs to compare on")
    return select_instances(
        datasets, _named_apart(own), patterns, ReadingOptions(weighted=weighted), notify
    )


def _read(graph: GraphLike, which: str, weighted: bool | str) -> Instance:
    try:
        return read_graph(graph, weighted=weighted)
    except InputError as error:
        is_plain_data = isinstance(graph, list | tuple | set | dict | int)
        advice = " (if all of `graphs` is one graph, pass [graphs])" if is_plain_data else ""
        raise InputError(f"graph {which}: {error}{advice}") from None


def _named_apart(graphs: Sequence[str | Instance]) -> list[str | Instance]:
    """Objects that share a name, as those that have none do, get their place in the list."""
    names = Counter(graph.name for graph in graphs if isinstance(graph, Instance))
    return [
        replace(graph, name=f"{graph.name}#{number}")
        if isinstance(graph, Instance) and names[graph.name] > 1
        else graph
        for number, graph in enumerate(graphs, 1)
    ]


def _as_a_call(request: StudyRequest, keywords: Mapping[str, Any]) -> str:
    """What the report says of how the study was made. Each column's settings stand beside it."""
    arguments = {
        "graphs": [graph.name for graph in request.graphs],
        "backends": [column.label for column in request.columns],
        **{name: getattr(request, name) for name in ("vary", "protocol", "shuffle", "jobs")},
        "seeds": request.seeds,
    }
    given = {name: value for name, value in arguments.items() if value} | dict(keywords)
    words = (shortened(f"{name}={value!r}", _LONGEST_ARGUMENT) for name, value in given.items())
    return f"cabp.compare({', '.join(words)})"


def _notebook_bar() -> OnCount | None:
    """It needs no widget, so it shows in every front end of a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return None
    from IPython.display import DisplayHandle

    handle, is_shown = DisplayHandle(), False

    def show(done: int, total: int) -> None:
        nonlocal is_shown
        count = f"{done} of {total} done"
        bar = f'<progress value="{done}" max="{total}"></progress> {count}'
        draw = handle.update if is_shown else handle.display
        draw({"text/html": bar, "text/plain": count}, raw=True)
        is_shown = True

    return show

"""Which graphs a comparison is about, and where its results go unless the user says."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from cabp_compare.wording import counted
from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.settings import Host
from cabp_instances.catalogue import instance_names
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.stream import BadLine
from cabp_instances.locate import load_dataset, load_instances


def select_instances(
    datasets: Sequence[str],
    graphs: Sequence[str | Instance],
    patterns: Sequence[str],
    reading: ReadingOptions,
    notify: Callable[[str], object],
) -> list[Instance]:
    """Every graph is read now, so that a bad file is found before the first run."""
    if not (datasets or graphs or patterns):
        raise InputError("name the graphs: --dataset demo, for example, or files")
    if not (datasets or graphs):
        papers = instance_names("paper")
        in_paper = all(any(fnmatchcase(name, glob) for name in papers) for glob in patterns)
        datasets = ["paper" if in_paper or any("standin" in glob for glob in patterns) else "both"]
    known = [name for dataset in datasets for name in instance_names(dataset)]
    own = [each for graph in graphs for each in _graphs_in(graph, reading, notify)]
    known += [instance.name for instance in own]
    chosen = [instance for name in datasets for instance in load_dataset(name, notify, patterns)]
    chosen += [i for i in own if any(fnmatchcase(i.name, glob) for glob in patterns or ["*"])]
    known += [instance.name for instance in chosen]  # stand-ins have names of their own
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in known):
            if any(name.startswith(f"{pattern}_") for name in known):
                raise InputError(f"no instance is called {pattern!r}; did you mean '{pattern}_*'?")
            raise unknown_name("instance", pattern, known)
    return chosen


def default_folder(datasets: Sequence[str], files: Sequence[str], problems: set[Problem]) -> Path:
    """The same command finds its own folder again, and so resumes."""
    words = ["+".join(sorted(set(datasets)) + (["graphs"] if files else [])) or "all"]
    if any(problem.host is Host.LINE for problem in problems):
        words.append("line")
    if any(problem.shared for problem in problems):
        words.append("no-hole" if any(problem.no_hole for problem in problems) else "shared")
    if any(problem.weighted for problem in problems):
        words.append("weighted")
    if any(problem.labels or problem.allowed or problem.relations for problem in problems):
        words.append("constrained")
    return Path("cabp-results", "-".join(words))


def _graphs_in(
    file: str | Instance, reading: ReadingOptions, notify: Callable[[str], object]
) -> list[Instance]:
    """A graph6 or sparse6 file may hold many. Those without edges have nothing to compare."""
    if isinstance(file, Instance):
        return [file]
    graphs, edgeless = [], []
    with load_instances(file, reading, notify) as items:
        for item in items:
            if not isinstance(item, BadLine):
                graphs.append(item)
            elif item.edgeless_order is None:
                raise item.error
            else:
                edgeless.append(item)
    if edgeless and not graphs:
        raise edgeless[0].error
    if edgeless:
        notify(
            f"{counted(len(edgeless), 'graph')} without edges left out, first {edgeless[0].name}"
        )
    return graphs

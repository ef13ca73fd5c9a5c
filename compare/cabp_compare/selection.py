"""Which graphs a comparison is about, and where its results go unless the user says."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Instance
from cabp_instances.catalogue import instance_names
from cabp_instances.locate import load_dataset, load_instance


def select_instances(
    datasets: Sequence[str],
    files: Sequence[str],
    patterns: Sequence[str],
    input_format: str | None,
    notify: Callable[[str], object],
) -> list[Instance]:
    """Every graph is read now, so that a bad file is found before the first run."""
    if not (datasets or files or patterns):
        raise InputError("name the graphs: --dataset demo, for example, or files")
    if not (datasets or files):
        papers = instance_names("paper")
        in_paper = all(any(fnmatchcase(name, glob) for name in papers) for glob in patterns)
        datasets = ["paper" if in_paper or any("standin" in glob for glob in patterns) else "both"]
    known = [name for dataset in datasets for name in instance_names(dataset)]
    own = [load_instance(file, input_format, notify) for file in files]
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


def default_folder(datasets: Sequence[str], files: Sequence[str]) -> Path:
    """The same command finds its own folder again, and so resumes."""
    name = "+".join([*sorted(set(datasets)), *["graphs"] * bool(files)])
    return Path("cabp-results", name or "all")

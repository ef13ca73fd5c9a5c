"""From what a user types (a path, a graph's name, a dataset's name) to instances."""

import os
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Instance
from cabp_instances import originals
from cabp_instances.catalogue import DATASETS, Entry, entries, family_of, instance_names
from cabp_instances.formats.advice import taking_back
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import no_table, no_weights, read_instance
from cabp_instances.formats.source import Notify
from cabp_instances.formats.stream import Instances, read_instances
from cabp_instances.generators import generate


def load_instance(
    spec: str | Path, options: ReadingOptions | None = None, notify: Notify | None = None
) -> Instance:
    """The graph of a path, of "-" or of a catalogue name. A file wins over a name."""
    if _is_file(str(spec)):
        return read_instance(spec, options, notify)
    if options and options.columns is not None:
        raise taking_back(no_table(spec, options), options)
    if options and options.weighted:
        problem = f"{spec}: the built-in graphs have no weights"
        raise taking_back(no_weights(problem, options), options)
    return load_named(str(spec), notify)


def load_instances(
    spec: str | Path, options: ReadingOptions | None = None, notify: Notify | None = None
) -> Instances:
    """It is like `load_instance`, but a graph6 or sparse6 stream gives its graphs lazily."""
    if _is_file(str(spec)):
        return read_instances(spec, options, notify)
    return Instances([load_instance(spec, options, notify)])


def _is_file(name: str) -> bool:
    """Tell a path from a catalogue name, and refuse what is neither."""
    # Unlike Path's methods, these never raise on a name that is too long or unreachable.
    exists, is_folder = os.path.lexists(name), os.path.isdir(name)  # noqa: PTH112
    if family_of(name) and (is_folder or not exists):
        return False
    if exists or name == "-" or Path(name).name != name or Path(name).suffix:
        return True
    if name in DATASETS:
        example = instance_names(name)[0]
        raise InputError(f"{name!r} is a dataset; name one of its graphs, such as {example!r}")
    raise unknown_name("file or instance", name, entries())


def load_dataset(
    name: str, notify: Notify | None = None, patterns: Iterable[str] = ()
) -> list[Instance]:
    """The dataset's graphs whose names match any of the glob patterns, or all of them.

    A `random` graph whose file cannot be had is replaced by a stand-in, with a notice.
    """
    globs = list(patterns) or ["*"]
    names = [each for each in instance_names(name) if _is_selected(each, globs)]
    wanted = _originals(names)
    stand_ins: dict[str, str] = {}
    try:
        originals.fetch(wanted, notify)
    except originals.OriginalUnavailableError as error:
        missing = [entry for entry in wanted if not originals.local_file(entry)]
        if any(entry.dataset != "random" for entry in missing):
            raise
        stand_ins = {entry.name: _stand_in_name(entry) for entry in missing}
        if notify:
            notify(
                f"the original random graphs cannot be had: {error.reason}. Using stand-ins for "
                f"{len(missing)} of them: seeded connected graphs of the same sizes, to which no "
                "published value applies. `cabp datasets fetch` or CABP_DATA gives the originals"
            )
    return [load_named(stand_ins.get(each, each), notify) for each in names]


def dataset_state(name: str) -> str:
    """In a few words, where the dataset's graphs would come from now."""
    wanted = _originals(instance_names(name))
    if not wanted:
        return "generated"
    found = [path for entry in wanted if (path := originals.local_file(entry))]
    if len(found) == len(wanted):
        cached = [path.is_relative_to(originals.cache_folder()) for path in found]
        places = {"the cache" if each else "CABP_DATA" for each in cached}
        return f"ready, in {' and '.join(sorted(places))}"
    state = f"{len(wanted) - len(found)} of {len(wanted)} files missing"
    if not originals.is_offline():
        return f"{state}; downloaded on first use"
    return f"{state}; offline, so {'stand-ins are used' if name == 'random' else 'set CABP_DATA'}"


def fetch_dataset(name: str, notify: Notify | None = None) -> None:
    """Download the dataset's original files that are not on this machine yet."""
    originals.fetch(_originals(instance_names(name)), notify)


def load_named(name: str, notify: Notify | None) -> Instance:
    if wanted := _originals([name]):
        return originals.load_original(wanted[0], notify)
    return generate(name)


def _originals(names: list[str]) -> list[Entry]:
    return [entry for name in names if (entry := entries().get(name)) and entry.file]


def _stand_in_name(entry: Entry) -> str:
    return "standin" + entry.name.removeprefix("p")


def _is_selected(name: str, globs: list[str]) -> bool:
    """A stand-in is selected by its own name as well as by its original's."""
    names = [name]
    if family_of(name) == "random" and not originals.local_file(entries()[name]):
        names.append(_stand_in_name(entries()[name]))
    return any(fnmatchcase(each, glob) for each in names for glob in globs)

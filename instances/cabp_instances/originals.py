"""The files that no generator can make: from CABP_DATA, else the cache, else a download."""

import hashlib
import logging
import os
from pathlib import Path
from typing import NamedTuple

from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.output import make_folder
from cabp_instances.catalogue import Entry
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import read_instance
from cabp_instances.formats.source import Notify


class _Upstream(NamedTuple):
    repository: str
    commit: str
    folder: str


BASE_URL = "https://raw.githubusercontent.com/{repository}/{commit}"
_SAT_CAB = (
    "TruongXuanHieu-H/SAT-for-Cyclic-Antibandwidth-Problem",
    "8403fc991a3f701ddf59d3d1c04b72ffc21b3a6a",
)
_GVNS_CAB = ("GRAFO-URJC/GVNS-CAB", "e1f6240170d7fe178121ad0dde6c73329636cf2e")
_UPSTREAM = {
    "harwell-boeing": _Upstream(*_SAT_CAB, "datasets/unknow_optimal/harwell_boeing"),
    "random": _Upstream(*_SAT_CAB, "datasets/unknow_optimal/random_generated_graph_2013"),
    "dense": _Upstream(*_GVNS_CAB, "instances/random"),
}
_TIMEOUT = 10
"""Seconds of silence before a download is given up: slow networks against a long wait."""


class OriginalUnavailableError(InputError):
    """An original file that is not on this machine and cannot be downloaded."""

    def __init__(self, entry: Entry, reason: str) -> None:
        if folder := data_folder():
            reason = f"{entry.file} is not in CABP_DATA ({folder}), and {reason}"
        super().__init__(
            f"{entry.name} is not on this machine: {reason}. Run `cabp datasets fetch` with a "
            f"network, or set CABP_DATA to a clone of "
            f"https://github.com/{_UPSTREAM[entry.dataset].repository} "
            f"or to a folder that holds {entry.dataset}/{entry.file}"
        )
        self.entry, self.reason = entry, reason


def is_offline() -> bool:
    return os.environ.get("CABP_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def data_folder() -> Path | None:
    folder = os.environ.get("CABP_DATA")
    return Path(folder).expanduser() if folder else None


def cache_folder() -> Path:
    if folder := os.environ.get("CABP_CACHE"):
        return Path(folder).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("cabp")


def local_file(entry: Entry) -> Path | None:
    """The entry's file in CABP_DATA, else an undamaged copy in the cache."""
    if folder := data_folder():
        for inner in (entry.dataset, _UPSTREAM[entry.dataset].folder, ""):
            if os.path.isfile(folder / inner / entry.file):  # noqa: PTH113 (never raises)
                return folder / inner / entry.file
    cached = cache_folder() / entry.dataset / entry.file
    try:
        intact = hashlib.sha256(cached.read_bytes()).hexdigest() == entry.file_sha256
    except OSError:
        return None
    return cached if intact else None


def fetch(wanted: list[Entry], notify: Notify | None) -> None:
    """Download those files that are not on this machine, stopping at the first failure."""
    missing = [entry for entry in wanted if not local_file(entry)]
    if missing and is_offline():
        raise OriginalUnavailableError(missing[0], "CABP_OFFLINE forbids downloads")
    if missing and notify:
        what = missing[0].name if len(missing) == 1 else f"{len(missing)} graphs"
        notify(f"downloading {what} to {cache_folder()}")
    for entry in missing:
        _download(entry)


def load_original(entry: Entry, notify: Notify | None = None) -> Instance:
    fetch([entry], notify)
    path = local_file(entry) or cache_folder() / entry.dataset / entry.file
    instance = read_instance(path, ReadingOptions("benchmark"))
    if instance.sha256 != entry.graph_sha256:
        raise InputError(
            f"{path} is not the benchmark's {entry.name}: its edges differ. "
            "Replace the file, or give its path to solve it as it is"
        )
    return Instance(entry.name, instance.graph, instance.vertices)


def _download(entry: Entry) -> None:
    """pooch moves a file into the cache only after its checksum has matched."""
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    folder, upstream = cache_folder() / entry.dataset, _UPSTREAM[entry.dataset]
    try:
        make_folder(folder)
        pooch.retrieve(
            f"{BASE_URL.format(**upstream._asdict())}/{upstream.folder}/{entry.file}",
            f"sha256:{entry.file_sha256}",
            fname=entry.file,
            path=folder,
            downloader=pooch.HTTPDownloader(timeout=_TIMEOUT),
        )
    except InputError as error:
        raise OriginalUnavailableError(entry, f"{error} (CABP_CACHE moves the cache)") from None
    except OSError as error:
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"HTTP {status}" if status else type(error).__name__
        raise OriginalUnavailableError(entry, f"the download failed ({cause})") from None
    except ValueError:
        raise OriginalUnavailableError(entry, "the download had the wrong checksum") from None

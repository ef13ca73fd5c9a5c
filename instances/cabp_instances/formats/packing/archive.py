"""The files of a zip or tar archive, and which of them is the graph."""

import io
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import IO

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.names import stem_of
from cabp_instances.formats.packing.feed import DAMAGE

_MOST_LISTED = 10
NO_GRAPH = re.compile(
    r"(?:^|/)(?:__MACOSX/|\.[^/]|(?:read[ _-]?me|licen[cs]e|copying|citation|changelog)[^/]*$"
    r"|(?:thumbs\.db|desktop\.ini)$)"
    r"|\.(?:html?|md|rst|pdf|png|jpe?g|gif|svg|bib|docx?"
    r"|(?:node|link|graph)_(?:labels|attrs|idx))$",
    re.I,
)
_KONECT_EXTRAS = ("meta.", "ent.", "rel.")
_BROKEN = (*DAMAGE, zipfile.BadZipFile, tarfile.TarError, ValueError, RuntimeError, OverflowError)
_Opener = Callable[[], IO[bytes] | None]


@dataclass(frozen=True)
class Member:
    archive: str
    size: int
    open: _Opener

    def read(self) -> bytes:
        limits.check_bytes(self.archive, self.size)
        with _unpacking(self.archive):
            file = self.open()
            return file.read(self.size + 1) if file else b""


def zip_files(name: str, data: bytes) -> dict[str, Member]:
    _check_count(name, data.count(b"PK\x01\x02"))
    with _unpacking(name):
        archive = zipfile.ZipFile(io.BytesIO(data))

    def opened(entry: zipfile.ZipInfo) -> IO[bytes]:
        if entry.flag_bits & 1:
            raise InputError(f"{name}: the archive needs a password; unpack it")
        # zipfile puts no bound on what the other methods unpack at once.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name}: only zip's usual method, deflate, is read; unpack it")
        return archive.open(entry)

    files = (entry for entry in archive.infolist() if not entry.filename.endswith(("/", "\\")))
    return _by_path(name, ((f.filename, f.file_size, partial(opened, f)) for f in files))


def tar_files(name: str, data: bytes) -> dict[str, Member]:
    """Links are left out, so nothing but the archive's own bytes is read."""
    with _unpacking(name):
        archive = tarfile.TarFile(fileobj=io.BytesIO(data))
        entries = list(islice(archive, limits.MAX_MEMBERS + 1))
    _check_count(name, len(entries))
    files = (entry for entry in entries if entry.isfile())
    return _by_path(name, ((f.name, f.size, partial(archive.extractfile, f)) for f in files))


def choose(name: str, paths: list[str], wanted: str | None) -> tuple[str, str | None]:
    """The file that holds the graph, and what is left of `wanted` to choose inside that."""
    candidates = _candidates(paths)
    if wanted:
        for path in paths:
            if f"{wanted}/".startswith(f"{path}/"):
                return path, wanted[len(path) + 1 :] or None
        raise InputError(f"{name}: holds no {wanted!r}, but {listed(candidates or paths)}")
    if not candidates:
        raise InputError(f"{name}: the archive holds no graph, but {listed(paths)}")
    if len(candidates) > 1:
        raise several(name, "files", candidates)
    return candidates[0], None


def several(name: str, noun: str, candidates: list[str]) -> InputError:
    return InputError(
        f"{name}: {len(candidates):,} {noun} could be the graph: {listed(candidates)}. "
        f"Name one, as in {name}/{candidates[0]}"
    )


def listed(names: list[str]) -> str:
    shown = [*names[:_MOST_LISTED], "…"] if len(names) > _MOST_LISTED else names
    return ", ".join(shown) or "nothing"


def printable(name: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in name)


def _candidates(paths: list[str]) -> list[str]:
    files = [PurePosixPath(path) for path in sorted(paths) if not NO_GRAPH.search(path)]
    if any(file.name.startswith("out.") for file in files):
        files = [file for file in files if not file.name.startswith(_KONECT_EXTRAS)]
    # SuiteSparse puts right-hand sides and coordinates beside NAME/NAME.mtx, as NAME_b.mtx.
    main = {file.parent for file in files if stem_of(file.name) == file.parent.name}
    beside = (f for f in files if f.parent in main and f.name.startswith(f"{f.parent.name}_"))
    extras = {file for file in beside if file.suffix.lower() in (".mtx", ".rb", ".txt")}
    return [str(file) for file in files if file not in extras]


def _by_path(name: str, files: Iterable[tuple[str, int, _Opener]]) -> dict[str, Member]:
    by_path = {}
    for path, size, opener in files:
        plain = str(PurePosixPath(printable(path).replace("\\", "/").lstrip("/")))
        if plain in by_path and not NO_GRAPH.search(plain):
            raise InputError(f"{name}: holds {plain} twice; unpack it")
        by_path[plain] = Member(name, size, opener)
    return by_path


def _check_count(name: str, count: int) -> None:
    if count > limits.MAX_MEMBERS:
        raise InputError(f"{name}: holds more than the limit of {limits.MAX_MEMBERS:,} files")


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _BROKEN:
        raise InputError(f"{name}: the archive is damaged or cut short") from None

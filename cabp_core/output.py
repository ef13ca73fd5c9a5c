"""Writing files so that a failure loses nothing."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from cabp_core.errors import InputError


def check_writable(path: Path) -> None:
    """Fail now, not after the work, if the file `path` could not be written."""
    with _naming(path):
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if not _is_stream(path):
            tempfile.TemporaryFile(dir=_target(path).parent).close()


def make_folder(path: Path) -> None:
    """Create the folder if need be, and make sure that files can be written in it."""
    with _naming(path):
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, with the same suffix, which replaces `path` only once it is whole."""
    with replacing_together([path]) as [draft]:
        yield draft


@contextmanager
def replacing_together(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """A draft for each path. None replaces its file until all are whole, and then in this order."""
    with _naming(paths[-1]):
        drafts = {
            path: _target(path).with_name(f".{uuid.uuid4().hex}{path.suffix}")
            for path in paths
            if not _is_stream(path)
        }
        try:
            yield [drafts.get(path, path) for path in paths]
            for path, draft in drafts.items():
                with draft.open("ab") as whole:
                    os.fsync(whole.fileno())  # Otherwise a power cut could leave neither version.
                with suppress(OSError):  # The file may be new, or the disk may have no permissions.
                    shutil.copymode(path, draft)
            for path, draft in drafts.items():
                draft.replace(_target(path))
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)


def copy_into(folder: Path, source: Path) -> None:
    """Copy all the files below `source`, or none. Those at its top arrive last."""
    files = [path.relative_to(source) for path in source.rglob("*") if path.is_file()]
    files.sort(key=lambda path: -len(path.parts))
    for parent in {path.parent for path in files}:
        make_folder(folder / parent)
    with replacing_together([folder / path for path in files]) as drafts:
        for path, draft in zip(files, drafts, strict=True):
            shutil.copyfile(source / path, draft)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def _target(path: Path) -> Path:
    """A link stays a link: what it points at is replaced."""
    return Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """A device or a pipe is written to, never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise  # The reader has had enough, which is no fault in the path.
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None

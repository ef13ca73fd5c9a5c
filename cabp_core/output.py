"""Writing files so that a failure loses nothing."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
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
    with _naming(path):
        if _is_stream(path):
            yield path
            return
        target = _target(path)
        draft = target.with_name(f".{uuid.uuid4().hex}{path.suffix}")
        try:
            yield draft
            with draft.open("ab") as whole:
                os.fsync(whole.fileno())  # Otherwise a power cut could leave neither version.
            with suppress(OSError):  # The file may be new, or the disk may have no permissions.
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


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

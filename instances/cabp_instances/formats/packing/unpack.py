"""From a file's or a pipe's bytes to the one text inside them, in memory and within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePath
from threading import Thread
from typing import IO, Any

from cabp_core.errors import InputError
from cabp_instances.formats import limits

CHUNK = 65_536
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)
"""What the decompressors raise."""

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[Any], io.BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d(?:1AY|\x17rE)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = re.compile(rb".{257}ustar[\0 ]", re.S)
_UNREAD = {
    b"\x28\xb5\x2f\xfd": "Zstandard data; unpack it",
    b"7z\xbc\xaf\x27\x1c": "a 7z archive; unpack it",
    b"Rar!\x1a\x07": "a RAR archive; unpack it",
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook; save it as .xlsx or CSV",
}


class Feed:
    """Bytes as they arrive, with a look at the start that loses nothing.

    Reads return what has arrived and never wait for a full buffer.
    """

    def __init__(self, path: str | Path) -> None:
        self.name = "standard input" if str(path) == "-" else str(path)
        self.seen: bytearray | None = bytearray()
        """All that was read, until a reader that needs flat memory sets this to None."""
        self._owned = str(path) != "-"
        self._ahead: Future[bytes] | None = None
        self._unread = b""
        with self._reading():
            if not self._owned and sys.stdin is None:
                raise InputError("it is closed")
            file = Path(path).open("rb") if self._owned else sys.stdin.buffer  # noqa: SIM115
            # Unbuffered, as a thread that waits on a buffer's lock aborts the interpreter's exit.
            self._buffered, self._file = file, getattr(file, "raw", file)

    def read(self, size: int = CHUNK) -> bytes:
        if not self._unread:
            ahead, self._ahead = self._ahead, None
            with self._reading():
                self._unread = ahead.result() if ahead else self._file.read(CHUNK)
            if self.seen is not None:
                self.seen += self._unread
        piece, self._unread = self._unread[:size], self._unread[size:]
        return piece

    def stalls(self, seconds: float) -> bool:
        """Whether a pipe neither sends more nor ends within this time."""
        if self._unread or self._file.seekable():
            return False
        if self._ahead is None:
            self._ahead = Future()
            Thread(target=_read_into, args=(self._file, self._ahead), daemon=True).start()
        return not wait([self._ahead], seconds).done

    def chunks(self) -> Iterator[bytes]:
        """The bytes from the start, decompressed."""
        self._unread = self.read()
        if kind := _compression_of(self._unread):
            with _decompressing(self.name, kind, self) as file:
                yield from iter(partial(file.read1, CHUNK), b"")
        else:
            yield from iter(self.read, b"")

    def whole(self) -> bytes:
        """Every byte as it is stored."""
        assert self.seen is not None
        while len(self.seen) <= limits.MAX_BYTES and self.read():
            pass
        limits.check_bytes(self.name, len(self.seen))
        data, self.seen = bytes(self.seen), None
        return data

    def close(self) -> None:
        if self._owned:
            self._buffered.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {self.name}: {reason}") from None


def _read_into(file: Any, ahead: "Future[bytes]") -> None:
    try:
        ahead.set_result(file.read(CHUNK))
    except (OSError, ValueError) as error:
        ahead.set_exception(error)


def _compression_of(start: bytes) -> str | None:
    return next((kind for kind, (mark, _) in _COMPRESSIONS.items() if re.match(mark, start)), None)


@contextmanager
def _decompressing(name: str, kind: str, file: IO[bytes] | Feed) -> Iterator[io.BufferedIOBase]:
    try:
        yield _COMPRESSIONS[kind][1](file)
    except DAMAGE:
        raise InputError(f"{name}: the {kind} data is damaged or cut short") from None


def unpack(name: str, data: bytes, member: str | None = None) -> tuple[str, bytes, bool]:
    """The way through any archive, the bytes inside, and whether they are a sheet.

    `member` chooses a file of an archive, or a sheet of a workbook.
    """
    for _ in range(limits.MAX_LAYERS + 1):
        limits.check_bytes(name, len(data))
        if kind := _compression_of(data):
            with _decompressing(name, kind, io.BytesIO(data)) as file:
                data = file.read(limits.MAX_BYTES + 1)
        elif data.startswith(_ZIP) or _TAR.match(data):
            # Imported late: most inputs are plain files, and start-up time counts.
            from cabp_instances.formats.packing import archive, workbook

            files = (archive.zip_files if data.startswith(_ZIP) else archive.tar_files)(name, data)
            if workbook.is_workbook(files):
                sheet, text = workbook.read_sheet(name, files, member)
                return f"{name}/{sheet}", text, True
            chosen, member = archive.choose(name, list(files), member)
            name, data = f"{name}/{chosen}", files[chosen].read()
        elif member:
            raise InputError(f"cannot read {name}/{member}: {name} is neither folder nor archive")
        elif advice := [advice for mark, advice in _UNREAD.items() if data.startswith(mark)]:
            raise InputError(f"{name}: {advice[0]}")
        else:
            return name, data, False
    raise InputError(f"{name}: packed in more than the limit of {limits.MAX_LAYERS} layers")


def split_member(path: str) -> tuple[str, str | None]:
    """The file and the member of a path that leads into an archive, as graphs.zip/a.mtx does."""
    for parent in () if os.path.lexists(path) else PurePath(path).parents:
        if os.path.isfile(parent):  # noqa: PTH113 (Path's method raises on a name that is too long)
            return str(parent), PurePath(path).relative_to(parent).as_posix()
    return path, None

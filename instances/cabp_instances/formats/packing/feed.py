"""A file's or a pipe's bytes as they arrive, and the compression round them."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from threading import Thread
from typing import IO, Any

from cabp_core.errors import InputError
from cabp_instances.formats import limits

CHUNK = 65_536
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)
"""The decompressors raise these."""

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[Any], io.BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d(?:1AY|\x17rE)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


class Feed:
    """Bytes as they arrive, with a look at the start that loses nothing.

    Reads return what has arrived and never wait for a full buffer.
    """

    def __init__(self, path: str | Path) -> None:
        self.name = "standard input" if str(path) == "-" else str(path)
        self.seen: bytearray | None = bytearray()
        """It holds all that was read, until a reader that needs flat memory sets this to None."""
        self._owned = str(path) != "-"
        self._ahead: Future[bytes] | None = None
        self._unread = b""
        with self._reading():
            if not self._owned and sys.stdin is None:
                raise InputError("it is closed")
            file = Path(path).open("rb") if self._owned else sys.stdin.buffer  # noqa: SIM115
            # Reads skip the buffer: a thread waiting on its lock aborts the interpreter's exit.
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
        if kind := compression_of(self._unread):
            with decompressing(self.name, kind, self) as file:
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


def compression_of(start: bytes) -> str | None:
    return next((kind for kind, (mark, _) in _COMPRESSIONS.items() if re.match(mark, start)), None)


@contextmanager
def decompressing(name: str, kind: str, file: IO[bytes] | Feed) -> Iterator[io.BufferedIOBase]:
    try:
        yield _COMPRESSIONS[kind][1](file)
    except DAMAGE:
        raise InputError(f"{name}: the {kind} data is damaged or cut short") from None

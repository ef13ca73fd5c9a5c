"""The log of a run: our own lines as things happen, and what each solver printed, in one piece.

A piece joins the log when its solver ends. Until then it stands at the end of the file, which is
written again as it grows. So no two solvers' lines are mixed, and a kill loses next to nothing.
"""

import os
import stat
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cabp_backends.job import PROBE_MARK
from cabp_backends.supervisor.secrets import known_secrets, masked
from cabp_core.errors import InputError
from cabp_core.settings import OptionValue
from cabp_core.terminal import printable

# So many bytes are kept from the start, and as many from the end, of the log and of each piece.
_ENDS_OF_THE_LOG, _ENDS_OF_A_PIECE = 1_400_000, 200_000
_MOST_BYTES = 4_000_000
_LONGEST_LINE = 2000
# Of a flood between two looks, only so many bytes are read from each end.
_MOST_AT_ONCE = 100_000


class _Excerpt:
    """The first lines and the last, with a note of what is left out between them."""

    def __init__(self, room: int) -> None:
        self.start, self._room = bytearray(), room
        self._end: deque[bytes] = deque()
        self._end_size = self._left_out = 0

    def add(self, line: bytes) -> None:
        if len(self.start) < self._room:
            self.start += line
            return
        self._end.append(line)
        self._end_size += len(line)
        while self._end_size > self._room:
            self._end_size -= len(self._end.popleft())
            self._left_out += 1

    def rest(self) -> bytes:
        note = f"[{self._left_out:,} lines are left out]\n" if self._left_out else ""
        return b"".join([note.encode(), *self._end])

    def whole(self) -> bytes:
        return bytes(self.start) + self.rest()


class Log:
    def __init__(self, file: BinaryIO, secrets: list[str]) -> None:
        self._file, self._secrets = file, secrets
        self._can_rewrite = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        self._settled = _Excerpt(_ENDS_OF_THE_LOG)
        self._pieces: dict[object, _Excerpt] = {}
        self._written, self._has_news = 0, False
        self.failure = ""
        """It says why the file could not be written. That never ends a run."""

    def say(self, line: str) -> None:
        self._settled.add(self._encoded(line))

    def quote(self, speaker: object, title: str, line: str) -> None:
        """Add a line to the speaker's piece."""
        if speaker not in self._pieces:
            self._pieces[speaker] = _Excerpt(_ENDS_OF_A_PIECE)
            self._pieces[speaker].add(self._encoded(f"output of {title}:"))
        self._pieces[speaker].add(self._encoded(f"  | {line}"))

    def settle(self, speaker: object) -> None:
        """The speaker has said its last."""
        if piece := self._pieces.pop(speaker, None):
            for line in piece.whole().splitlines(keepends=True):
                self._settled.add(line)
            self._has_news = True

    def save(self, *, last: bool = False) -> None:
        if self.failure or not (self._has_news or last):
            return
        start, self._has_news = self._settled.start, False
        text = bytes(start[self._written :])
        if self._can_rewrite or last:  # A pipe gets the rest only once it is final.
            text += b"".join([self._settled.rest(), *map(_Excerpt.whole, self._pieces.values())])
        try:
            if self._can_rewrite:
                self._file.seek(self._written)
            self._file.write(text[: text.rfind(b"\n", 0, _MOST_BYTES - self._written) + 1])
            self._file.flush()
            if self._can_rewrite:
                self._file.truncate()
        except OSError as error:
            self.failure = f"the log is cut short: {error.strerror}"
        self._written = len(start)

    def _encoded(self, line: str) -> bytes:
        self._has_news = True
        text = masked(line[: 2 * _LONGEST_LINE].expandtabs(), self._secrets)[:_LONGEST_LINE]
        return printable(text).rstrip().encode(errors="replace") + b"\n"


@contextmanager
def open_log(path: Path | None, options: Mapping[str, OptionValue]) -> Iterator[Log | None]:
    if path is None:
        yield None
        return
    try:
        file = path.open("wb")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    log = Log(file, known_secrets(options))
    try:
        yield log
    finally:
        log.save(last=True)
        with suppress(OSError):
            file.close()


class Transcript:
    """It follows what one child prints, and parts its probes as `Job.log` marks them."""

    def __init__(self, log: Log, output: Path, name: str) -> None:
        self._log, self._output, self._name = log, output, name
        self._position = 0
        self._probes: dict[str, None] = {}
        """Its keys are the probes that have an open piece, in order."""

    def follow(self, *, to_the_end: bool = False) -> None:
        with suppress(OSError):
            for line in self._new_text(to_the_end).decode(errors="replace").splitlines():
                probe, _, words = line.rpartition(PROBE_MARK)
                if probe and not words:  # An empty line of a probe has a space.
                    self._log.settle((self, probe))
                    self._probes.pop(probe, None)
                else:
                    self._probes[probe] = None
                    self._log.quote((self, probe), probe or self._name, words)
        if to_the_end:
            for probe in self._probes:
                self._log.settle((self, probe))

    def _new_text(self, to_the_end: bool) -> bytes:
        with self._output.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(self._position)
            text = file.read(_MOST_AT_ONCE)
            if (skipped := size - file.tell() - _MOST_AT_ONCE) > 0:
                file.seek(skipped, os.SEEK_CUR)
                text = text.rpartition(b"\n")[0] + f"\n[{skipped:,} bytes are left out]\n".encode()
                file.readline(_MOST_AT_ONCE)  # Half a line could hold a secret without its name.
            text += file.read(_MOST_AT_ONCE)
            self._position = file.tell()
        unfinished = len(text) - (text.rfind(b"\n") + 1)
        if to_the_end or unfinished > _LONGEST_LINE:
            return text
        self._position -= unfinished
        return text[: len(text) - unfinished]

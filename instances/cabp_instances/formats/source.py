"""The one place where bytes become text: its encoding, its lines and their limits."""

import codecs
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.names import stem_of
from cabp_instances.formats.options import ReadingError, ReadingOptions
from cabp_instances.formats.packing.feed import Feed
from cabp_instances.formats.packing.unpack import split_member, unpack

Notify = Callable[[str], object]
Lines = Iterator[tuple[int, str]]

_HEAD = 65_536
"""A format is recognised from so many characters. More allow longer comments, and start slower."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_REPAIRS = {
    # A byte that is not UTF-8 arrives as a surrogate, and is taken for Windows-1252.
    **{0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)},
    0xFEFF: "",
    0x200B: "",
}


class Routine(str):
    """A notice that says only what was read: nothing was dropped or assumed."""


@dataclass(frozen=True, eq=False)
class Source:
    """A file's text, decoded as it is read, and the name that messages call it by."""

    name: str
    data: bytes
    encoding: str
    stem: str
    """The name of the graph."""
    is_sheet: bool = False
    longest_line: int = limits.MAX_LINE_LENGTH
    stop: int = sys.maxsize
    options: ReadingOptions = field(default_factory=ReadingOptions)
    settled: frozenset[str] = frozenset()
    """While advice is tried, these are the refusals that it answers."""
    is_start: bool = False
    """Whether this is only the start of the file, which a declared size will not fit."""

    @property
    def columns(self) -> tuple[object, ...]:
        """The names or numbers of the two columns that the user says are the ends, if any."""
        return self.options.columns or ()

    def with_long_lines(self) -> "Source":
        return replace(self, longest_line=limits.MAX_ROW_LENGTH)

    def before(self, line: int) -> "Source":
        return replace(self, stop=line)

    def ask(self, line: int, question: str, *formats: str) -> None:
        """Refuse a file with several readings, unless advice that answers this is being tried."""
        doubt = self.error(line, question, formats=formats)
        if str(doubt) not in self.settled:
            raise doubt

    def error(
        self, line: int, message: str, *, columns: Iterable[Any] = (), formats: Iterable[str] = ()
    ) -> ReadingError:
        """`columns` and `formats` are the pairs of ends and the formats that may be advised."""
        advice = [replace(self.options, input_format=name) for name in formats]
        advice += [replace(self.options, columns=tuple(pair)) for pair in columns]
        return ReadingError(f"{self.name}, line {line}: {message}", advice)

    def check_size(self, line: int, vertices: int = 0, edges: int = 0) -> None:
        if vertices > limits.MAX_VERTICES or edges > limits.MAX_EDGES:
            limits.check_size(f"{self.name}, line {line}", vertices, edges)

    def count(self, text: str) -> int:
        """How often ASCII `text` occurs: a limit can be checked before anything is parsed."""
        wide = self.encoding.removesuffix("-le").removesuffix("-be")
        return self.data.count(text.encode(wide if wide == "utf-8" else f"{wide}-le").rstrip(b"\0"))

    @cached_property
    def head(self) -> str:
        return next(self.chunks(), "")

    def line_at(self, place: int) -> int:
        """The line of a place in the head."""
        return self.head.count("\n", 0, place) + 1

    def is_legacy(self) -> bool:
        """Whether some bytes were taken for Windows-1252."""
        return any(re.search(r"[\udc80-\udcff]", piece) for piece in self._decoded())

    def chunks(self) -> Iterator[str]:
        """The text in pieces, with every kind of line end turned into a newline."""
        try:
            for chunk in self._decoded():
                plain = _COLOUR.sub("", chunk)
                yield plain if plain.isascii() else plain.translate(_REPAIRS)
        except UnicodeError:
            problem = f"broken {self.encoding} text; is it cut short?"
            raise InputError(f"{self.name}: {problem}") from None

    def lines(self) -> Lines:
        """Each line with its number, blank ones included."""
        if self.line_ends > limits.MAX_LINES:
            raise self.error(limits.MAX_LINES + 1, f"over the limit of {limits.MAX_LINES:,} lines")
        number, rest = 1, ""
        for chunk in self.chunks():
            *whole, rest = (rest + chunk.replace("\x1a", "")).split("\n")
            yield from zip(range(number, self.stop), whole, strict=False)
            if (number := number + len(whole)) >= self.stop:
                return
            if len(rest) > self.longest_line:
                raise self.error(number, f"over the limit of {self.longest_line:,} characters")
        if rest:
            yield number, rest

    @cached_property
    def line_ends(self) -> int:
        return max(self.count("\n"), self.count("\r"))

    def _decoded(self) -> Iterator[str]:
        errors = "surrogateescape" if self.encoding == "utf-8" else "strict"
        text = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, errors)
        return iter(partial(text.read, _HEAD), "")


def open_source(path: str | Path) -> Source:
    """The text of a file, of standard input for "-", or of a member as in graphs.zip/a.mtx."""
    file, member = split_member(str(path))
    with closing(Feed(file)) as feed:
        return source_of(feed, path, member)


def source_of(feed: Feed, path: str | Path, member: str | None) -> Source:
    name, data, is_sheet = unpack(feed.name, feed.whole(), member)
    source = Source(name, data, _encoding_of(data), stem_of(str(path)), is_sheet)
    if control := _CONTROL.search(source.head):
        raise source.error(source.line_at(control.start()), "binary data, not text")
    return source


def quoted(text: str, longest: int = 40) -> str:
    """A piece of a file, short and harmless enough for a one-line message."""
    return repr(text if len(text) <= longest else text[:longest] + "…")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of its digits, separators and line ends.
    even, odd = data[:1000:2].count(0), data[1:1000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(data[:1000]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"

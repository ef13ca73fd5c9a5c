"""A file of JSON lines that several processes add to, and that a kill may have torn."""

import json
import os
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Generic

from cabp_compare.store.task import A
from cabp_core.errors import InputError
from cabp_core.output import replacing


class Journal(Generic[A]):
    """The caller holds a lock. Only lines that are new are read, so no step grows with the file."""

    def __init__(
        self,
        path: Path,
        parse: Callable[[Any], A],
        newest_format: int,
        notify: Callable[[str], object],
        read_only: bool,
    ) -> None:
        self._path, self._parse, self._notify = path, parse, notify
        self._set_aside = path.with_name("set-aside.jsonl")
        self._newest_format, self._read_only = newest_format, read_only
        self._entries: dict[bytes, A] = {}
        self._by_graph: dict[str, dict[bytes, A]] = defaultdict(dict)
        self._read_up_to, self._last_line, self._rewritten = 0, b"", False

    def entries(self) -> list[A]:
        self._catch_up()
        return list(self._entries.values())

    def about(self, digests: Sequence[str]) -> list[list[A]]:
        """The entries of each of these graphs, the oldest first."""
        self._catch_up()
        return [list(self._by_graph.get(digest, {}).values()) for digest in digests]

    def add(self, new: Sequence[A], instead_of: Sequence[A] = ()) -> None:
        """An entry that leaves is set aside if it has a labeling."""
        lines = [json.dumps(entry.to_json()).encode() for entry in new]
        if not instead_of:
            append_lines(self._path, lines)
            return
        leaving = set(map(id, instead_of))
        stored = self._entries.items()
        kept = [line for line, entry in stored if id(entry) not in leaving]
        valued = [line for line, entry in stored if id(entry) in leaving and entry.labeling]
        self._rewrite([*kept, *lines], valued)

    def amend(self, changes: Mapping[int, A]) -> None:
        """Put each of these in the place of the entry that has its key for an `id`."""
        lines = [
            json.dumps(changes[id(entry)].to_json()).encode() if id(entry) in changes else line
            for line, entry in self._entries.items()
        ]
        self._rewrite(lines, [])

    def _catch_up(self) -> None:
        known: dict[bytes, A] = {}
        text = content(self._path, self._read_up_to - len(self._last_line))
        # Removing a line moves all later ones, so a rewritten file fails this test.
        if text.startswith(self._last_line) and not self._rewritten:
            text = text[len(self._last_line) :]
        else:
            known, text = self._forget(), content(self._path)
        lines = [line for line in text.splitlines() if line.strip()]
        parsed = {line: known.get(line) or self._entry_in(line) for line in lines}
        whole = {line: entry for line, entry in parsed.items() if entry}
        broken = [line for line in lines if line not in whole]
        if not (whole or self._entries or all(map(_could_be_torn, broken))):
            raise InputError(f"{self._path} does not hold cabp {self._path.stem}")
        self._entries |= whole
        for line, entry in whole.items():
            self._by_graph[entry.graph_sha256][line] = entry
        if lines:
            self._read_up_to += len(text)
            self._last_line = text[text.rindex(lines[-1]) :]
        if broken and self._read_only:
            self._notify(f"{len(broken)} unreadable line(s) of {self._path} left out")
        elif broken:
            self._rewrite(list(self._entries), broken)
            self._notify(
                f"{len(broken)} unreadable line(s) of {self._path} moved to {self._set_aside.name}"
            )
            self._catch_up()

    def _forget(self) -> dict[bytes, A]:
        known, self._entries = self._entries, {}
        self._by_graph.clear()
        self._read_up_to, self._last_line, self._rewritten = 0, b"", False
        return known

    def _entry_in(self, line: bytes) -> A | None:
        """A line of a newer format is not damaged, so it stops the reading and stays."""
        data = None
        try:
            return self._parse(data := json.loads(line))
        except ValueError as error:
            match data:
                case {"format": int(number)} if number > self._newest_format:
                    raise InputError(f"{self._path}: {error}") from None
        return None

    def _rewrite(self, lines: list[bytes], set_aside: list[bytes]) -> None:
        if set_aside:
            append_lines(self._set_aside, set_aside)
        with replacing(self._path) as draft:
            append_lines(draft, lines)
        self._rewritten = True


def content(path: Path, start: int = 0) -> bytes:
    try:
        with path.open("rb") as file:
            file.seek(start)
            return file.read()
    except FileNotFoundError:
        return b""


def append_lines(path: Path, lines: list[bytes]) -> None:
    """Add whole lines, also after a last one that lacks its end, and wait for the disk."""
    with path.open("a+b") as file:
        if file.tell():
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                file.write(b"\n")
        file.writelines(line + b"\n" for line in lines)
        file.flush()
        os.fsync(file.fileno())


def _could_be_torn(line: bytes) -> bool:
    """A kill leaves the start of a line, and a power cut may leave zeros."""
    return b'{"format"'.startswith(line.strip(b"\0")[:9])

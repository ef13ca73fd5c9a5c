"""UCINET's DL. igraph reads only from a file on disk, and no half matrices."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from cabp_instances.formats.listing import Listing, Weights
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.occurring import numbers_if_all, quoted_words
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import Row

_DATA = re.compile(r"(?<!\S)data[ \t]*+:|^[ \t]*+data[ \t]*+$", re.I | re.M)
_LABELS = re.compile(r"\b(?:(row|col|column|matrix|level)[ \t]++)?labels[ \t]*+:", re.I)
_EMBEDDED = re.compile(r"\b(?:(?:row|col|column)\s++)?(?:labels[\s=:]++)?embedded\b:?", re.I)
_SETTING = re.compile(r"\b(n[rcm]?|format|diagonal)\b[\s=:]*+(\w+)", re.I)
_LATE_SETTING = re.compile(r"^[ \t]*+(?:format|diagonal)[ \t]*+=.*", re.I | re.M)
_FORMS = {
    "fullmatrix": "fm",
    "upperhalf": "uh",
    "lowerhalf": "lh",
    "edgelist1": "el1",
    "nodelist1": "nl1",
}


@dataclass(frozen=True)
class _Header:
    n: int
    form: str
    has_diagonal: bool
    embedded: bool
    labels: list[str]


def parse(source: Source) -> Listing:
    source = source.with_long_lines()
    lines, above = source.lines(), []
    for line, text in lines:
        if mark := _DATA.search(text):
            above.append(text[: mark.start()])
            rest = chain([(line, text[mark.end() :])], lines)
            break
        above.append(text)
    else:
        raise source.error(1, "found no line 'data:'")
    reader = _Reader(source, _header(source, "\n".join(above)))
    rows = ((line, cells) for line, text in rest if (cells := quoted_words(text)))
    if reader.header.form in ("edgelist1", "nodelist1"):
        reader.read_lists(rows)
    else:
        reader.read_matrix(line, rows)
    return reader.listing()


def _header(source: Source, text: str) -> _Header:
    text, embedded = _EMBEDDED.subn(" ", text)
    late = _LATE_SETTING.findall(text)
    first, *lists = _LABELS.split(_LATE_SETTING.sub("", text))
    found = _SETTING.findall(" ".join([first, *late]))
    settings = {key.lower(): value.lower() for key, value in found}
    if "n" not in settings:
        two_mode = "nr" in settings or "nc" in settings
        raise source.error(1, "two-mode DL is not read" if two_mode else "expected 'dl n=N'")
    n, matrices = numbered.counts(source, 1, [settings["n"], settings.get("nm", "1")])
    source.check_size(1, vertices=n)
    if matrices != 1:
        raise source.error(1, f"{matrices} matrices; the file must hold exactly one")
    given = settings.get("format", "fm")
    form = next((name for name, short in _FORMS.items() if given in (name, name[:-1], short)), "")
    if not form:
        raise source.error(1, f"the format {quoted(given)} is none of {', '.join(_FORMS)}")
    named = [
        quoted_words(words)
        for kind, words in zip(lists[::2], lists[1::2], strict=True)
        if (kind or "").lower() not in ("matrix", "level")
    ]
    labels = named[0] if named else []
    if named and not (len(set(labels)) == len(labels) == n and named.count(labels) == len(named)):
        raise source.error(1, f"expected one list of {n:,} different labels")
    has_diagonal = settings.get("diagonal") not in ("absent", "no")
    return _Header(n, form, has_diagonal, bool(embedded), labels)


class _Reader:
    def __init__(self, source: Source, header: _Header) -> None:
        self.source, self.header = source, header
        self.positions = {label: index for index, label in enumerate(header.labels)}
        self.ends, self.zeros, self.weights = array("i"), 0, Weights()

    def read_lists(self, rows: Iterator[Row]) -> None:
        for line, cells in rows:
            is_zero = False
            if self.header.form == "edgelist1":
                if len(cells) > 3:
                    raise self.source.error(line, "expected two vertices and at most a value")
                if len(cells) == 1 and not self.header.embedded:
                    raise self.source.error(line, "an edge needs two vertices; is it cut short?")
                if len(cells) == 3:
                    is_zero = not numbered.nonzero(self.source, line, [cells.pop()], self.weights)
            tail, *heads = (self._vertex(line, cell) for cell in cells)
            self.zeros += is_zero
            for head in () if is_zero else heads:
                self._add(line, tail, head)

    def read_matrix(self, line: int, rows: Iterator[Row]) -> None:
        """The values may be parted into lines in any way."""
        cells = ((line, cell) for line, cells in rows for cell in cells)

        def take(count: int) -> list[str]:
            nonlocal line
            taken = list(islice(cells, count))
            line = taken[-1][0] if taken else line
            if len(taken) < count:
                raise self.source.error(line, "values are missing; is the file cut short?")
            return [cell for _, cell in taken]

        n, form, embedded = self.header.n, self.header.form, self.header.embedded
        columns = [self._vertex(line, name) for name in take(n)] if embedded else list(range(n))
        for row in range(n):
            tail = self._vertex(line, take(1)[0]) if embedded else row
            heads = columns[row * (form == "upperhalf") : row + 1 if form == "lowerhalf" else n]
            if not self.header.has_diagonal:
                heads.remove(columns[row])
            values = take(len(heads))
            for place in numbered.nonzero(self.source, line, values, self.weights):
                self._add(line, tail, heads[place])
        for line, _ in cells:
            raise self.source.error(line, f"more values than a matrix of order {n} holds")

    def listing(self) -> Listing:
        n, names = self.header.n, list(self.positions)
        if names:  # embedded labels do not name the isolated vertices
            spare = (
                name for i in range(1, 2 * n) if (name := f"unnamed {i}") not in self.positions
            )
            names += islice(spare, n - len(names))
        vertices = numbers_if_all(names) or range(1, n + 1)
        directed = self.header.form == "fullmatrix"
        return Listing(vertices, self.ends, directed, True, self.zeros, weights=self.weights)

    def _vertex(self, line: int, cell: str) -> int:
        n = self.header.n
        if self.header.embedded:
            if self.positions.setdefault(cell, len(self.positions)) >= n:
                raise self.source.error(line, f"{quoted(cell)} is one label more than n={n}")
            return self.positions[cell]
        (number,) = numbered.counts(self.source, line, [cell])
        if not 1 <= number <= n:
            raise self.source.error(line, f"vertex {number} is outside 1..{n}")
        return number - 1

    def _add(self, line: int, tail: int, head: int) -> None:
        self.ends.extend((tail, head))
        self.source.check_size(line, edges=len(self.ends) // 2)

"""UCINET's DL. igraph reads only from a file on disk, and no half matrices."""

import re
from collections.abc import Iterator
from itertools import chain, count, islice

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.by_name import numbers_if_all
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import Row

_DATA = re.compile(r"(?<!\S)data[ \t]*+:|^[ \t]*+data[ \t]*+$", re.I | re.M)
_LABELS = re.compile(r"\b(?:(row|col|column|matrix|level)[ \t]++)?labels[ \t]*+:", re.I)
_EMBEDDED = re.compile(r"\b(?:(?:row|col|column)\s++)?(?:labels[\s=:]++)?embedded\b:?", re.I)
_SETTING = re.compile(r"\b(n[rcm]?|format|diagonal)\b[\s=:]*+(\w+)", re.I)
_LATE_SETTING = re.compile(r"^[ \t]*+(?:format|diagonal)[ \t]*+=.*", re.I | re.M)
_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_FORMS = {
    "fullmatrix": "fm",
    "upperhalf": "uh",
    "lowerhalf": "lh",
    "edgelist1": "el1",
    "nodelist1": "nl1",
}


def parse(source: Source) -> Listing:
    lines, above = source.with_long_lines().lines(), []
    for line, text in lines:  # noqa: B007 (the line of the mark is used below)
        header, *data = _DATA.split(text, maxsplit=1)
        above.append(header)
        if data:
            break
    else:
        raise source.error(1, "found no line 'data:'")
    graph, rest = _Dl(source, "\n".join(above)), chain([(line, data[0])], lines)
    rows = ((line, cells) for line, text in rest if (cells := _words(text)))
    if graph.form in ("edgelist1", "nodelist1"):
        graph.read_lists(rows)
    else:
        graph.read_matrix(line, rows)
    if names := list(graph.positions):  # Embedded labels do not name the isolated vertices.
        spare = (f"unnamed {i}" for i in count(1) if f"unnamed {i}" not in graph.positions)
        graph.vertices = numbers_if_all([*names, *islice(spare, graph.n - len(names))])
    return graph.listing(directed=graph.form == "fullmatrix", matrix=True)


def _words(text: str) -> list[str]:
    """Words parted by spaces or commas, except inside double quotes."""
    return [inside or bare for inside, bare in _WORD.findall(text)]


def _labels(source: Source, lists: list[str], n: int) -> list[str]:
    """`lists` has each list of labels after its kind."""
    named = [
        _words(words)
        for kind, words in zip(lists[::2], lists[1::2], strict=True)
        if (kind or "").lower() not in ("matrix", "level")
    ]
    if not all(labels == named[0] and len({*labels}) == len(labels) == n for labels in named):
        raise source.error(1, f"expected one list of {n:,} different labels")
    return named[0] if named else []


class _Dl(numbered.NumberedGraph):
    def __init__(self, source: Source, header: str) -> None:
        header, self.embedded = _EMBEDDED.subn(" ", header)
        first, *lists = _LABELS.split(_LATE_SETTING.sub("", header))
        found = _SETTING.findall(" ".join([first, *_LATE_SETTING.findall(header)]))
        settings = {key.lower(): value.lower() for key, value in found}
        if "n" not in settings:
            two_mode = "nr" in settings or "nc" in settings
            raise source.error(1, "two-mode DL is not read" if two_mode else "expected 'dl n=N'")
        n, matrices = numbered.counts(source, 1, [settings["n"], settings.get("nm", "1")])
        super().__init__(source, 1, n)
        if matrices != 1:
            raise source.error(1, f"{matrices} matrices; the file must hold exactly one")
        given = settings.get("format", "fm")
        self.form = next((f for f, short in _FORMS.items() if given in (f, f[:-1], short)), "")
        if not self.form:
            raise source.error(1, f"the format {quoted(given)} is none of {', '.join(_FORMS)}")
        self.has_diagonal = settings.get("diagonal") not in ("absent", "no")
        self.positions = {label: place for place, label in enumerate(_labels(source, lists, n))}

    def places(self, line: int, cells: list[str], first: int = 1) -> list[int]:
        if not self.embedded:
            return super().places(line, cells, first)
        for cell in cells:
            if self.positions.setdefault(cell, len(self.positions)) >= self.n:
                raise self.source.error(line, f"{quoted(cell)} is one label more than n={self.n}")
        return [self.positions[cell] for cell in cells]

    def read_lists(self, rows: Iterator[Row]) -> None:
        for line, cells in rows:
            is_zero, has_value = False, self.form == "edgelist1" and len(cells) == 3
            if self.form == "edgelist1":
                if len(cells) > 3:
                    raise self.source.error(line, "expected two vertices and at most a value")
                if len(cells) == 1 and not self.embedded:
                    raise self.source.error(line, numbered.ONE_END)
                if has_value:
                    is_zero = not numbered.nonzero(self.source, line, [cells.pop()], self.weights)
            tail, *heads = self.places(line, cells)
            if not has_value:
                self.weights.add([None] * len(heads), line)
            self.zeros += is_zero
            self.add(line, tail, () if is_zero else heads)

    def read_matrix(self, line: int, rows: Iterator[Row]) -> None:
        """The values may be parted into lines in any way."""
        cells = ((line, cell) for line, cells in rows for cell in cells)

        def take(due: int) -> list[str]:
            nonlocal line
            taken = list(islice(cells, due))
            line = taken[-1][0] if taken else line
            if len(taken) < due:
                raise self.source.error(line, "values are missing; is the file cut short?")
            return [cell for _, cell in taken]

        n, form, embedded = self.n, self.form, self.embedded
        columns = self.places(line, take(n)) if embedded else list(range(n))
        for row in range(n):
            tail = self.places(line, take(1))[0] if embedded else row
            start, stop = {"upperhalf": (row, n), "lowerhalf": (0, row + 1)}.get(form, (0, n))
            heads = columns[start:stop]
            if not self.has_diagonal:
                heads.remove(columns[row])
            values = take(len(heads))
            found = numbered.nonzero(self.source, line, values, self.weights)
            self.add(line, tail, [heads[place] for place in found])
        for line, _ in cells:
            raise self.source.error(line, f"more values than a matrix of order {n} holds")

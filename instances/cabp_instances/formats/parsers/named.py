"""Line formats that declare no size, and list the vertices by name."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile

import numpy as np

from cabp_instances.formats.edge_list.vertices import odd_names
from cabp_instances.formats.listing import SEVERAL_GRAPHS, Listing
from cabp_instances.formats.parsers.by_name import DeclaredGraph, OccurringGraph, labels_or_ids
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import MOST_TITLES, Row, is_comment, is_number, quoted_cells

SIF_RELATIONS = frozenset(["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts"])
"""The usual ones, by which a file is recognised. Any other is read too."""
COLON_ROW = re.compile(
    r'("[^"]*+"\s*+|(?!\d+ +\d)[^:,;\t"{]++)\t?:((?:[\s,;][^:]*+)?|(?<=\d:)[\d\s,;]++)'
)
_NUMBERS = re.compile(r"[\d\s,;]++")
_QUOTED = re.compile(r'"[^"]*+"')
_COMMENT = re.compile(r'("[^"]*+")|\s#(?:\s.*|$)')
_WEIGHTED = re.compile(r"\{.*|.*\}|\d+ ?[(:=].*")
_END_MARKS = ("0", "-1")


def parse_lgl(source: Source) -> Listing:
    """`# vertex`, then its neighbours. igraph reads only from a file on disk."""
    graph, vertex = OccurringGraph(source), None
    for line, text in source.lines():
        cells = text.strip().removeprefix("#").split()
        if text.lstrip().startswith("#"):
            if len(cells) != 1:
                raise source.error(line, f"expected '# vertex', found {quoted(text)}")
            if cells[0] != vertex and graph.positions.get(cells[0]) == 0 and graph.ends:
                problem = f"{quoted(cells[0])} heads the file, and a second list"
                raise source.error(line, f"{problem}; {SEVERAL_GRAPHS}, or else join its lists")
            graph.add(line, vertex := cells[0])
        elif cells:
            if vertex is None:
                raise source.error(line, "expected '# vertex' above its neighbours")
            if len(cells) > 2 or not all(map(is_number, cells[1:])):
                problem = f"expected a neighbour and at most a weight: {quoted(text)}"
                raise source.error(line, problem)
            graph.add(line, vertex, cells[:1])
            graph.weights.add(cells[1:] or [None], line)
    return graph.listing()


def parse_tgf(source: Source) -> Listing:
    """Trivial Graph Format: `id label` lines, a line `#`, then `id id label` lines."""
    graph, in_edges = DeclaredGraph(source), False
    for line, text in source.lines():
        cells = text.split(maxsplit=1 + in_edges)
        if not cells or cells[0].startswith("#"):
            in_edges |= cells == ["#"] and bool(graph.positions)
        elif in_edges:
            graph.add_edge(line, cells[0], cells[1] if cells[1:] else None)
        else:
            graph.add_node(line, cells[0], "".join(cells[1:]).strip())
    if not in_edges:
        raise source.error(1, "found no line '#' between the nodes and the edges")
    return graph.labelled(labels_or_ids)


def parse_sif(source: Source) -> Listing:
    """Cytoscape's simple interaction format: a vertex, a relation, then its neighbours."""
    source = source.with_long_lines()
    # One tab anywhere makes spaces part of the names.
    separator = "\t" if any("\t" in text for _, text in content(source)) else None
    graph = OccurringGraph(source)
    relations, lone = set(), []
    for line, text in content(source):
        cells = _cells(source, line, text, separator)
        if len(cells) == 2:
            found = quoted(text)
            raise source.error(line, f"expected a vertex, a relation and a vertex, found {found}")
        if len(cells) > 2:
            relations.add(cells[1])
        elif separator and " " in text:
            lone.append((line, text))
        if cells:
            graph.add(line, cells[0], cells[2:])
    for line, text in lone:
        if not relations.isdisjoint(text.split()[1:-1]):
            raise source.error(line, "spaces part this line, but tabs part others")
    return graph.listing()


def parse_adjlist(source: Source) -> Listing:
    """A vertex and its neighbours a line. networkx would keep a colon or a quote in the names."""
    source = source.with_long_lines()
    titles, has_colons = _titles(source)
    graph = OccurringGraph(source)
    heads = _Heads(source)
    first_line = heads.first_line
    last_cells, widest = set[str](), 0
    for line, (vertex, *neighbours) in _rows(source, titles, has_colons):
        graph.add(line, vertex, neighbours)
        heads.add(line, vertex, neighbours, len(graph.positions))
        last_cells.add(neighbours[-1] if neighbours else "")
        widest = max(widest, len(neighbours))
    start = min(first_line.values(), default=1)
    if len(last_cells) == 1 and widest > 1 and last_cells <= {*_END_MARKS} - first_line.keys():
        mark = last_cells.pop()
        raise source.error(start, f"every row ends in {mark}, which has no row; remove that mark")
    names = list(graph.positions)
    odd = [name for name, *_ in odd_names(names, np.asarray(graph.ends))]
    for name in odd or filter(_WEIGHTED.fullmatch, names):
        line = next(line for line, cells in _rows(source, titles, has_colons) if name in cells)
        raise source.error(line, f"{quoted(name)} does not look like a vertex")
    for line, text in titles:
        count = re.fullmatch(r"(?:n ?= ?)?(\d{1,18})(?:\s+\d+)?", text, re.I)
        if count and int(count[1]) != len(names) and not source.is_start:
            raise source.error(line, f"declares {count[1]} vertices, but has {len(names):,}")
    remarks = [f"took all up to line {line} ({quoted(text)}) for a title" for line, text in titles]
    listing = graph.listing(matrix=True)
    return replace(listing, remarks=(*remarks[-1:], *listing.remarks))


class _Heads:
    """The vertices that have had a row. One may get another, unless a new graph starts there."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.first_line: dict[str, int] = {}
        self._listed_on: dict[str, int] = {}
        """The first line on which a vertex has neighbours."""
        self._vertex, self._line, self._step = "", 0, 0
        self._ended = 0
        """A graph may have ended on this line, as a gap followed or the last name got its row."""
        self._repeats = 0
        """So many rows in succession have listed several neighbours of an earlier vertex."""

    def add(self, line: int, vertex: str, neighbours: list[str], names: int) -> None:
        """`names` counts all that have occurred, in this row too."""
        step = line - self._line
        if 0 < self._step < step:
            self._ended = self._line
        first = self._listed_on.get(vertex, line)
        is_again = first < line and vertex != self._vertex
        self._repeats = self._repeats + 1 if is_again and neighbours[1:] else 0
        if is_again and (first <= self._ended or self._repeats > 1):
            problem = f"{quoted(vertex)} has had a row on line {first}"
            raise self._source.error(line, f"{problem}; {SEVERAL_GRAPHS}, or else join its rows")
        if neighbours:
            self._listed_on[vertex] = first
        if self.first_line.setdefault(vertex, line) == line and len(self.first_line) == names:
            self._ended = line
        self._vertex, self._line, self._step = vertex, line, step if self._line else 0


def content(source: Source) -> Iterator[tuple[int, str]]:
    for line, text in source.lines():
        if (bare := text.strip()) and not is_comment(bare):
            yield line, _COMMENT.sub(r"\1", bare) if "#" in bare else bare


def _titles(source: Source) -> tuple[list[tuple[int, str]], bool]:
    """The lines above the rows, which only rows with colons set apart; and whether they have."""
    top = list(islice(content(source), 2 * MOST_TITLES))
    colons = [bool(COLON_ROW.fullmatch(text)) for _, text in top]
    if 2 * sum(colons) < len(colons) or not any(colons[1:] or colons):
        return [], False
    return list(takewhile(lambda row: not COLON_ROW.fullmatch(row[1]), top)), True


def _rows(source: Source, titles: list[tuple[int, str]], has_colons: bool) -> Iterator[Row]:
    separator = _separator(source, len(titles), has_colons)
    for line, text in islice(content(source), len(titles), None):
        cells = []
        if has_colons:
            if not (row := COLON_ROW.fullmatch(text)):
                problem = f"expected 'vertex: neighbours', found {quoted(text)}"
                raise source.error(line, f"{problem}; {SEVERAL_GRAPHS}")
            cells, text = [row[1].strip().strip('"')], _bare(row[2])
        if _NUMBERS.fullmatch(text):
            cells += text.replace(",", " ").replace(";", " ").split()
        else:
            cells += _cells(source, line, text, separator)
        if cells:
            yield line, cells


def _separator(source: Source, titles: int, has_colons: bool) -> str | None:
    """Any line may show it, as many hold a single name."""
    marks = [mark for mark in "\t,;" if source.count(mark)]
    for _, text in islice(content(source), titles, None) if marks else ():
        text = _QUOTED.sub("q", text)
        inner = _bare(text.partition(":")[2]) if has_colons else text.strip(",;")
        for mark in marks:
            if mark in inner:
                return mark
    return None


def _bare(neighbours: str) -> str:
    text = neighbours.strip().strip(",;").strip()
    return text[1:-1] if text[:1] + text[-1:] in ("[]", "{}") else text


def _cells(source: Source, line: int, text: str, separator: str | None) -> list[str]:
    cells = quoted_cells(source, line, text, separator) if '"' in text else text.split(separator)
    return [*filter(None, map(str.strip, cells))]

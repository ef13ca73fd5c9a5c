"""A vertex and its neighbours a line. networkx would keep a colon or a quote in the names."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile

import numpy as np

from cabp_instances.formats.edge_list.vertices import odd_names
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.occurring import OccurringGraph
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import MOST_TITLES, Row, is_comment, quoted_cells

COLON_ROW = re.compile(
    r'("[^"]*+"\s*+|(?!\d+ +\d)[^:,;\t"{]++)\t?:((?:[\s,;][^:]*+)?|(?<=\d:)[\d\s,;]++)'
)
_NUMBERS = re.compile(r"[\d\s,;]++")
_QUOTED = re.compile(r'"[^"]*+"')
_COMMENT = re.compile(r'("[^"]*+")|\s#(?:\s.*|$)')
_WEIGHTED = re.compile(r"\{.*|.*\}|\d+ ?[(:=].*")
_END_MARKS = ("0", "-1")


def parse(source: Source) -> Listing:
    source = source.with_long_lines()
    titles, has_colons = _titles(source)
    graph = OccurringGraph(source)
    first_line: dict[str, int] = {}
    last_cells, widest = set[str](), 0
    for line, (vertex, *neighbours) in _rows(source, titles, has_colons):
        graph.add(line, vertex, neighbours)
        first_line.setdefault(vertex, line)
        last_cells.add(neighbours[-1] if neighbours else "")
        widest = max(widest, len(neighbours))
    start = min(first_line.values(), default=1)
    if len(last_cells) == 1 and widest > 1 and last_cells <= {*_END_MARKS} - first_line.keys():
        mark = last_cells.pop()
        raise source.error(start, f"every row ends in {mark}, which has no row; remove that mark")
    names = list(graph.positions)
    odd = [name for name, _ in odd_names(names, np.asarray(graph.ends))]
    for name in odd or filter(_WEIGHTED.fullmatch, names):
        line = next(line for line, cells in _rows(source, titles, has_colons) if name in cells)
        raise source.error(line, f"{quoted(name)} does not look like a vertex")
    for line, text in titles:
        count = re.fullmatch(r"(?:n ?= ?)?(\d{1,18})(?:\s+\d+)?", text, re.I)
        if count and int(count[1]) != len(names):
            raise source.error(line, f"declares {count[1]} vertices, but has {len(names):,}")
    remarks = [f"took all up to line {line} ({quoted(text)}) for a title" for line, text in titles]
    listing = graph.listing(matrix=True)
    return replace(listing, remarks=(*remarks[-1:], *listing.remarks))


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
                raise source.error(line, f"expected 'vertex: neighbours', found {quoted(text)}")
            cells, text = [row[1].strip().strip('"')], _bare(row[2])
        if _NUMBERS.fullmatch(text):
            cells += text.replace(",", " ").replace(";", " ").split()
        elif '"' in text:
            cells += filter(None, quoted_cells(source, line, text, separator))
        else:
            cells += filter(None, map(str.strip, text.split(separator)))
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

"""An edge a line: two vertices, perhaps a weight, perhaps more columns under a header."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats import limits
from cabp_instances.formats.edge_list import signs, vertices
from cabp_instances.formats.edge_list.header import Preamble, find_preamble
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.sized.end_mark import end_mark
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import Row, is_number, rows

_SETTLE = "if this is an edge list as it stands, say --input-format edgelist"
_WIDEST = 12
"""Columns under a header of unknown words: attribute tables against misread matrices."""


def parse(source: Source) -> Listing:
    return _parse(source, None, trusted=True)


def parse_with_header(source: Source) -> Listing:
    return _parse(source, True, trusted=True)


def parse_without_header(source: Source) -> Listing:
    return _parse(source, False, trusted=True)


def parse_unknown(source: Source) -> Listing:
    """A file that no other format claims. It is refused if it could be something else."""
    mark = end_mark(source)
    if not (mark and mark.is_sure):
        return _parse(source, None, trusted=False)
    listing = _parse(source.before(mark.line), None, trusted=False)
    return replace(listing, remarks=(*listing.remarks, mark.remark))


def _parse(source: Source, has_header: bool | None, trusted: bool) -> Listing:
    preamble = find_preamble(source, has_header)
    start = list(islice(_edge_rows(source, preamble), _WIDEST + 1))
    if not start:
        raise source.error(1, "found no edges")
    if not (trusted or preamble.understood) and signs.resembles_matrix(start):
        raise source.doubt(
            start[0][0], "is this an adjacency matrix, or edges", "matrix", "edgelist"
        )
    names, ends, lines = _read_edges(source, preamble, trusted)
    for name, reason in () if trusted else vertices.odd_names(names, ends):
        line = lines[int(np.argmax(ends.ravel() == names.index(name))) // 2]
        raise source.error(line, f"{quoted(name)} {reason}; {_SETTLE}")
    if not trusted:
        signs.check_titles(source, preamble, names)
        if len(start[0][1]) == 3 and not preamble.understood:
            signs.check_not_tagged(source, start[0][0], names, ends)
        signs.check_end_marks(source, names, ends, lines)
        if len(start[0][1]) == 3 and len(names) == len(ends) and not preamble.header:
            signs.check_not_adjacency(source, list(_edge_rows(source, preamble)))

    declared = vertices.declared_counts(source, start[0][0])
    line, edges = declared.get("edges", (0, 0))
    if len(ends) < edges:
        raise source.error(line, f"declares {edges:,} edges, but has {len(ends):,}; cut short?")
    remarks = _preamble_remarks(preamble)
    if (numbers := vertices.as_numbers(names)) is None:
        _numbering(source, None, len(names), declared.get("vertices"))
        remarks += vertices.comment_remarks(source, names) + vertices.lookalike_remarks(names)
        return Listing(names, ends, remarks=tuple(remarks))
    used = sorted(set(numbers))
    every = _numbering(source, used, len(used), declared.get("vertices")) or used
    remarks += [] if "vertices" in declared else vertices.gap_remarks(used)
    return Listing(every, np.searchsorted(every, numbers)[ends], remarks=tuple(remarks))


def _edge_rows(source: Source, preamble: Preamble) -> Iterator[Row]:
    body = islice(rows(source), len(preamble.titles), None)
    if header := preamble.header:  # it recurs where files were joined end to end
        return (row for row in body if row[1] != header[1])
    return body


def _read_edges(
    source: Source, preamble: Preamble, trusted: bool
) -> tuple[list[str], Ints, Sequence[int]]:
    """The distinct cells, each edge as two positions among them, and each edge's line."""
    tail, head = preamble.columns
    position: dict[str, int] = {}
    ends, lines = array("i"), array("i")
    needed, first_width = max(tail, head) + 1, 0
    for line, cells in _edge_rows(source, preamble):
        if len(cells) < needed or not (cells[tail] and cells[head]):
            found = quoted(" ".join(cells))
            hint = "; for an adjacency list, say --input-format adjlist" * (len(cells) == 1)
            raise source.error(line, f"an edge needs two vertices, found {found}{hint}")
        first_width = first_width or len(cells)
        if not trusted and (len(cells) > needed or len(cells) != first_width):
            _check_columns(source, (line, cells), preamble, first_width)
        ends.append(position.setdefault(cells[tail], len(position)))
        ends.append(position.setdefault(cells[head], len(position)))
        lines.append(line)
        if len(position) > limits.MAX_VERTICES:
            source.check_size(line, vertices=len(position))
    if len(cells) < first_width and not trusted and source.data.rstrip(b"\0")[-1:].isalnum():
        raise source.error(line, f"the last line is incomplete, so may be cut short; {_SETTLE}")
    return list(position), np.asarray(ends, dtype=np.int32).reshape(-1, 2), lines


def _check_columns(source: Source, row: Row, preamble: Preamble, first_width: int) -> None:
    """Further columns are a weight or are named by the header; else the row may be no edge."""
    line, cells = row
    width = len(preamble.header[1]) if preamble.header else 0
    if len(cells) <= width and (preamble.understood or width <= _WIDEST):
        return
    if len(cells) > 3 or (len(cells) == 3 and not is_number(cells[2])):
        problem = f"expected two vertices and at most a weight, found {quoted(' '.join(cells))}"
    elif len(cells) != first_width:
        problem = f"{len(cells)} columns, where the first edge has {first_width}"
    elif width:
        problem = f"{len(cells)} columns, where the header has {width}"
    else:
        return
    other = "a vertex and its neighbours a line is adjlist, or metis below a size line"
    if len(cells) > 2 and not is_number(cells[1]):
        other = "a vertex and its neighbours a line is adjlist, or sif with a relation between"
    raise source.error(line, f"{problem}; {_SETTLE} ({other})")


def _numbering(
    source: Source, used: list[int] | None, found: int, declared: tuple[int, int] | None
) -> range | None:
    """The declared vertices, where they are more than the edges show."""
    if declared is None or declared[1] == found:
        return None
    line, n = declared
    source.check_size(line, vertices=n)
    first = 0 if used and used[0] == 0 else 1
    if not used or used[0] < 0 or used[-1] >= first + n:
        raise source.error(line, f"declares {n:,} vertices, but the edges have {found:,}")
    return range(first, first + n)


def _preamble_remarks(preamble: Preamble) -> list[str]:
    remarks = []
    if preamble.titles and not preamble.understood:
        line, cells = preamble.titles[-1]
        remarks.append(f"took all up to line {line} ({quoted(' '.join(cells))}) for a title")
    if preamble.header and not preamble.understood:
        line, cells = preamble.header
        tail, head = (quoted([*cells, ""][column]) for column in preamble.columns)
        remarks.append(f"took line {line} for a header, with the ends in {tail} and {head}")
    return remarks

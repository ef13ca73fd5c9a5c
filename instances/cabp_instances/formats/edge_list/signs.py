"""Signs that rows which pass for edges are something else. A check raises with both readings."""

import re
from collections.abc import Sequence

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.edge_list.header import Preamble
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import Row, is_number

_ORDER = re.compile(
    r"(?<![\d.,])(\d{1,18}) ?(?:vertices|nodes)\b"
    r"|(?:^|\W)(?:n ?=|\|V\| ?=|(?:dimension|order) ?[:=]) ?(\d{1,18})\b"
    r"|^(?:p|n|vertices|nodes) (?:[a-z]+ )?(\d{1,18})\b",
    re.I,
)
_DECLARATION = re.compile(r"\b(?:nodes|vertices) *[:=] *\d", re.I)
_TAGS = frozenset("vneaVNEA")
_NINES = re.compile(r"9{3,}")


def resembles_matrix(table: list[Row]) -> bool:
    """Whether the first rows are numbers, perhaps beside names, as a graph's matrix has them."""
    rows = [cells for _, cells in table]
    return _is_square(rows) or _is_square(rows[1:]) or _is_top_of_square(rows)


def _is_square(rows: list[list[str]]) -> bool:
    n = len(rows)
    square = [cells[-n:] for cells in rows]
    if n < 3 or any(len(cells) not in (n, n + 1) for cells in rows):
        return False
    return all(is_number(cell) for cells in square for cell in cells) and (
        _has_zero_diagonal(square) or all(set(cells) <= {"0", "1"} for cells in square)
    )


def _is_top_of_square(rows: list[list[str]]) -> bool:
    if len(rows) < 2 or any(len(cells) <= max(len(rows), 3) for cells in rows):
        return False
    return _has_zero_diagonal(rows) or _has_zero_diagonal([cells[1:] for cells in rows])


def _has_zero_diagonal(rows: list[list[str]]) -> bool:
    return all(cells[i] and not cells[i].strip("0.e+") for i, cells in enumerate(rows))


def check_not_tagged(source: Source, line: int, names: list[str], ends: Ints) -> None:
    """In `v 1 0` and `e 1 2`, the letter is the kind of line."""
    words = {name for name in names if not name.isdecimal()}
    if words <= _TAGS and not words.isdisjoint("eE"):
        is_tag = np.array([name in words for name in names])[ends]
        if is_tag[:, 0].all() and not is_tag[:, 1].any():
            question = "does 'e' mark an edge, which needs a line 'p edge N M', or is it a vertex"
            raise source.doubt(line, question, "dimacs", "edgelist")


def check_titles(source: Source, preamble: Preamble, names: list[str]) -> None:
    """What is skipped above the edges must not hold a part of the graph."""
    skipped = list(preamble.titles)
    if preamble.header and not preamble.understood:
        skipped.append(preamble.header)
    vertices = set(names) if skipped else set()
    lone = [cells[0] for _, cells in skipped if len(cells) == 1]
    for line, cells in skipped:
        text = " ".join(cells)
        order = None if _DECLARATION.search(text) else _ORDER.search(text)
        if order and (n := int(order[order.lastindex or 0])) > len(names):
            raise source.error(
                line,
                f"{quoted(text)} speaks of {n:,} vertices, but the edges have {len(names):,}. "
                f"Write '# vertices: {n}' to keep the others, or say --input-format edgelist",
            )
        is_listed = len(cells) == 1 < len(lone) and cells[0] in vertices
        if is_listed or (len(cells) > 2 and 2 * len(vertices.intersection(cells)) > len(cells)):
            question = f"is {quoted(text)} a part of an adjacency list, or a title"
            raise source.doubt(line, question, "adjlist", "edgelist")


def check_end_marks(source: Source, names: list[str], ends: Ints, lines: Sequence[int]) -> None:
    """The only self-loop, at a number that no edge has, may be a mark and not a vertex."""
    loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
    looped = set(ends[loops, 0].tolist())
    if len(looped) != 1 or np.count_nonzero(ends == min(looped)) > 2 * len(loops):
        return
    name, is_last = names[looped.pop()], loops[-1] == len(ends) - 1
    is_outlier = _NINES.fullmatch(name) and int(name[:18]) > 2 * len(names)
    only_negative = name == "-1" and sum(other.startswith("-") for other in names) == 1
    if only_negative or (is_last and (name == "0" or is_outlier) and len(names) > 1):
        raise source.error(
            lines[loops[0]],
            f"is '{name:.20} {name:.20}' an end mark, or an isolated vertex? Remove a mark; for a "
            "vertex, say --input-format edgelist",
        )


def check_not_adjacency(source: Source, table: list[Row]) -> None:
    """The adjacency list of cycles has three columns, as weighted edges have."""
    arcs = {(cells[0], other) for _, cells in table for other in cells[1:]}
    if len(arcs) == 2 * len(table) and all(u != v and (v, u) in arcs for u, v in arcs):
        question = "is the third column a second neighbour, or a weight"
        raise source.doubt(table[0][0], question, "adjlist", "edgelist")

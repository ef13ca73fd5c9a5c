"""Signs that rows which pass for edges are something else. A check raises with both readings."""

import re
from collections.abc import Sequence

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.edge_list.candidates import Columns
from cabp_instances.formats.edge_list.vertices import TOTAL, declared_counts
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import Row, integer, is_comment, is_number

_ORDER = re.compile(
    r"(?<![\d.,])(\d{1,18}) ?(?:vertices|nodes)\b"
    r"|(?:^|\W)(?:n ?=|\|V\| ?=|(?:dimension|order) ?[:=]) ?(\d{1,18})\b"
    r"|^(?:p|n|vertices|nodes) (?:[a-z]+ )?(\d{1,18})\b",
    re.I,
)
_TAGS = frozenset("vneaVNEA")
_NINES = re.compile(r"9{3,}")


def check_not_matrix(source: Source, table: list[Row]) -> None:
    """The first rows may be numbers, perhaps beside names, as a graph's matrix has them."""
    rows = [cells for _, cells in table]
    if _is_square(rows) or _is_square(rows[1:]) or _is_top_of_square(rows):
        question = "is this an adjacency matrix, or edges"
        raise source.doubt(table[0][0], question, "matrix", "edgelist")


def _is_square(rows: list[list[str]]) -> bool:
    if (n := len(rows)) < 3 or any(len(cells) not in (n, n + 1) for cells in rows):
        return False
    square = [cells[-n:] for cells in rows]
    values = {cell for cells in square for cell in cells}
    return values <= {"0", "1"} or (all(map(is_number, values)) and _has_zero_diagonal(square))


def _is_top_of_square(rows: list[list[str]]) -> bool:
    if len(rows) < 2 or any(len(cells) <= max(len(rows), 3) for cells in rows):
        return False
    return _has_zero_diagonal(rows) or _has_zero_diagonal([cells[1:] for cells in rows])


def _has_zero_diagonal(rows: list[list[str]]) -> bool:
    return all(cells[i] and not cells[i].strip("0.e+") for i, cells in enumerate(rows))


def check_not_tagged(source: Source, line: int, rows: list[list[str]]) -> None:
    """In `v 1 0` and `e 1 2`, the letter is the kind of line."""
    tags, is_numbered = {row[0] for row in rows}, all("".join(row[1:2]).isdecimal() for row in rows)
    if len(rows[0]) == 3 and is_numbered and tags <= _TAGS and not tags.isdisjoint("eE"):
        question = "does 'e' mark an edge, which needs a line 'p edge N M', or is it a vertex"
        raise source.doubt(line, question, "dimacs", "edgelist")


def check_not_adjacency(source: Source, line: int, table: Columns) -> None:
    """The adjacency list of cycles has three columns, as weighted edges have."""
    if table.lists_neighbours() and table.header:
        problem = "the rows list a vertex and its neighbours"
        advice = "put # before this header, and say --input-format adjlist"
        raise source.error(line, f"{problem}; {advice}", formats=["adjlist"])
    if table.lists_neighbours():
        question = "is the third column a second neighbour, or a weight"
        raise source.doubt(line, question, "adjlist", "edgelist")


def check_titles(source: Source, skipped: list[Row], first_edge: int, names: list[str]) -> None:
    """What is skipped above the edges must not hold a part of the graph."""
    above = enumerate(source.head.split("\n")[: first_edge - 1], 1)
    texts = [(line, text) for line, text in above if is_comment(text.strip())]
    texts += [(line, " ".join(cells)) for line, cells in skipped]
    is_declared = "vertices" in declared_counts(source, first_edge)
    for line, text in [] if is_declared else texts:
        if (order := _ORDER.search(text)) and (n := int(order[order.lastindex or 0])) > len(names):
            problem = f"{quoted(text)} speaks of {n:,} vertices, but the edges have {len(names):,}"
            advice = f"Write '# vertices: {n}' to keep the others, or say --input-format edgelist"
            raise source.error(line, f"{problem}. {advice}", formats=["edgelist"])
    vertices = set(names) if skipped else set()
    lone = [cells[0] for _, cells in skipped if len(cells) == 1]
    for line, cells in skipped:
        is_listed = len(cells) == 1 < len(lone) and cells[0] in vertices
        if is_listed or (len(cells) > 2 and 2 * len(vertices.intersection(cells)) > len(cells)):
            question = f"is {quoted(' '.join(cells))} a part of an adjacency list, or a title"
            raise source.doubt(line, question, "adjlist", "edgelist")


def check_first_and_last(
    source: Source, names: list[str], ends: Ints, lines: Sequence[int]
) -> None:
    """A size above named edges, a total below them, or an end mark, which looks like a loop."""
    if len(ends) > 1 and all(integer(names[end]) is not None for end in ends[0]):
        if not any(is_number(names[end]) for end in ends[1:200].ravel()):
            question = "is this row of numbers a size or a header, or an edge"
            raise source.doubt(lines[0], question, "edgelist-header", "edgelist-noheader")
    elif TOTAL.fullmatch(names[ends[-1, 0]]) and is_number(names[ends[-1, 1]]):
        raise source.error(lines[-1], "this row looks like a total, not an edge; remove it")
    loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
    looped = set(ends[loops, 0].tolist())
    if len(looped) != 1 or np.count_nonzero(ends == min(looped)) > 2 * len(loops):
        return
    name, is_last = names[looped.pop()], loops[-1] == len(ends) - 1
    is_outlier = _NINES.fullmatch(name) and int(name[:18]) > 2 * len(names)
    only_negative = name == "-1" and sum(other.startswith("-") for other in names) == 1
    if only_negative or (is_last and (name == "0" or is_outlier) and len(names) > 1):
        question = f"is '{name:.20} {name:.20}' an end mark, or an isolated vertex?"
        advice = "Remove a mark; for a vertex, say --input-format edgelist"
        raise source.error(lines[loops[0]], f"{question} {advice}", formats=["edgelist"])

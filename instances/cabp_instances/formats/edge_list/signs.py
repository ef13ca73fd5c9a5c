"""Signs that rows which pass for edges are something else. A check names the likely readings."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby, islice

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.edge_list.candidates import Columns
from cabp_instances.formats.edge_list.vertices import TOTAL, declared_counts
from cabp_instances.formats.listing import SEVERAL_GRAPHS
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import MOST_TITLES, Row, integer, is_comment, is_number

_ORDER = re.compile(
    r"(?<![\d.,])(\d{1,18}) ?(?:vertices|nodes)\b"
    r"|(?:^|\W)(?:n ?=|\|V\| ?=|(?:dimension|order) ?[:=]) ?(\d{1,18})\b"
    r"|^(?:p|n|vertices|nodes) (?:[a-z]+ )?(\d{1,18})\b",
    re.I,
)
_CORNER = 12
"""A matrix is known by so many rows and columns. More make chance rarer, and take longer."""
_ROWS = 100
"""It is sought in so many rows. More find it below longer lists, and start slower."""
_TAGS = frozenset("vneaVNEA")
_NINES = re.compile(r"9{3,}")


def check_not_matrix(source: Source, table: list[Row]) -> None:
    """The first rows may be numbers, perhaps beside names, as a graph's matrix has them."""
    rows = [cells for _, cells in table]
    if _is_square(rows) or _is_square(rows[1:]) or _is_top_of_square(rows):
        question = "is this an adjacency matrix, or edges?"
        source.ask(table[0][0], question, "matrix", "edgelist")


def check_no_matrix_inside(source: Source, rows: Iterable[Row]) -> None:
    """Other numbers may stand around a matrix, whose diagonal may hold anything."""
    table = list(islice(rows, _ROWS))
    for width, group in groupby(table, lambda row: len(row[1])):
        run = list(group)
        for start in range(min(len(run), MOST_TITLES) if width > 3 else 0):
            for named in (0, 1):
                side = min(width - named, _CORNER)
                corner = [cells[named : named + side] for _, cells in run[start : start + side]]
                is_square = len(run) - start >= width - named or len(table) == _ROWS
                if is_square and len(corner) == side > 3 and _is_mirror_image(corner):
                    problem = "a matrix seems to start here; remove the other numbers around it"
                    raise source.error(run[start][0], problem)


def _is_mirror_image(square: list[list[str]]) -> bool:
    is_numeric = all(is_number(cell) for cells in square for cell in cells)
    return is_numeric and square == [[*column] for column in zip(*square, strict=True)]


def check_not_several(source: Source, table: list[Row]) -> None:
    """Rows that list each other, and then start again, are the neighbours in several graphs."""
    heads: set[str] = set()
    for count, (line, cells) in enumerate(table):
        if cells[0] in heads:
            first = [cells for _, cells in table[:count] if cells[1:]]
            if first and all(first[-1][0] not in cells[1:] for cells in first):
                first.pop()  # It is the title of the next graph.
            is_closed = heads.issuperset(cell for cells in first for cell in cells)
            restarts = count > 3 or all(cells[0] in heads for _, cells in table[count : 2 * count])
            if is_closed and restarts and Columns([], first).lists_neighbours():
                problem = f"{quoted(cells[0])} gets a second row of neighbours"
                raise source.error(line, f"{problem}; {SEVERAL_GRAPHS}")
            return
        heads.add(cells[0])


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
        problem = "'e' seems to mark an edge, as in DIMACS"
        raise source.error(line, f"{problem}, which needs a line 'p edge N M' above the rows")


def check_not_adjacency(source: Source, line: int, table: Columns) -> None:
    """The adjacency list of cycles has three columns, as weighted edges have."""
    if table.lists_neighbours() and table.header:
        raise source.error(line, "the rows list a vertex and its neighbours; put # before a header")
    if table.lists_neighbours():
        question = "is the third column a second neighbour, or a weight?"
        may_be_chance = len(table.rows) <= 4
        source.ask(line, question, "adjlist", *(["edgelist"] if may_be_chance else []))


def check_titles(source: Source, skipped: list[Row], first_edge: int, names: list[str]) -> None:
    """What is skipped above the edges must not hold a part of the graph."""
    above = enumerate(source.head.split("\n")[: first_edge - 1], 1)
    texts = [(line, text) for line, text in above if is_comment(text.strip())]
    texts += [(line, " ".join(cells)) for line, cells in skipped]
    is_declared = "vertices" in declared_counts(source, first_edge)
    for line, text in [] if is_declared or source.is_start else texts:
        if (order := _ORDER.search(text)) and (n := int(order[order.lastindex or 0])) > len(names):
            problem = f"{quoted(text)} speaks of {n:,} vertices, but the edges have {len(names):,}"
            raise source.error(line, f"{problem}. Write '# vertices: {n}' to keep the others")
    vertices = set(names) if skipped else set()
    lone = [cells[0] for _, cells in skipped if len(cells) == 1]
    for line, cells in skipped:
        is_listed = len(cells) == 1 < len(lone) and cells[0] in vertices
        if is_listed or (len(cells) > 2 and 2 * len(vertices.intersection(cells)) > len(cells)):
            question = f"is {quoted(' '.join(cells))} a part of an adjacency list, or a title?"
            source.ask(line, question, "adjlist", *([] if is_listed else ["edgelist"]))


def check_first_and_last(
    source: Source, names: list[str], ends: Ints, lines: Sequence[int]
) -> None:
    """A size above named edges, a total below them, or an end mark, which looks like a loop."""
    if len(ends) > 1 and all(integer(names[end]) is not None for end in ends[0]):
        if not any(is_number(names[end]) for end in ends[1:200].ravel()):
            question = "is this row of numbers a size or a header, or an edge?"
            source.ask(lines[0], question, "edgelist-header", "edgelist-noheader")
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
        cure = "Remove it, and count such a vertex in the comment '# vertices: N'"
        raise source.error(lines[loops[0]], f"{question} {cure}")

"""An edge a line: two vertices, perhaps a weight, perhaps more columns under a header."""

import re
from array import array
from collections.abc import Sequence
from functools import partial

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats import limits
from cabp_instances.formats.edge_list import signs, vertices
from cabp_instances.formats.edge_list.ends import EdgeTable
from cabp_instances.formats.edge_list.missing import without_missing
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import is_number

_NETWORKX_WEIGHT = re.compile(r"'weight': ([^,}]{1,40})")
_ATTRIBUTES = re.compile(r"[\s,;]\{'.*")
_ATTRIBUTE = re.compile(r"[{ ]'([^']*)': (?:np\.\w+\(|')?([^,})']*)")
"""networkx writes them as Python prints a dictionary: {'weight': 3} or {'gap': np.int64(3)}."""


def parse(source: Source, has_header: bool | None = None, trusted: bool = True) -> Listing:
    """Unless the user has named the format, a file that could be something else is refused."""
    table = EdgeTable(source, has_header, trusted)
    weights = table.weights
    names, ends, lines = _read_edges(table)
    names, ends, lines, remarks = without_missing(table, names, ends, lines)
    names, ends = vertices.spelt_alike(names, ends)
    if not trusted:
        _check_names(source, names, ends, lines)
        above = table.preamble.titles
        if table.preamble.header and not table.is_understood and all(table.header):
            above = [*above, table.preamble.header]
        signs.check_titles(source, above, table.start[0][0], names)
        signs.check_first_and_last(source, names, ends, lines)
    if weights.are_wanted:
        _read_weights(table, lines)
    declared = {} if source.is_start else vertices.declared_counts(source, table.start[0][0])
    line, edges = declared.get("edges", (0, 0))
    if len(ends) < edges:
        raise source.error(line, f"declares {edges:,} edges, but has {len(ends):,}; cut short?")
    remarks = table.remarks() + remarks
    line, n = declared.get("vertices", (0, None))
    if (numbers := vertices.as_numbers(names)) is not None:
        every, gaps = numbered.numbering(source, line, sorted(set(numbers)), n)
        places = np.searchsorted(every, numbers)
        return Listing(every, places[ends], weights=weights).noting(*remarks, *gaps)
    if n is not None and n != len(names):
        source.check_size(line, vertices=n)
        raise source.error(line, f"declares {n:,} vertices, but the edges have {len(names):,}")
    remarks += vertices.comment_remarks(source, names) + vertices.lookalike_remarks(names)
    return Listing(names, ends, weights=weights).noting(*remarks)


parse_with_header = partial(parse, has_header=True)
parse_without_header = partial(parse, has_header=False)


def _read_edges(table: EdgeTable) -> tuple[list[str], Ints, Sequence[int]]:
    """The distinct cells, each edge as two positions among them, and each edge's line."""
    source, (tail, head), weights = table.source, table.ends, table.weights
    noticed = None
    if not weights.are_wanted:
        noticed = table.columns.weight(table.ends)
        weights.add(_NETWORKX_WEIGHT.findall(source.head))
    position: dict[str, int] = {}
    ends, lines = array("i"), array("i")
    needed, first_width = max(tail, head) + 1, max(len(table.sample[0]), 2)
    for line, cells in table.preamble.body(source):
        if not table.trusted and (len(cells) > needed or needed <= len(cells) != first_width):
            _check_width(table, line, cells, first_width)
        if noticed and weights.has_room:
            weights.add(cells[noticed : noticed + 1])
        if len(cells) < needed:
            cells = cells + [""] * needed
        ends.append(position.setdefault(cells[tail], len(position)))
        ends.append(position.setdefault(cells[head], len(position)))
        lines.append(line)
        if len(position) > limits.MAX_VERTICES:
            source.check_size(line, vertices=len(position))
    is_unended = source.data.rstrip(b"\0")[-1:].isalnum()
    if needed <= len(cells) < first_width and is_unended and not table.trusted:
        raise source.error(line, "the last line is incomplete, so may be cut short; if not, end it")
    return list(position), np.asarray(ends, dtype=np.int32).reshape(-1, 2), lines


def _read_weights(table: EdgeTable, edge_lines: Sequence[int]) -> None:
    """Add the weight of each row that is an edge, from its column or networkx's attributes."""
    source, weights, edges = table.source, table.weights, set(edge_lines)
    if len(table.columns.cells) <= 2 and _ATTRIBUTES.search(source.head):
        for line, text in source.lines():
            if line in edges:
                attributes = "".join(_ATTRIBUTES.findall(text))
                weights.add([dict(_ATTRIBUTE.findall(attributes))], line)
        return
    column, weights.may_group_digits = table.weight_column(), True
    for line, cells in table.preamble.body(source):
        if column < len(table.header) < len(cells):  # A decimal comma would cut a weight in two.
            problem = f"{len(cells)} columns, where the header has {len(table.header)}"
            raise source.error(line, f"{problem}; weights are whole numbers, without a comma")
        if line in edges:
            weights.add(cells[column : column + 1] or [None], line)


def _check_names(source: Source, names: list[str], ends: Ints, lines: Sequence[int]) -> None:
    for name, reason in vertices.odd_names(names, ends):
        line = lines[int(np.argmax(ends.ravel() == names.index(name))) // 2]
        if not vertices.are_sections(names, ends):
            raise source.error(line, f"{quoted(name)} {reason}")
        source.ask(line, f"is {quoted(name)} a vertex, or a measure?", "edgelist")
        return


def _check_width(table: EdgeTable, line: int, cells: list[str], first_width: int) -> None:
    """Further columns are a weight or are named by the header; else the row may be no edge."""
    width, found = len(table.header), len(cells)
    if found <= width or (table.source.columns and (not width or table.is_regular)):
        return
    is_edge = found < 3 or (found == 3 and is_number(cells[2]))
    if found == first_width and not width and (is_edge or table.ends != (0, 1)):
        return
    has_comma = found == width + 1 > 3 and numbered.all_whole(cells[-2:])
    if table.weights.are_wanted and has_comma and table.weight_column() < width:
        return  # A weight with a decimal comma gets an error of its own.
    has_weights = table.weights.are_wanted and max(found, first_width) == 3 and not width
    if has_weights and (is_edge or any(is_number(row[2]) for row in table.sample if row[2:])):
        return  # A missing or mistyped weight gets an error of its own.
    if not is_edge:
        problem = f"expected two vertices and at most a weight, found {quoted(' '.join(cells))}"
    elif found != first_width:
        problem = f"{found} columns, where the first edge has {first_width}"
    else:
        problem = f"{found} columns, where the header has {width}"
    first, *below = table.sample
    is_size = not width and len(below) > 2 and numbered.all_whole(first[:2])
    if is_size and len({*map(len, below)}) == 1 and not table.is_regular:
        cure = "if it is a size, replace it with the comment '# vertices: N'"
        raise table.source.error(table.line, f"this row is unlike those below it; {cure}")
    pairs, formats = [table.spelt(table.ends)], [] if width else ["adjlist", "sif"]
    if width and not table.is_regular:
        pairs, problem = [], f"{problem}; a name that holds the separator needs quotes"
    if width and table.columns.is_distinct(0):
        problem += "; above rows of a vertex and its neighbours, put # before the header"
    raise table.source.error(line, problem, columns=pairs, formats=formats)

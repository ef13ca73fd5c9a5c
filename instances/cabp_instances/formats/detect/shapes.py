"""Formats without a signature, told by the shape of their rows.

Each test says whether a file is in its format, and raises if it could as well be an edge list.
"""

import re
from itertools import islice

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.edge_list.columns import are_twins, matching_pairs, named_columns
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.matrices import dense
from cabp_instances.formats.parsers.named import COLON_ROW, SIF_RELATIONS, content
from cabp_instances.formats.parsers.sized import metis
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import MOST_TITLES, integer, is_number

SAMPLE = 40
"""Rows from which the shape of a table is judged."""

_NETWORKX_STAMP = re.compile(r"\A#.*\n# GMT \w{3} \w{3} ")
_HEADING = re.compile(r"#\s*+(\S++)")


def is_lgl(source: Source, named: bool) -> bool:
    if not source.head.lstrip().startswith("#"):
        return False
    headings, rows, blocks = set(), [], set()
    for _, text in islice(source.lines(), 50 * SAMPLE):
        if heading := _HEADING.fullmatch(text.strip()):
            headings.add(heading[1])
        elif cells := text.split():
            if len(cells) > 2 or cells[0].startswith("#") or not all(map(is_number, cells[1:])):
                return named and bool(headings)
            rows.append(cells)
            blocks.add(len(headings))
    if named or not rows:
        return named
    if all(len(cells) == 1 for cells in rows):
        return len(blocks) > 1 and not any(re.search("[,;|]", cells[0]) for cells in rows)
    neighbours = {cells[0] for cells in rows}
    numeric = any(map(is_number, neighbours))
    if len(blocks) < 2 or (numeric and not all(map(is_number, headings))):
        return False
    if numeric or headings.isdisjoint(neighbours):
        source.ask(1, "does '#' open a vertex's neighbours, or a comment?", "lgl", "edgelist")
        return False
    return True


def is_tgf(source: Source, named: bool) -> bool:
    if not source.count("#"):
        return False
    lines, nodes = source.lines(), dict[str, list[str]]()
    for line, text in lines:  # noqa: B007 (the line of the mark is used below)
        cells = text.split()
        if cells == ["#"] and nodes:
            break
        if cells and not cells[0].startswith("#"):
            if (cells[0] in nodes and not named) or len(nodes) > limits.MAX_VERTICES:
                return False
            nodes[cells[0]] = cells[1:3]
    else:
        return False
    if named:
        return True
    below = (cells for _, text in lines if (cells := text.split()) and cells[0][0] != "#")
    known = [end in nodes for cells in islice(below, SAMPLE) for end in cells[:2]]
    if len(nodes) < 2 or 2 * sum(known) <= len(known):
        return False
    like_edges = sum(
        bool(rest) and (rest[0] in nodes or is_number(rest[0])) for rest in nodes.values()
    )
    has_labels = 2 * like_edges < len(nodes)
    if has_labels and (numbered.all_whole(list(nodes)) or not any(nodes.values())):
        return True
    if has_labels or all(known):
        source.ask(line, "does '#' part nodes from edges, or is it a comment?", "tgf", "edgelist")
    return False


def is_adjacency_list(source: Source, named: bool) -> bool:
    top = [text for _, text in islice(content(source), SAMPLE)]
    rows = [COLON_ROW.fullmatch(text) for text in top]
    vertices = [row[1] for row in rows if row]
    if len(set(vertices)) == len(vertices) > 1 and all(rows[(len(rows) - 1) // 2 :]):
        return True
    # Vertices recur where several graphs follow each other, perhaps each below a title.
    plain = [bool(row and (row[1].isdecimal() or not row[2][:1].isdigit())) for row in rows]
    if 2 * sum(plain) > len(plain) > 2 and sum(plain[-3:]) > 1:
        return True
    return named or _NETWORKX_STAMP.match(source.head) is not None


def is_sif(source: Source, named: bool) -> bool:
    top = [text for _, text in islice(content(source), SAMPLE)]
    separator = "\t" if any("\t" in text for text in top) else None
    split = ([*filter(None, text.split(separator, 9))] for text in top)
    rows = [cells for cells in split if len(cells) > 1]
    if rows and named_columns(rows[0], len(rows[0])):
        return False
    if not rows or any(len(cells) == 2 for cells in rows):
        return named and any(len(cells) > 2 for cells in rows)
    relations = {cells[1] for cells in rows}
    if named or relations <= SIF_RELATIONS:
        return True
    numbered_ends = all(numbered.all_whole(cells[:3:2]) for cells in rows)
    one_word = len(relations) == 1 < len(rows) and not is_number(rows[0][1])
    if numbered_ends and one_word and {cells[0] for cells in rows} & {cells[2] for cells in rows}:
        source.ask(1, "is the second column a relation, or a vertex?", "sif", "edgelist")
    return False


def is_matrix(source: Source) -> bool:
    """A square of numbers that has names, a diagonal of zeros, mirrored zeros or only 0 and 1."""
    if source.line_ends < 2:
        return False
    top = [cells for _, cells in islice(dense.matrix_rows(source), MOST_TITLES + 6)]
    width = len(top[-1]) if top else 0
    if width < 3 or not min(width - 1, MOST_TITLES) <= len(top) <= width + MOST_TITLES:
        return False
    if not all(map(dense.is_value, {*top[-1][1:]})):
        return False
    try:
        listing, is_headed = dense.read_matrix(source)
    except InputError:
        return False
    # pandas also heads a table of edges with the numbers of its columns.
    if is_headed and (width > 4 or isinstance(listing.vertices[0], str)):
        return True
    if any(named_columns(cells, width) for cells in top):
        return False
    if listing.weights is not None and listing.weights.are_ones():
        return len(listing.vertices) > 2
    if not is_headed and any(not are_twins(c[i], c[j]) for c in top for i, j in matching_pairs(c)):
        return False
    ends = np.asarray(listing.ends)
    has_mirrored_zeros = len(ends) < len(listing.vertices) ** 2 and numbered.is_mirrored(ends)
    return width > 3 and (bool(np.diff(ends).all()) or has_mirrored_zeros)


def is_headed_by_its_rows(source: Source) -> bool:
    """Columns that are named after the rows are a matrix's, whatever else the table holds."""
    top = [cells for _, cells in islice(dense.matrix_rows(source), SAMPLE)]
    for index, cells in enumerate(top[:MOST_TITLES]):
        below = [row for row in top[index + 1 :] if len(row) >= len(cells) > 3]
        named = {row[0] for row in below}.intersection(cells)
        words = [name for name in named if not is_number(name)]
        numbered_corner = not cells[0] and len(named) > 3
        if (len(words) > 2 or numbered_corner) and len(top) <= index + len(cells) + 3:
            return all(any(map(is_number, row[1:3])) for row in below[1:])
    return False


def is_broken_matrix(source: Source) -> bool:
    """Rows of nothing but 0 and 1 are no edges, whatever keeps them from being a matrix."""
    top = [cells for _, cells in islice(dense.matrix_rows(source), SAMPLE)]
    body = top[len(top) // 2 :]
    wide = all(len(cells) > 3 or (len(cells) == 3 and cells[0] in "01") for cells in body)
    values = {cell for cells in body for cell in cells[1:]}
    return wide and len(body) > 1 and all(integer(value or "0") in (0, 1) for value in values)


def is_metis(source: Source, named: bool) -> bool:
    """Rows that mirror each other and add up to the first line are no accident."""
    top = [cells for _, cells in islice(numbered.words(source), SAMPLE)]
    widths = {len(cells) for cells in top[1:]}
    try:
        header = metis.Metis(source)
    except InputError:
        return named and len(widths) > 1 and all(map(numbered.all_whole, top)) and len(top[0]) == 2
    if source.line_ends > 3 * header.n + 50 * SAMPLE and len(widths) == 1:
        return False
    try:
        metis.parse(source)
    except metis.SeveralGraphs:
        return named or header.n > 3 or len(widths) > 1
    except InputError:
        if len(widths) != 1:
            return named and len(widths) > 1
        # Damaged rows of a regular graph would pass for weighted edges.
        degree = (min(widths) - header.skipped) / header.step
        cells = {integer(cell) for row in top[1:] for cell in row[header.skipped :: header.step]}
        in_range = all(cell and cell <= header.n for cell in cells)
        is_regular = degree > 2 and degree * header.n == header.arcs
        return in_range and is_regular
    if widths == {2} == {len(top[0])} and not named:
        question = "do the rows list each vertex's neighbours, or edges?"
        source.ask(header.line, question, "metis", "benchmark", "edgelist")
        return False
    return True

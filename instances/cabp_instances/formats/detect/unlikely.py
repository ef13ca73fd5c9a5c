"""Readings that succeed on nearly any rows, and the signs that they are wrong for these.

A user who asks for such a reading gets it, but it is not advised against these signs.
"""

from collections import Counter
from itertools import islice

from cabp_instances.formats.edge_list.candidates import SAMPLE
from cabp_instances.formats.edge_list.ends import EdgeTable
from cabp_instances.formats.edge_list.signs import check_no_matrix_inside
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import is_number, rows


def check(source: Source, listing: Listing) -> None:
    if listing.read_as == "adjlist":
        _check_neighbours(source, listing)
    elif listing.read_as == "sif":
        _check_relations(source, listing)
    elif source.columns and str(listing.read_as).startswith(("edgelist", "benchmark")):
        table = EdgeTable(source, False if "noheader" in str(listing.read_as) else None, False)
        check_no_matrix_inside(source, table.start)
        if problem := table.columns.why_unlikely(table.ends):
            raise source.error(table.line, problem)


def _check_neighbours(source: Source, listing: Listing) -> None:
    """A vertex has one row of neighbours, in which no name recurs."""
    table = list(islice(rows(source.with_long_lines()), SAMPLE))
    check_no_matrix_inside(source, table)
    heads = set()
    for line, (vertex, *neighbours) in table:
        if neighbours and (vertex in heads or len({*neighbours}) < len(neighbours)):
            raise source.error(line, "a vertex recurs, so these are no lists of neighbours")
        heads.update([vertex] if neighbours else [])
    width, count = Counter(len(cells) for _, cells in table).most_common(1)[0]
    if width > 2 and 4 * count > 3 * len(table):  # Such even rows are more often edges and values.
        arcs = {(cells[0], other) for _, cells in table for other in cells[1:]}
        known = {(u, v) for u, v in arcs if v in heads and u != v}
        if 3 * sum((v, u) in known for u, v in known) <= len(known):
            raise source.error(table[0][0], "the vertices do not list each other")
    names = [*map(str, listing.vertices)]
    if len(names) > sum(map(is_number, names)) > len(names) / 2:
        raise source.error(table[0][0], "words stand among the numbers of the vertices")
    is_whole = len(table) < SAMPLE
    line, top = table[0]
    if is_whole and top[1:] and {cell for _, cells in table[1:] for cell in cells}.isdisjoint(top):
        raise source.error(line, "no other row has a name of this one, as if it were a header")


def _check_relations(source: Source, listing: Listing) -> None:
    vertices = {*map(str, listing.vertices)}
    table = [row for row in islice(rows(source.with_long_lines()), SAMPLE) if row[1][2:]]
    for line, (_, relation, *_) in table:
        if relation in vertices or is_number(relation):
            raise source.error(line, f"{quoted(relation)} does not look like a relation")
    if 2 * len({cells[1] for _, cells in table}) > len(table) > 2:
        raise source.error(table[0][0], "the second column varies too much for a relation")

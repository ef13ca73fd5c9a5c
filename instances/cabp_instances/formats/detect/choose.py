"""Which format a file is in: by its content, and by its name where the content is silent."""

from itertools import islice

from cabp_instances.formats.detect import shapes
from cabp_instances.formats.detect.signatures import refuse_unread, signed_format
from cabp_instances.formats.detect.size_line import has_size
from cabp_instances.formats.edge_list.columns import named_columns, number_of
from cabp_instances.formats.edge_list.signs import check_no_matrix_inside
from cabp_instances.formats.names import format_by_name
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source

_NEVER_EDGE_LISTS = ("benchmark", "matrix-market", "harwell-boeing", "dimacs", "graphml", "gml")
"""Under these formats' endings, rows that are not plain pairs are a damaged file of that format."""


def detect_format(source: Source) -> str:
    if signed := signed_format(source):
        return signed
    refuse_unread(source)
    if source.columns:  # The user says that it is a table, but a size may stand above it.
        is_leading = {*map(number_of, source.columns)} == {1, 2}
        return "benchmark" if is_leading and has_size(source) else "edgelist"
    by_name, wide = format_by_name(source.name), source.with_long_lines()
    if shapes.is_lgl(wide, by_name == "lgl"):
        return "lgl"
    if shapes.is_tgf(wide, by_name == "tgf"):
        return "tgf"
    if shapes.is_adjacency_list(wide, by_name == "adjlist"):
        return "adjlist"
    if shapes.is_metis(wide, by_name == "metis"):
        return "metis"
    if shapes.is_matrix(wide):
        return "matrix"
    if shapes.is_sif(wide, by_name == "sif"):
        return "sif"
    top = [cells for _, cells in islice(numbered.words(source), shapes.SAMPLE)]
    if shapes.is_headed_by_its_rows(source):
        return "matrix"
    if any(map(named_columns, top)):
        return "edgelist"
    if shapes.is_broken_matrix(source):
        return "matrix"
    if any(map(numbered.all_whole, top)) and has_size(source):
        check_no_matrix_inside(source, numbered.words(wide))
        bannerless = by_name == "matrix-market" and len(top[0]) == 3 and numbered.all_whole(top[0])
        return "matrix-market" if bannerless else "benchmark"
    if by_name in _NEVER_EDGE_LISTS and any(len(cells) != 2 for cells in top):
        return by_name
    if by_name in ("graph6", "sparse6") and all(len(cells) == 1 for cells in top):
        return by_name
    return "edgelist"

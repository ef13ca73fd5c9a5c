"""Matrix Market. Read here because SciPy's reader takes no re-saved file and trusts the size."""

import re
from collections.abc import Iterator

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import Row

BANNER = re.compile(r'^[ \t",;]*%%? ?MatrixMarket[\s",;]+(?:matrix|vector)(.*)', re.I | re.M)


def parse(source: Source) -> Listing:
    banner = BANNER.search(source.head)
    traits = set(re.findall(r"\w+", banner[1].lower() if banner else "pattern"))
    title_lines = source.line_at(banner.start()) - 1 if banner else 0
    rows: Iterator[Row] = (row for row in numbered.words(source, ("%",)) if row[0] > title_lines)
    line, cells = next(rows, (title_lines + 1, []))
    dense = "array" in traits
    sizes = ["rows", "columns"] if dense else ["rows", "columns", "entries"]
    if len(cells) != len(sizes):
        raise source.error(line, f"expected the size line: {', '.join(sizes)}")
    n, width, *entries = numbered.counts(source, line, cells)
    numbered.check_square(source, line, n, width)
    numbered.check_real(source, title_lines + 1, "complex" in traits, "skew" in traits)
    general = not traits & {"symmetric", "hermitian"}
    if dense:  # The values run down each column; the count tells of any that are left over.
        skew = 1 if "skew" in traits else 0  # A skew matrix stores no diagonal.
        entries = [n * n if general else n * (n + 1) // 2 - n * skew]
        places = (
            [str(i), str(j)]
            for j in range(1, n + 1)
            for i in range(1 if general else j + skew, n + 1)
        )
        rows = ((line, next(places, ["1", "1"]) + values) for line, values in rows)
    graph = numbered.NumberedGraph(source, line, n, entries[0])
    graph.read_edges(_without_zeros(graph, rows, "pattern" not in traits))
    numbered.check_count(source, line, entries[0], len(graph.ends) // 2 + graph.zeros, "entries")
    graph.zeros = 0 if dense else graph.zeros
    return graph.listing(directed=general, matrix=True)


def _without_zeros(
    graph: numbered.NumberedGraph, rows: Iterator[Row], valued: bool
) -> Iterator[Row]:
    source = graph.source
    for line, cells in rows:
        if not (values := cells[2:]) and valued:
            raise source.error(line, "expected a row, a column and a value; is the file cut short?")
        if values and all(numbered.is_zero(source, line, value) for value in values):
            graph.places(line, cells[:2])
            graph.zeros += 1
        else:
            yield line, cells

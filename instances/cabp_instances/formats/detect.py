"""Which format a file is in: by its content, and by its name where the content is silent."""

import re
from itertools import islice

from cabp_instances.formats import limits
from cabp_instances.formats.edge_list.header import named_columns
from cabp_instances.formats.names import FORMAT_OF_SUFFIX, INPUT_FORMATS
from cabp_instances.formats.parsers import benchmark, harwell_boeing, matrix_market, numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import COMMENT_MARKS, Row, integer

_SAMPLE = 40
"""Rows from which the shape of a table of numbers is judged."""
_GAP = r'[ \t,;|"]'
_SIGNATURES = {
    "matrix-market": matrix_market.BANNER,
    "graphml": re.compile(r"\A\s*<(?:\?xml|!--|!DOCTYPE graphml|(?:\w+:)?graphml)"),
    "gml": re.compile(r'(?:^|")[ \t]*+graph\s*+\[', re.I | re.M),
    "harwell-boeing": re.compile(harwell_boeing.TYPE_LINE.pattern + r"\s*\(", re.I | re.M),
    "dimacs": re.compile(
        rf"^{_GAP}*+p{_GAP}++(?:edges?|col|clq|sp|tw|td|ds|max|min|asn|w?cnf)(?:{_GAP}++\d+){{2}}"
        r"|\A(?:c\b.*\n)*+(?:e \d+ \d+\s*+){2}",
        re.I | re.M,
    ),
    "benchmark": re.compile(r"^\W{0,9}Nombre\W+del\W+problema", re.I | re.M),
    "graph6": re.compile(
        r"\A\s*+(?:>>\w+6<<|:[?-~]++\s*+(?:\Z|:)|"
        r"(?=.*[?@\[-`{-~]|[A-Z])(?:[?-~]++ *+(?:\n\s*+|\Z))++\Z)"
    ),
}
_FOREIGN = re.compile(
    r'\A\s*+(?:(?P<JSON>[{\[]\s*["{\[])|(?P<HTML><!doctype|<html)|(?P<Pajek>\*(?:vertices|network))'
    r'|(?P<DOT>(?:strict )?(?:di)?graph[\w" ]*+\s*\{)|(?P<PDF>%PDF))',
    re.I,
)


def detect_format(source: Source, suffix: str) -> str:
    if foreign := _FOREIGN.match(source.head):
        formats = ", ".join(name for name in INPUT_FORMATS if not name.endswith("header"))
        raise source.error(1, f"{foreign.lastgroup} is not read; the formats are {formats}")
    for name, signature in _SIGNATURES.items():
        if signature.search(source.head):
            return name
    top = [cells for _, cells in islice(numbered.words(source, COMMENT_MARKS), _SAMPLE)]
    if any(map(named_columns, top)):
        return "edgelist"
    by_name = FORMAT_OF_SUFFIX.get(suffix)
    if any(map(numbered.all_whole, top)) and _has_size(source):
        bannerless = by_name == "matrix-market" and len(top[0]) == 3 and numbered.all_whole(top[0])
        return "matrix-market" if bannerless else "benchmark"
    return by_name if by_name and any(len(cells) != 2 for cells in top) else "edgelist"


def _has_size(source: Source) -> bool:
    """Whether the first row of numbers gives the graph's size and is not an edge."""
    (line, cells), *edges = islice(benchmark.from_size_line(source), _SAMPLE)
    widths = [len(cells) for _, cells in edges]
    if not all(numbered.all_whole(cells[:2]) for _, cells in edges[:1]) or len(cells) > 3:
        return False
    if len(cells) == 1:
        return 1 not in widths[:1] and _is_vertex_count(source, (line, cells))
    if len(cells) == 3:
        square = cells[0] == cells[1] not in ("0", "1") and _within(edges, cells[0])
        return square or widths.count(2) > widths.count(3)
    if not edges or not _within(edges, cells[0]):
        return False
    if min(widths) > 2:
        return True
    return _is_size_not_edge(source, (line, cells))


def _is_vertex_count(source: Source, row: Row) -> bool:
    """A lone number that no vertex reaches could also count the edges, or be a year."""
    line, (vertices,) = row
    n, (found, largest) = float(vertices), _edges_and_largest_vertex(source)
    if found and largest + 1 < n <= limits.MAX_VERTICES and (n == found or n > 2 * largest + 2):
        raise source.error(
            line,
            f"is {vertices:.20} the number of vertices? If so say --input-format benchmark; "
            "if not, put # before it",
        )
    return True


def _is_size_not_edge(source: Source, row: Row) -> bool:
    """Two numbers, the first no smaller than any vertex, may be `n m` or an edge."""
    line, (vertices, edges) = row
    n, m = float(vertices), float(edges)
    found, largest = _edges_and_largest_vertex(source)
    if largest > n:
        return False
    if m == found and m > n + 1:
        return True
    if m == found or n + 1 < m <= n * (n - 1) // 2:
        raise source.error(
            line,
            f"is '{vertices:.20} {edges:.20}' the numbers of vertices and edges, or an edge? "
            "Say which with --input-format benchmark or edgelist",
        )
    return False


def _edges_and_largest_vertex(source: Source) -> tuple[int, int]:
    rows = islice(benchmark.from_size_line(source), 1, None)
    larger_ends = [max(integer(cell) or 0 for cell in cells[:2]) for _, cells in rows]
    return len(larger_ends), max(larger_ends, default=0)


def _within(edges: list[Row], vertices: str) -> bool:
    n = float(vertices)
    return all(0 <= (integer(cell) or 0) <= n for _, cells in edges for cell in cells[:2])

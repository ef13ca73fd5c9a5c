"""The marks by which a file shows its format, also one that we know but do not read."""

import re
from itertools import islice

from cabp_instances.formats.detect.shapes import SAMPLE
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.parsers.markup.dot import COMMENT, STRING
from cabp_instances.formats.parsers.matrices import harwell_boeing, matrix_market
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import integer

_GAP = r'[ \t,;|"]'
# Python before 3.11.5 gets `(?:…)*+` wrong, so a group is repeated as `(?>(?:…)*)`.
_BLANK = rf"(?>(?:\s++|{COMMENT})*)"
_COMMENTS = r"\A(?>(?:\s*+[%#].*+)*)\s*+"
_PROLOGUE = (
    r"\A(?>(?:\s*+(?:<\?[^>]*+>|<!--[\s\S]*?-->"
    r"|<!DOCTYPE[^>\[]*+(?:\[[^\]]*+\]\s*+)?>))*)\s*+"
)
_WEIGHTS = r"(?:un|(?:multi)?(?:pos)?)weighted|positive|(?:multi)?signed|dynamic"

_SIGNATURES = {
    "matrix-market": matrix_market.BANNER,
    "gexf": re.compile(_PROLOGUE + r"<(?:\w+:)?gexf\b"),
    "graphml": re.compile(r"\A\s*<(?:\?xml|!--|!DOCTYPE (?:graphml|gexf)|(?:\w+:)?graphml)"),
    "json": re.compile(r'\A\s*+[{\[]\s*+["{\[]'),
    "dot": re.compile(
        rf"\A{_BLANK}(?:strict\s++)?(?:di)?graph\b{_BLANK}(?:{STRING}|[^\s{{]*+){_BLANK}\{{"
        r"(?!'|\}[ \t]*+\n\s*+\S)",  # not an edge at "graph" with networkx's attributes
        re.I,
    ),
    "pajek": re.compile(
        r"^[ \t]*+\*[ \t]*+vertices[ \t]++\d|\A\s*+\*(?:vertices|network)", re.I | re.M
    ),
    "dl": re.compile(
        _COMMENTS
        + r"dl[\s,]++(?:n[rcm]?|format)(?:\s*+=|[ \t]++\d++[\s,]++(?:format|labels|data|diag))",
        re.I,
    ),
    "gml": re.compile(r'(?:^|")[ \t]*+graph\s*+\[', re.I | re.M),
    "harwell-boeing": re.compile(harwell_boeing.TYPE_LINE.pattern + r"\s*\(", re.I | re.M),
    "dimacs": re.compile(
        rf"^{_GAP}*+p{_GAP}++(?:edges?|col|clq|sp|tw|td|ds|max|min|asn|w?cnf)(?:{_GAP}++\d+){{2}}"
        rf"|\A(?>(?:\s*+(?:c\b|[#%]).*+)*)\s*+p{_GAP}++[a-z][\w-]*+(?:{_GAP}++\d++){{2,4}}{_GAP}*+$"
        r"|\A(?>(?:c\b.*\n)*)(?:e \d+ \d+\s*+){2}",
        re.I | re.M,
    ),
    "konect": re.compile(
        r'^[ \t"]*+%[ \t]*+(?:bip\b'
        rf"|a?sym(?:[ \t]++(?:{_WEIGHTS}))?{_GAP}*+\n"
        rf"(?>(?:\s*+%.*+){{0,99}})\s*+\d++{_GAP}++\d)",
        re.I | re.M,
    ),
    "benchmark": re.compile(r"^\W{0,9}Nombre\W+del\W+problema", re.I | re.M),
    "sparse6": re.compile(r"\A\s*+(?:>>sparse6<<|:[?-~]++[ \t]*+(?:\n\s*+(?::|\Z)|\Z))"),
    "graph6": re.compile(
        r"\A\s*+(?:>>\w+6<<|(?=.*[?@\[-`{-~]|[A-Z])(?>(?:[?-~]++ *+(?:\n\s*+|\Z))+)\Z)"
    ),
}
_FOREIGN = re.compile(
    r"\A\s*+(?:(?P<HTML><!doctype html|<html)|(?P<PDF>%PDF)|(?P<GDF>nodedef>)|(?P<Tulip>\(tlp\b)"
    r"|(?P<SteinLib>33D32945))"
    r"|^(?:(?P<LEDA>LEDA\.GRAPH)|(?P<TSPLIB>(?:EDGE_DATA|EDGE_WEIGHT|NODE_COORD)_SECTION)"
    r"|(?P<STP>SECTION Graph))[ \t]*+$",
    re.I | re.M,
)
_GEODA = "GeoDa's GAL and GWT are not read; in Python, pass libpysal.io.open(PATH).read()"
_REWRITE = "are not read; write an edge a line, below the comment '# vertices: N'"
_MARKS = {
    _GEODA: (
        r"\A\s*+0 ++\d++ ++[^\d\s{]\S*+(?: ++\S++){1,9} *+\n"
        r"\s*+\S++ ++(?:\S++ ++)?[\d-]\S*+[ \t]*+$"
    ),
    f"MiniZinc data {_REWRITE}": r"^ *+\w++ *+=\s*+(?:\[\||array\dd|[\[{][^;=]*+;)",
    f"AMPL data {_REWRITE}": r"^(?:param|set)\b[^=\n]*:=",
    f"logic facts {_REWRITE}": r"^[ \t]*+[a-z]\w*+\([^()\n]*+\)[ \t]*+\.(?!\w)",
}


def signed_format(source: Source) -> str | None:
    if foreign := _FOREIGN.search(source.head):
        line = source.line_at(foreign.end())
        raise source.error(line, f"{foreign.lastgroup} is not read; --help lists the formats")
    return next((name for name, mark in _SIGNATURES.items() if mark.search(source.head)), None)


def refuse_unread(source: Source) -> None:
    """Each of these formats would pass for an edge list of another graph."""
    for refusal, mark in _MARKS.items():
        if found := re.search(mark, source.head, re.M):
            raise source.error(source.line_at(found.start()), refusal)
    top = list(islice(numbered.words(source.with_long_lines()), SAMPLE))
    rows = [cells for _, cells in top]
    if _is_gal(rows):
        raise source.error(top[0][0], _GEODA)
    if (_are_counted(rows) or _are_counted(rows[1:])) and not source.columns:
        advice = "remove the counts to get an adjacency list"
        raise source.error(top[0][0], f"rows of vertex, count, neighbours are not read; {advice}")


def _is_gal(rows: list[list[str]]) -> bool:
    """Below the number of vertices, a row `vertex count` and a row of so many neighbours."""
    if len(rows) < 5 or not (len(rows[0]) == 1 or (len(rows[0]) > 1 and rows[0][0] == "0")):
        return False
    below, vertices = iter(rows[1:]), set()
    for cells in below:
        if len(cells) != 2 or (count := integer(cells[1])) is None or cells[0] in vertices:
            return False
        if count and (neighbours := next(below, None)) and len(neighbours) != count:
            return False
        vertices.add(cells[0])
    return len(rows) == SAMPLE or len(vertices) == integer(rows[0][:2][-1])


def _are_counted(rows: list[list[str]]) -> bool:
    """As INLA writes a graph. Only two neighbours in some row tell it from weighted edges."""
    counted = all(len(cells) > 1 and integer(cells[1]) == len(cells) - 2 for cells in rows)
    is_wide = len(rows) > 2 and any(len(cells) > 3 for cells in rows)
    firsts, lasts = ({cells[place] for cells in rows} for place in (0, -1))
    return counted and is_wide and len(firsts) == len(rows) and len(lasts) > 1

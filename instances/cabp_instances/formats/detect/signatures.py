"""The marks by which a file names its own format."""

import re

from cabp_instances.formats.parsers.markup.dot import COMMENT, STRING
from cabp_instances.formats.parsers.matrices import harwell_boeing, matrix_market
from cabp_instances.formats.source import Source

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


def signed_format(source: Source) -> str | None:
    if foreign := _FOREIGN.search(source.head):
        line = source.head.count("\n", 0, foreign.end()) + 1
        raise source.error(line, f"{foreign.lastgroup} is not read; --help lists the formats")
    return next((name for name, mark in _SIGNATURES.items() if mark.search(source.head)), None)

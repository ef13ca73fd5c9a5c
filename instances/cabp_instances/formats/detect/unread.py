"""Formats that we know but do not read. Each would pass for an edge list of another graph."""

import re
from itertools import islice

from cabp_instances.formats.detect.shapes import SAMPLE
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import integer

_GEODA = "GeoDa's GAL and GWT are not read; in Python, pass libpysal.io.open(PATH).read()"
_REWRITE = "are not read; write an edge a line, below the comment '# vertices: N'"
_MARKS = {
    _GEODA: r"\A\s*+0 ++\d++ ++[^\d\s]\S*+(?: ++\S++){1,9} *+\n\s*+\S++ ++(?:\S++ ++)?[\d-]",
    f"MiniZinc data {_REWRITE}": r"^ *+\w++ *+=\s*+(?:\[\||array\dd|[\[{][^;=]*+;)",
    f"AMPL data {_REWRITE}": r"^(?:param|set)\b[^=\n]*:=",
    f"logic facts {_REWRITE}": r"^[ \t]*+[a-z]\w*+\([^()\n]*+\)[ \t]*+\.(?!\w)",
}


def refuse_unread(source: Source) -> None:
    for refusal, mark in _MARKS.items():
        if found := re.search(mark, source.head, re.M):
            raise source.error(source.head.count("\n", 0, found.start()) + 1, refusal)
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

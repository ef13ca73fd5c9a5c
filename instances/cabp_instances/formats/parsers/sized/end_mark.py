"""The line with which some programs end a list of edges: `-1 -1`, `0 0` or `EOF`."""

import re
from collections import deque
from typing import NamedTuple

from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import is_comment

_MARK = re.compile(r'[\s,;|"]*+(?:(?:-1|(0))(?:[\s,;|"]++(?:-1|0)){0,2}|EOF|END)[\s,;|"]*+', re.I)
_EDGE_AT_ZERO = re.compile(r"\W*?(?:-1\W+?0|0\W+?-1)\b")
_NEGATIVE = re.compile(r'(?:[\s,;|"]*+[^\s,;|"]++)??[\s,;|"]*+-\d')


class EndMark(NamedTuple):
    line: int
    text: str
    is_sure: bool
    """`0 0` could as well be a self-loop."""

    @property
    def remark(self) -> str:
        return f"took line {self.line} ({quoted(self.text)}) for the end of the list"


def end_mark(source: Source) -> EndMark | None:
    tail = "".join(deque(source.chunks(), maxlen=2)).replace("\x1a", "")
    if not any(map(_MARK.fullmatch, tail.split("\n"))):  # saves most files a pass by lines
        return None
    content = (row for row in source.lines() if row[1].strip(' \t,;|"')[:1] not in ("", "#", "%"))
    for line, text in deque(content, maxlen=1):
        if (mark := _MARK.fullmatch(text)) and not _EDGE_AT_ZERO.match(text):
            above = (text for _, text in source.before(line).lines() if "-" in text)
            if not any(_NEGATIVE.match(each) for each in above if not is_comment(each.strip())):
                return EndMark(line, text.strip(), is_sure=not mark[1])
    return None

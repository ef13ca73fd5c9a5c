"""The tables as a LaTeX document that pdflatex compiles. Each `table` can be pasted by itself."""

import string
import unicodedata
from collections.abc import Iterator, Sequence

from cabp_compare.tables.contents import PUBLISHED
from cabp_compare.tables.table import Cell, Column, Table
from cabp_core.terminal import printable

_ROWS_A_PAGE = 44
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{booktabs,graphicx}
\begin{document}"""
_SIGNS = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "[": "{[}",  # or it would be an argument of the line break before it
    "*": "{*}",
    "–": "--",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def latex_document(verdicts: Sequence[str], tables: Sequence[Table], notes: Sequence[str]) -> str:
    lines = [_PREAMBLE, *(rf"\noindent {_escape(verdict)}\par" for verdict in verdicts)]
    for table in tables:
        for start in range(0, max(1, len(table.rows)), _ROWS_A_PAGE):
            lines += _page(table, start)
    lines += [r"\begin{itemize}\small\raggedright", *(rf"\item {_escape(note)}" for note in notes)]
    return "\n".join([*lines, r"\end{itemize}", r"\end{document}", ""])


def _page(table: Table, start: int) -> Iterator[str]:
    yield r"\begin{table}[htbp]\centering\small\setlength{\tabcolsep}{5pt}"
    yield rf"\caption{{{_escape(table.title)}{' (continued)' if start else ''}}}\smallskip"
    yield r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield rf"\begin{{tabular}}{{l{'r' * (len(table.columns) - 1)}}}"
    yield r"\toprule"
    yield from _headings(table)
    yield r"\midrule"
    yield from map(_row, table.rows[start : start + _ROWS_A_PAGE])
    if table.totals and start + _ROWS_A_PAGE >= len(table.rows):
        yield r"\midrule"
        yield from map(_row, table.totals)
    yield from (r"\bottomrule", r"\end{tabular}}", r"\end{table}")
    if len(table.rows) > _ROWS_A_PAGE // 4:
        yield r"\clearpage"  # LaTeX can hold only so many floats back


def _headings(table: Table) -> Iterator[str]:
    if len(table.groups) > 1:
        yield _line([rf"\multicolumn{{{size}}}{{c}}{{{group}}}" for group, size in table.groups])
        last = 0
        for group, size in table.groups:
            last += size
            if group:
                yield rf"\cmidrule(lr){{{last - size + 1}-{last}}}"
    yield _line([_title(column) for column in table.columns])
    if any(column.subtitle for column in table.columns):
        yield _line([_escape(column.subtitle) for column in table.columns])


def _title(column: Column) -> str:
    """A published method's name is broken at its hyphen, or it would be the widest thing there."""
    if column.group == PUBLISHED and "-" in column.title:
        return r"\shortstack[r]{" + column.title.replace("-", r"-\\") + "}"
    if len(column.lines) > 1:
        return r"\shortstack[r]{" + r"\\".join(map(_escape, column.lines)) + "}"
    return _escape(column.title)


def _row(cells: Sequence[Cell]) -> str:
    return _line([_escape(cells[0].text), *map(_figure, cells[1:])])


def _figure(cell: Cell) -> str:
    """The star hangs to the right, so that the digits line up."""
    text = _escape(cell.text) + (rf"\rlap{{{cell.mark}}}" if cell.mark else "")
    text = rf"\textbf{{{text}}}" if cell.best else text
    return rf"{text}\enspace{{\scriptsize({_escape(cell.spread)})}}" if cell.spread else text


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escape(text: str) -> str:
    pieces = printable(text).split("-")  # two hyphens would become a dash
    escaped = ["".join(map(_letter, unicodedata.normalize("NFC", piece))) for piece in pieces]
    return "-".join(piece or "{}" for piece in escaped) if text else ""


def _letter(letter: str) -> str:
    """What pdflatex has no glyph for is written as its code point."""
    if letter in _SIGNS or letter.isascii():
        return _SIGNS.get(letter, letter)
    parts = unicodedata.normalize("NFD", letter)
    if parts[0] in string.ascii_letters and parts[1:] in _ACCENTS:
        return rf"\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(letter):04X}]"

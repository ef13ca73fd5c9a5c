"""The tables in GitHub's Markdown."""

import re
from collections.abc import Sequence

from cabp_compare.tables.contents import PUBLISHED
from cabp_compare.tables.table import Cell, Column, Table
from cabp_core.terminal import printable

# Markup, an underscore at the edge of a word, and what would become a link, a mention or an emoji.
_ACTIVE = re.compile(r"[\\`*\[\]<>|&~$@]|(?<!\w)_+|_+(?!\w)|:(?=/|[a-z_]+:)|(?<=www)\.|#(?=\d)")


def markdown_document(
    verdicts: Sequence[str], tables: Sequence[Table], notes: Sequence[str]
) -> str:
    parts = ["# Cyclic antibandwidth: comparison", *map(_escape, verdicts)]
    parts += [*map(_table, tables), "## Notes"]
    return "\n\n".join([*parts, "\n".join(f"- {_escape(note)}" for note in notes)]) + "\n"


def _table(table: Table) -> str:
    lines = [
        [_heading(column) for column in table.columns],
        [":--", *["--:"] * (len(table.columns) - 1)],
        *([_cell(cell) for cell in row] for row in [*table.rows, *table.totals]),
    ]
    rows = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([f"## {_escape(table.title)}", "", *rows])


def _heading(column: Column) -> str:
    details = [*filter(None, [PUBLISHED if column.group == PUBLISHED else "", column.subtitle])]
    return _escape(f"{column.title} ({', '.join(details)})" if details else column.title)


def _cell(cell: Cell) -> str:
    text = _escape(cell.text + cell.tail)
    return f"**{text}**" if cell.best else text


def _escape(text: str) -> str:
    return _ACTIVE.sub(lambda found: "".join(f"\\{sign}" for sign in found[0]), printable(text))

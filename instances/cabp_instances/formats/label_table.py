"""The vertex,label table: ours, which round-trips any name, and other programs'."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import text_names
from cabp_core.output import write_text
from cabp_core.problem import LabelSet
from cabp_instances.formats.edge_list.candidates import SAMPLE, Columns
from cabp_instances.formats.edge_list.columns import is_index
from cabp_instances.formats.edge_list.ends import QUOTED_ROW_NUMBER
from cabp_instances.formats.edge_list.header import Preamble
from cabp_instances.formats.source import Source, open_source, quoted
from cabp_instances.formats.table import (
    MISSING,
    MOST_TITLES,
    Row,
    integer,
    is_number,
    is_series,
    rows,
)

_VERTEX_COLUMN = re.compile(r"(vertex|node)[ _]?(id|name)?|name|v", re.I)
_LABEL_COLUMN = re.compile(r"label(s|l?ing)?|pos(ition)?|slot", re.I)
_LABELS = re.compile(r"-?\d[\d\s,;.eE+-]*")
_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,10}", re.ASCII)
_NOT_TEXT = re.compile(r"""[=+\-@'"#%/\s]|[\d.,/:eE%+\- ]*\d[\d.,/:eE%+\- ]*$|$""")
"""A spreadsheet would take these for a formula, number or date, or a reader for a comment."""
_ESCAPE = re.compile(r"\\u\{(10[0-9a-f]{4}|[0-9a-f]{1,5})\}")


def write_label_table(path: str | Path, labeling: Mapping[Any, int]) -> None:
    """Write a CSV file with the columns vertex and label."""
    text = io.StringIO()
    plain = csv.writer(text, lineterminator="\n")
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    plain.writerow(["vertex", "label"])
    for name, label in zip(text_names(tuple(labeling)), labeling.values(), strict=True):
        cell = _cell(name)
        (quoting if re.search(r"[;| ]", cell) else plain).writerow([cell, int(label)])
    # Excel reads UTF-8 only after a byte-order mark, which trips other programs when needless.
    write_text(Path(path), ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue())


def read_label_table(path: str | Path) -> dict[str, int]:
    """Each vertex name's label. Several vertices may have the same one."""
    source, labels = open_source(path), dict[str, int]()
    for line, name, cells in _entries(source, is_single=True):
        if len(cells) != 1:
            raise source.error(line, "expected a vertex and its label, or a header that names them")
        if (label := integer(cells[0])) is None:
            raise source.error(line, f"the label {quoted(cells[0])} is not a whole number")
        if name in labels:
            raise VerificationError(f"{source.name}, line {line}: vertex {name!r} is listed twice")
        labels[name] = label
        source.check_size(line, vertices=len(labels))
    if not labels:
        raise InputError(f"{source.name}: found no rows of a vertex and its label")
    return labels


def read_label_sets(path: str | Path) -> list[tuple[str, LabelSet]]:
    """Rows of a vertex name and its labels, such as 1..2,5. A row without labels is left out."""
    source, found = open_source(path), []
    for line, name, cells in _entries(source, is_single=False):
        if not cells and "=" in name:
            raise source.error(line, "expected a vertex and its labels in two columns")
        words = (cell if (label := integer(cell)) is None else str(label) for cell in cells)
        try:
            labels = LabelSet.of(",".join(word for word in words if word not in MISSING))
        except InputError as error:
            raise source.error(line, str(error)) from None
        found += [(name, labels)] if labels else []
    if not found:
        raise InputError(f"{source.name}: found no rows of a vertex and its labels")
    return found


def _entries(source: Source, is_single: bool) -> Iterator[tuple[int, str, list[str]]]:
    """Each row's line, its vertex, and the cells that should hold its labels."""
    preamble = _preamble(list(islice(rows(source), MOST_TITLES)), is_single)
    line, header = preamble.header or (1, [])
    sample = [cells for _, cells in islice(preamble.body(source), SAMPLE)]
    table = Columns([], sample)
    able = {c for c, values in enumerate(table.values) if any(map(_LABELS.fullmatch, values))}
    if header and {*map(len, sample)} == {len(header) + 1}:
        is_counted = is_series(table.cells[0]) and (is_single or 1 not in able)
        if is_counted or QUOTED_ROW_NUMBER.search(source.head):
            header = ["", *header]  # R leaves out the cell above the numbers of the rows
    vertices = [c for c, cell in enumerate(header) if _VERTEX_COLUMN.fullmatch(cell)]
    named = [c for c, cell in enumerate(header) if _LABEL_COLUMN.fullmatch(cell)]
    if len(header) > 2:
        others = [c for c, cell in enumerate(header) if c or not is_index(cell)]
        named = [c for c in named if c in able] or named
        vertex = (vertices or [c for c in others if c not in named] or [0])[0]
        if len(places := {*named} or able.intersection(others) - {vertex}) != 1:
            raise source.error(line, "which columns are meant? Call them vertex and label")
        skipped = {*range(len(header))} - places
    else:  # Labels may fill further cells, but a column of words there is a note.
        vertex = -1 if vertices == [1] or named == [0] else 0
        skipped = {c for c in range(2, len(table.values)) if c not in able and not vertex}
    for line, cells in preamble.body(source):
        place = vertex if vertex >= 0 else len(cells) - 1
        if 2 < len(header) < len(cells):
            raise source.error(line, 'more cells than the header has; write labels as "1,2"')
        if not MISSING.issuperset(cells):  # A row of units has no values.
            own = [cell for c, cell in enumerate(cells) if c not in skipped and c != place]
            yield line, name_in("".join(cells[place : place + 1])), own


def _preamble(top: list[Row], is_single: bool) -> Preamble:
    """The header names both columns, or else is the row of words above the first label."""
    for index, (_, cells) in enumerate(top):
        is_named = all(any(map(kind.fullmatch, cells)) for kind in (_VERTEX_COLUMN, _LABEL_COLUMN))
        if is_named and not any(map(is_number, cells)):
            return Preamble(top[:index], top[index])
    for index, (_, cells) in enumerate(top):
        if any(map(_LABELS.fullmatch, cells[1:])) and cells[0]:
            return Preamble(top[:index])
        is_last = any(is_number(cell) for _, below in top[index + 1 : index + 2] for cell in below)
        # A skipped vertex shows in a labeling, but a skipped demand would be lost.
        if cells[1:] and (is_last or (not is_single and len(cells) == len(top[-1][1]))):
            return Preamble(top[:index], top[index])
    return Preamble([])


def _cell(name: str) -> str:
    """The name, or an apostrophe (a spreadsheet's mark of text) and the name with escapes."""
    harmless = name.isprintable() and name == name.strip() and not _NOT_TEXT.match(name)
    if harmless or _PLAIN_INTEGER.fullmatch(name):
        return name
    last = len(name) - 1
    return "'" + "".join(
        c if c.isprintable() and c != "\\" and (i, c) != (last, " ") else f"\\u{{{ord(c):x}}}"
        for i, c in enumerate(name)
    )


def name_in(cell: str) -> str:
    """Undo the escapes of a name that one of our own tables holds."""
    name = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell[1:])
    return name if cell.startswith("'") and _cell(name) == cell else cell

"""The vertex,label table: ours, which round-trips any name, and other programs'."""

import csv
import io
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import text_names
from cabp_core.output import write_text
from cabp_core.problem import LabelSet
from cabp_instances.formats.source import Source, open_source, quoted
from cabp_instances.formats.table import MOST_TITLES, Row, integer, is_number, rows

_VERTEX_COLUMN = re.compile(r"(vertex|node)[ _]?(id|name)?|name|v", re.I)
_LABEL_COLUMN = re.compile(r"label(s|l?ing)?|pos(ition)?|slot", re.I)
_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,10}", re.ASCII)
_NOT_TEXT = re.compile(r"""[=+\-@'"#%/\s]|[\d.,/:eE%+\- ]*\d[\d.,/:eE%+\- ]*$|$""")
"""What a spreadsheet would take for a formula, number or date, or a reader for a comment."""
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
    """Each vertex name's label, from a table with any common separator and an optional header."""
    source = open_source(path)
    headers = (
        (index + 1, named)
        for index, (_, cells) in enumerate(islice(rows(source), MOST_TITLES))
        if not any(map(is_number, cells)) and (named := _named_columns(cells))
    )
    start, columns = next(headers, (0, None))
    labels: dict[str, int] = {}
    for line, cells in islice(rows(source), start, None):
        if not (labels or columns or any(map(is_number, cells[1:]))):
            continue  # a title, or a header in other words
        name, label = _entry(source, (line, cells), columns)
        if name in labels:
            raise VerificationError(f"{source.name}, line {line}: vertex {name!r} is listed twice")
        labels[name] = label
        source.check_size(line, vertices=len(labels))
    if not labels:
        raise InputError(f"{source.name}: found no rows of a vertex and its label")
    return labels


def read_label_sets(path: str | Path) -> list[tuple[str, LabelSet]]:
    """Rows of a vertex name and its labels, such as 1..2,5. A row without labels is left out."""
    source = open_source(path)
    table = list(rows(source))
    vertex, found = 0, []
    if table and len(header := table[0][1]) > 1 and not re.search(r"\d", header[1]):
        if len(header) > 2:  # further cells are read as labels, which these may not be
            raise source.error(table[0][0], "expected two columns: a vertex and its labels")
        vertex = (_named_columns(header) or (0, 1))[0]
        del table[0]
    for line, cells in table:
        if len(cells) > 1:
            name = cells.pop(-vertex)
            words = (cell if (label := integer(cell)) is None else str(label) for cell in cells)
            try:
                labels = LabelSet.of(",".join(words))
            except InputError as error:
                raise source.error(line, str(error)) from None
            found += [(_name(name), labels)] if labels else []
        elif "=" in cells[0]:
            raise source.error(line, "expected a vertex and its labels in two columns")
    if not found:
        raise InputError(f"{source.name}: found no rows of a vertex and its labels")
    return found


def _named_columns(header: list[str]) -> tuple[int, int] | None:
    vertex = [i for i, cell in enumerate(header) if _VERTEX_COLUMN.fullmatch(cell)]
    label = [i for i, cell in enumerate(header) if _LABEL_COLUMN.fullmatch(cell)]
    if len(header) == 2 and (vertex == [1] or label == [0]):
        return 1, 0
    return (vertex[0], label[0]) if vertex and label else None


def _entry(source: Source, row: Row, columns: tuple[int, int] | None) -> tuple[str, int]:
    line, cells = row
    vertex, label = columns or (0, 1)
    if len(cells) <= max(vertex, label) or (len(cells) > 2 and not columns):
        raise source.error(line, "expected a vertex and its label, or a header that names them")
    number = integer(cells[label])
    if number is None:
        raise source.error(line, f"the label {quoted(cells[label])} is not a whole number")
    return _name(cells[vertex]), number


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


def _name(cell: str) -> str:
    name = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell[1:])
    return name if cell.startswith("'") and _cell(name) == cell else cell

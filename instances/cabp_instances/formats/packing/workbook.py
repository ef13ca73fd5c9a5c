"""A sheet of an .xlsx workbook as CSV.

openpyxl streams the rows, so reading stops at a limit; calamine first allocates the whole
rectangle between the outermost cells.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.packing.archive import NO_GRAPH, Member, listed, printable, several
from cabp_instances.formats.values import int_if_whole

_NEEDS_QUOTES = re.compile(r'[\s,;|"]|^[%/]|^#(?![A-Z/0]+[!?]?$)')
_NOTES = re.compile(r"notes?|info|about|legend|description|metadata", re.I)


def is_workbook(files: dict[str, Member]) -> bool:
    return "[Content_Types].xml" in files or {"mimetype", "content.xml"} <= files.keys()


def read_sheet(name: str, files: dict[str, Member], wanted: str | None) -> tuple[str, bytes]:
    """The title and the text of the wanted sheet, or of the only one that could be a graph."""
    if "xl/workbook.xml" not in files:
        raise InputError(f"{name}: an office document, but no .xlsx workbook; save it as one")
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError(f"{name}: reading .xlsx needs openpyxl: pip install openpyxl") from None
    checked = _checked(name, files)
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            book = load_workbook(checked, read_only=True, data_only=True, keep_links=False)
            sheets = {printable(sheet.title): sheet for sheet in book.worksheets}
            title = wanted or _only_graph(name, sheets)
            if title not in sheets:
                raise InputError(f"{name}: has no sheet {wanted!r}, but {listed(list(sheets))}")
            return title, _as_csv(name, sheets[title])
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever a damaged part makes its parsers raise.
        raise InputError(f"{name}: the workbook is damaged") from None


def _checked(name: str, files: dict[str, Member]) -> io.BytesIO:
    """The workbook packed anew from parts that are within the limit and declare no entities."""
    limits.check_bytes(name, sum(member.size for member in files.values()))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, member in files.items():
            data = member.read()
            if b"<!ENTITY" in data.replace(b"\0", b""):
                raise InputError(f"{name}: XML entities are not read")
            archive.writestr(path, data)
    return packed


def _only_graph(name: str, sheets: dict[str, Any]) -> str:
    filled = [title for title, sheet in sheets.items() if any(map(any, _rows(name, sheet)))]
    if not filled:
        raise InputError(f"{name}: the workbook is empty")
    visible = (title for title in filled if sheets[title].sheet_state == "visible")
    likely = [t for t in visible if not (NO_GRAPH.search(t) or _NOTES.fullmatch(t))] or filled
    if len(likely) > 1:
        raise several(name, "sheets", likely)
    return likely[0]


def _rows(name: str, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Writers declare them wrongly.
    cells = 0
    for count, row in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(row)
        if count > limits.MAX_LINES or cells > limits.MAX_CELLS:
            limit = f"{limits.MAX_LINES:,} rows or {limits.MAX_CELLS:,} cells"
            raise InputError(f"{name}: over the limit of {limit}")
        yield ["" if value is None else _text(value) for value in row]


def _text(value: object) -> str:
    return " ".join(str(int_if_whole(value)).splitlines()).strip()


def _as_csv(name: str, sheet: Any) -> bytes:
    text = io.BytesIO()
    for row in _rows(name, sheet):
        # A lone cell stays bare: it is a title, a comment, or a line of text that was pasted in.
        bare = not any(row[1:])
        for column, cell in enumerate(row[:1] if bare else row):
            if cell and not bare and _NEEDS_QUOTES.search(cell):
                cell = '"' + cell.replace('"', '""') + '"'
            text.write((f",{cell}" if column else cell).encode(errors="replace"))
            limits.check_bytes(name, text.tell())
        text.write(b"\n")
    return text.getvalue()

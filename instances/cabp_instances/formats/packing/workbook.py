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
from cabp_instances.formats.packing.archive import Member, is_no_graph, listed, several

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
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(checked, read_only=True, data_only=True, keep_links=False)
            sheet = _choose(name, book.worksheets, wanted)
            return _title(sheet), _as_csv(name, sheet)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever a damaged part makes its parsers raise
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


def _choose(name: str, sheets: list[Any], wanted: str | None) -> Any:
    by_title = {_title(sheet): sheet for sheet in sheets}
    if wanted:
        if wanted not in by_title:
            raise InputError(f"{name}: has no sheet {wanted!r}, but {listed(list(by_title))}")
        return by_title[wanted]
    filled = [title for title, sheet in by_title.items() if any(map(any, _rows(name, sheet)))]
    likely = [
        title
        for title in filled
        if by_title[title].sheet_state == "visible"
        and not (is_no_graph(title) or _NOTES.fullmatch(title))
    ] or filled
    if not likely:
        raise InputError(f"{name}: the workbook is empty")
    if len(likely) > 1:
        raise several(name, "sheets", likely)
    return by_title[likely[0]]


def _title(sheet: Any) -> str:
    return "".join(c if c.isprintable() else "?" for c in sheet.title)


def _rows(name: str, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # writers declare them wrongly
    cells = 0
    for count, row in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(row)
        if count > limits.MAX_LINES or cells > limits.MAX_CELLS:
            raise InputError(
                f"{name}: over the limit of {limits.MAX_LINES:,} rows or {limits.MAX_CELLS:,} cells"
            )
        yield ["" if value is None else _text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return " ".join(str(value).splitlines()).strip()


def _as_csv(name: str, sheet: Any) -> bytes:
    text = io.BytesIO()
    for row in _rows(name, sheet):
        # A lone cell stays bare: it is a title, a comment, or a line of text that was pasted in.
        bare = not any(row[1:])
        for column, cell in enumerate(row[:1] if bare else row):
            if cell and not bare and _NEEDS_QUOTES.search(cell):
                cell = '"' + cell.replace('"', '""') + '"'
            text.write(("," * bool(column) + cell).encode(errors="replace"))
            limits.check_bytes(name, text.tell())
        text.write(b"\n")
    return text.getvalue()

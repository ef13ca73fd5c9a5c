"""Reading a graph from a file in any format."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Instance
from cabp_instances.formats.detect.choose import detect_format
from cabp_instances.formats.edge_list import parse as edge_list
from cabp_instances.formats.edge_list.columns import two_columns
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.names import FORMATS
from cabp_instances.formats.parsers.sized.benchmark import end_mark
from cabp_instances.formats.source import Notify, Source, open_source


def read_instance(
    source: str | Path,
    input_format: str | None = None,
    notify: Notify | None = None,
    columns: object = None,
) -> Instance:
    """The graph in a file, or on standard input for "-". `columns` are a table's two ends.

    `notify` is called once, with what was read and all that was dropped or assumed.
    """
    check_format(input_format)
    chosen = None if columns is None else two_columns(columns)
    return read_source(replace(open_source(source), columns=chosen), input_format, notify)


def check_format(input_format: str | None) -> None:
    if input_format is not None and input_format not in FORMATS:
        raise unknown_name("input format", input_format, FORMATS)


def read_source(source: Source, input_format: str | None, notify: Notify | None) -> Instance:
    if not source.data or source.data.isspace():
        raise source.error(1, "the file is empty")
    listing = _parse_as(input_format, source) if input_format else _parse_unknown(source)
    accented = (name for name in listing.vertices if isinstance(name, str) and not name.isascii())
    if any(accented) and source.is_legacy():
        listing = listing.noting("not UTF-8, so the names are spelt as in Windows-1252")
    return listing.to_instance(source.stem, source.name, notify)


def parse_sheet(source: Source) -> Listing:
    if not source.is_sheet:
        raise InputError(f"{source.name}: not an .xlsx workbook")
    return _parse_unknown(source)


def _parse_as(name: str, source: Source) -> Listing:
    if source.columns and not name.startswith(("edgelist", "benchmark", "xlsx", "json")):
        raise InputError(f"{source.name}: --columns applies only to a table of edges")
    module, _, function = FORMATS[name][0].partition(":")
    parse = getattr(import_module(f"{__package__}.{module}"), function or "parse")
    listing: Listing = parse(source)
    return replace(listing, read_as=listing.read_as or name)


def _parse_unknown(source: Source) -> Listing:
    detected = detect_format(source)
    if detected == "edgelist":
        if (mark := end_mark(source)) and mark.is_sure:
            listing = edge_list.parse(source.before(mark.line), trusted=False).noting(mark.remark)
        else:
            listing = edge_list.parse(source, trusted=False)
        return replace(listing, read_as=detected)
    try:
        return _parse_as(detected, source)
    except InputError as error:
        raise InputError(f"{error} (read as {detected}; --input-format names another)") from None

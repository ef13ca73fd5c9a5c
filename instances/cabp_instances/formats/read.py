"""Reading a graph from a file in any format."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Instance
from cabp_instances.formats.advice import with_tried_advice
from cabp_instances.formats.detect.choose import detect_format
from cabp_instances.formats.edge_list import parse as edge_list
from cabp_instances.formats.edge_list.columns import two_columns
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.names import FORMATS, WITHOUT_WEIGHTS
from cabp_instances.formats.options import ReadingError, ReadingOptions
from cabp_instances.formats.parsers.sized.benchmark import end_mark
from cabp_instances.formats.source import Notify, Source, open_source
from cabp_instances.formats.trial import FileTrial


def read_instance(
    path: str | Path, options: ReadingOptions | None = None, notify: Notify | None = None
) -> Instance:
    """The graph in a file, or on standard input for "-".

    `notify` is called once, with what was read and all that was dropped or assumed.
    """
    options = checked(options)
    return read_source(replace(open_source(path), options=options), notify)


def checked(options: ReadingOptions | None) -> ReadingOptions:
    """The options with a known format, and with any columns as a pair."""
    options = options or ReadingOptions()
    if options.input_format is not None and options.input_format not in FORMATS:
        raise unknown_name("input format", options.input_format, FORMATS)
    return replace(options, columns=two_columns(options.columns))


def no_table(name: object, options: ReadingOptions) -> ReadingError:
    message = f"{name}: columns apply only to a table of edges"
    return ReadingError(message, [replace(options, columns=None)])


def no_weights(problem: str, options: ReadingOptions) -> ReadingError:
    message = f"{problem}; give a table of edges that has a column of weights"
    return ReadingError(message, [replace(options, weighted=False)])


def read_source(source: Source, notify: Notify | None) -> Instance:
    try:
        return _parse(source).to_instance(source.stem, source.name, notify)
    except ReadingError as error:
        refusal = error.with_traceback(None)  # This frees what was read, before the next reading.
    raise with_tried_advice(refusal, source.options, FileTrial(source, _parse))


def _parse(source: Source) -> Listing:
    if not source.data or source.data.isspace():
        raise source.error(1, "the file is empty")
    input_format = source.options.input_format
    listing = _parse_as(input_format, source) if input_format else _parse_unknown(source)
    accented = (name for name in listing.vertices if isinstance(name, str) and not name.isascii())
    if any(accented) and source.is_legacy():
        listing = listing.noting("not UTF-8, so the names are spelt as in Windows-1252")
    return listing


def parse_sheet(source: Source) -> Listing:
    if not source.is_sheet:
        raise InputError(f"{source.name}: not an .xlsx workbook")
    return _parse_unknown(source)


def _parse_as(name: str, source: Source) -> Listing:
    if source.columns and not name.startswith(("edgelist", "benchmark", "xlsx", "json")):
        raise no_table(source.name, source.options)
    if source.options.weighted and name in WITHOUT_WEIGHTS:
        raise no_weights(f"{source.name}: weights cannot be read from {name}", source.options)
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
        raise ReadingError(f"{error} (read as {detected})", getattr(error, "advice", ())) from None

"""Reading a graph from a file in any format."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from cabp_core.errors import InputError, unknown_name
from cabp_core.graph import Instance
from cabp_instances.formats.detect import detect_format
from cabp_instances.formats.edge_list import parse as edge_list
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.names import FORMAT_OF_SUFFIX, PLAIN_SUFFIXES
from cabp_instances.formats.parsers import (
    benchmark,
    dimacs,
    gml,
    graph6,
    graphml,
    harwell_boeing,
    matrix_market,
)
from cabp_instances.formats.source import Notify, Source, open_source

_PARSERS: dict[str, Callable[[Source], Listing]] = {
    "benchmark": benchmark.parse,
    "edgelist": edge_list.parse,
    "edgelist-header": partial(edge_list.parse, has_header=True),
    "edgelist-noheader": partial(edge_list.parse, has_header=False),
    "matrix-market": matrix_market.parse,
    "harwell-boeing": harwell_boeing.parse,
    "dimacs": dimacs.parse,
    "graphml": graphml.parse,
    "gml": gml.parse,
    "graph6": graph6.parse,
    "sparse6": graph6.parse,
}


def read_instance(
    source: str | Path, input_format: str | None = None, notify: Notify | None = None
) -> Instance:
    """The graph in a file, or on standard input for "-".

    `notify` is called at most once, with all that was dropped or assumed.
    """
    check_format(input_format)
    return read_source(open_source(source), source, input_format, notify)


def check_format(input_format: str | None) -> None:
    if input_format is not None and input_format not in _PARSERS:
        raise unknown_name("input format", input_format, _PARSERS)


def read_source(
    text: Source, source: str | Path, input_format: str | None, notify: Notify | None
) -> Instance:
    if not text.data.strip():
        raise text.error(1, "the file is empty")
    path = Path(Path(source).name.lower().removesuffix(".gz"))
    listing = _PARSERS[input_format](text) if input_format else _parse_unknown(text, path.suffix)
    accented = (name for name in listing.vertices if isinstance(name, str) and not name.isascii())
    if any(accented) and text.is_legacy():
        remark = "not UTF-8, so the names are spelt as in Windows-1252"
        listing = replace(listing, remarks=(*listing.remarks, remark))
    return listing.to_instance(instance_name(source), text.name, notify)


def _parse_unknown(source: Source, suffix: str) -> Listing:
    detected = detect_format(source, suffix)
    if detected == "edgelist":
        return edge_list.parse(source, trusted=False)
    try:
        return _PARSERS[detected](source)
    except InputError as error:
        raise InputError(f"{error} (read as {detected}; --input-format names another)") from None


def instance_name(source: str | Path) -> str:
    path = Path("stdin" if str(source) == "-" else source)
    while path.suffix.lower() in (*FORMAT_OF_SUFFIX, *PLAIN_SUFFIXES):
        path = Path(path.stem)
    return path.name

"""Reading a refused file again, from memory, to see whether some options may be advised."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats.advice import Outcome, changes
from cabp_instances.formats.detect import unlikely
from cabp_instances.formats.detect.choose import detect_format
from cabp_instances.formats.detect.signatures import signed_format
from cabp_instances.formats.edge_list import parse as edge_list
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.source import Source

_LARGE = 1 << 20
"""A file of more bytes is tried on its start. More give exact sizes more often, but slower."""
_START = 4
"""The start is so many chunks of text."""
_HAS_HEADER = {"edgelist": None, "edgelist-header": True, "edgelist-noheader": False}
_LINE_BY_LINE = (None, *_HAS_HEADER, "adjlist", "sif", "lgl", "xlsx")
"""Any first lines of a file in these formats are a graph."""


class FileTrial:
    """The `Attempt` for a file. Its cost is that of one more reading at most, however large."""

    def __init__(self, source: Source, parse: Callable[[Source], Listing]) -> None:
        self._source, self._parse = source, parse
        self._was_read_whole = False

    def __call__(self, options: ReadingOptions, settled: frozenset[str]) -> Outcome:
        source, extent = replace(self._source, options=options, settled=settled), ""
        changed = changes(self._source.options, options)
        if len(source.data) > _LARGE:
            if not any(changed.values()):  # Without a flag, the reading checks itself.
                return Outcome()
            if (options.input_format or signed_format(source)) in _LINE_BY_LINE:
                source = _start_of(source)
                extent = f" in the first {source.line_ends:,} lines"
            elif self._was_read_whole:
                raise InputError("the file is too large to try them all")
            else:
                self._was_read_whole = True
        listing = self._parse(source)
        if changed.get("input_format") in _HAS_HEADER:
            _check_as_a_guess(source, listing)
        if changed.get("input_format") or changed.get("columns"):
            unlikely.check(source, listing)
        return Outcome(listing.to_instance(source.stem, source.name, None), extent)


def _start_of(source: Source) -> Source:
    text = "".join(islice(source.chunks(), _START))
    data = text[: text.rfind("\n") + 1].encode()
    return replace(source, data=data, encoding="utf-8", is_start=True)


def _check_as_a_guess(source: Source, listing: Listing) -> None:
    """Naming the format turns off every check, but it may answer only the question asked."""
    if (detected := detect_format(source)) != "edgelist":
        raise InputError(f"{source.name}: it looks like {detected}")
    guess = edge_list.parse(source, _HAS_HEADER[str(source.options.input_format)], trusted=False)
    if [*guess.vertices] != [*listing.vertices] or not np.array_equal(guess.ends, listing.ends):
        raise InputError(f"{source.name}: some cells would become vertices that seem to be none")

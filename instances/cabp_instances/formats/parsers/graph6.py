"""graph6, unpacked with NumPy: networkx visits all n² pairs in Python before any limit applies."""

import re

import numpy as np

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.source import Source

_GRAPH = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:>>graph6<<\s*)?(?:~~([?-~]{6})|~([?-~]{3})|([?-}]))([?-~]*)\s*"
)
_OFFSET = ord("?")
_BITS = 6


def parse(source: Source) -> Listing:
    data = source.data if source.encoding == "utf-8" else "".join(source.chunks()).encode()
    found = _GRAPH.match(data)
    if not found:
        raise source.error(1, "not graph6 (sparse6 and digraph6 are not read)")
    if found.end() < len(data):
        line = data.count(b"\n", 0, found.end()) + 1
        raise source.error(line, "expected the end: a graph6 file must hold exactly one graph")
    n = 0
    for byte in found[1] or found[2] or found[3]:
        n = n << _BITS | byte - _OFFSET
    source.check_size(1, vertices=n)
    pairs, length = n * (n - 1) // 2, found.end(4) - found.start(4)
    if length != (due := -(-pairs // _BITS)):
        raise source.error(1, f"graph6 for {n} vertices has {due} more characters, not {length}")
    sextets = np.frombuffer(data, np.uint8, length, found.start(4)) - _OFFSET
    source.check_size(1, edges=int(np.bitwise_count(sextets).sum()))

    used = np.flatnonzero(sextets)
    which, bit = np.nonzero(np.unpackbits(sextets[used, None], axis=1)[:, -_BITS:])
    places = used[which] * _BITS + bit
    if (places >= pairs).any():
        raise source.error(1, "not graph6: the padding bits are not zero")
    # The bits run down each column of the upper triangle.
    column_starts = np.arange(n) * (np.arange(n) - 1) // 2
    columns = np.searchsorted(column_starts, places, side="right") - 1
    return Listing(range(n), np.column_stack([places - column_starts[columns], columns]))

"""graph6 and sparse6. Read here because networkx visits all n² pairs before a limit applies."""

import re
from array import array
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cabp_core.errors import InputError
from cabp_core.graph import Graph
from cabp_instances.formats import limits
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.source import Source

HEADER = re.compile(rb"(?:\xef\xbb\xbf)?\s*+(?:>>(?:graph|sparse)6<<\s*+)?")
_CODE = re.compile(rb"(:?)(?:~~([?-~]{6})|~([?-~]{3})|([?-}]))([?-~]*+)")
_SHORT_SPARSE = re.compile(rb":[A-}][?-~]{1,100}")
_OFFSET = ord("?")
_BITS = 6
_SEXTETS = bytes((byte - _OFFSET) % 256 for byte in range(256))
_BINARY = [f"{sextet:06b}" for sextet in range(2**_BITS)]
_LARGEST_TABLED = 62
"""Orders whose pairs are kept in a table: a stream's speed against memory."""


def parse(source: Source) -> Listing:
    data = source.data if source.encoding == "utf-8" else "".join(source.chunks()).encode()
    code, *others = without_header(data).split(maxsplit=1) or [b""]
    if others:
        line = data.count(b"\n", 0, len(data) - len(others[0])) + 1
        raise source.error(line, "expected the end: a graph6 file must hold exactly one graph")
    try:
        return decode(code)
    except InputError as error:
        raise source.error(1, str(error)) from None


def without_header(data: bytes) -> bytes:
    return HEADER.sub(b"", data, count=1)


def is_code(code: bytes) -> bool:
    """Whether a line has the characters and the length of a graph in either notation."""
    try:
        _split(code)
    except InputError:
        return False
    return True


def decode(code: bytes) -> Listing:
    """One graph in either notation. An error gives the reason, and its caller the place."""
    sparse, n, sextets = _split(code)
    return Listing(range(n), _sparse_ends(n, sextets) if sparse else _dense_ends(n, sextets))


def small_graph(code: bytes) -> Graph | None:
    """A short cut for a stream: the graph of a short line that needs no notice."""
    if _SHORT_SPARSE.fullmatch(code):
        ends = _sparse_ends(n := code[1] - _OFFSET, code[2:].translate(_SEXTETS))
        simple = sorted({(x, v) for x, v in zip(ends[::2], ends[1::2], strict=True) if x != v})
        return Graph(n, np.array(simple, np.int32)) if 2 * len(simple) == len(ends) > 0 else None
    n = code[0] - _OFFSET
    if not 1 < n <= _LARGEST_TABLED:
        return None
    shape, places, pairs = _table(n)
    if not shape.fullmatch(code):
        return None
    bits = np.unpackbits(np.frombuffer(code.translate(_SEXTETS), np.uint8)).view(np.bool_)
    edges = pairs.compress(bits.take(places), axis=0)
    return Graph(n, edges) if len(edges) else None


@cache
def _table(n: int) -> tuple[re.Pattern[bytes], NDArray[np.int64], NDArray[np.int32]]:
    """What a line of this order looks like, and the bit of each pair, in a `Graph`'s order."""
    low, high = np.triu_indices(n, 1)
    byte, bit = np.divmod(high * (high - 1) // 2 + low, _BITS)
    last = bytes(range(_OFFSET, _OFFSET + 2**_BITS, 2 ** (-len(low) % _BITS)))
    shape = re.compile(rb".[?-~]{%d}[%s]" % (byte[-1], re.escape(last)))
    return shape, 8 * (byte + 1) + 8 - _BITS + bit, np.column_stack([low, high]).astype(np.int32)


def _split(code: bytes) -> tuple[bool, int, bytes]:
    """Whether the notation is sparse6, the order, and the six-bit groups after it."""
    found = _CODE.fullmatch(code)
    if not found:
        raise InputError("not graph6 or sparse6 (digraph6 and incremental sparse6 are not read)")
    n = 0
    for byte in found[2] or found[3] or found[4]:
        n = n << _BITS | byte - _OFFSET
    limits.check_size(vertices=n)
    length, due = len(found[5]), -(-n * (n - 1) // 2 // _BITS)
    if not found[1] and length != due:
        raise InputError(f"graph6 for {n} vertices has {due} more characters, not {length}")
    return bool(found[1]), n, found[5].translate(_SEXTETS)


def _dense_ends(n: int, data: bytes) -> NDArray[np.int64]:
    sextets = np.frombuffer(data, np.uint8)
    limits.check_size(edges=int(np.bitwise_count(sextets).sum()))
    used = np.flatnonzero(sextets)
    which, bit = np.nonzero(np.unpackbits(sextets[used, None], axis=1)[:, -_BITS:])
    places = used[which] * _BITS + bit
    if (places >= n * (n - 1) // 2).any():
        raise InputError("not graph6: the padding bits are not zero")
    # The bits run down each column of the upper triangle.
    column_starts = np.arange(n) * (np.arange(n) - 1) // 2
    columns = np.searchsorted(column_starts, places, side="right") - 1
    return np.column_stack([places - column_starts[columns], columns])


def _sparse_ends(n: int, sextets: bytes) -> "array[int]":
    """A record (b, x) adds b to the current vertex v, then moves v up to x or joins x to v."""
    width = max((n - 1).bit_length(), 1)
    starts = range(0, len(sextets) * _BITS - width, width + 1)
    limits.check_size(edges=len(starts) - n - _BITS)
    bits, v, ends = sextets.decode().translate(_BINARY), 0, array("i")
    for start in starts:
        v += bits[start] == "1"
        x = int(bits[start + 1 : start + 1 + width], 2)
        if x >= n or v >= n:
            if starts[-1] - start >= _BITS:  # More than padding is left.
                raise InputError(f"not sparse6: an edge has an end outside the {n} vertices")
            break
        if x > v:
            v = x
        else:
            ends.extend((x, v))
    limits.check_size(edges=len(ends) // 2)
    return ends

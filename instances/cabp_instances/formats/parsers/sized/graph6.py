"""graph6 and sparse6, unpacked with NumPy: networkx visits all n² pairs before a limit applies."""

import re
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
    """A short cut for a stream: the graph of a short line that needs no error or notice."""
    if _SHORT_SPARSE.fullmatch(code):
        return _small_sparse_graph(code)
    n = code[0] - _OFFSET
    if not 1 < n <= _LARGEST_TABLED:
        return None
    shape, places, pairs = _table(n)
    if not shape.fullmatch(code):
        return None
    bits = np.unpackbits(np.frombuffer(code.translate(_SEXTETS), np.uint8)).view(np.bool_)
    edges = pairs.compress(bits.take(places), axis=0)
    return Graph(n, edges) if len(edges) else None


def _small_sparse_graph(code: bytes) -> Graph | None:
    n, bits = code[1] - _OFFSET, 0
    for sextet in code[2:].translate(_SEXTETS):
        bits = bits << _BITS | sextet
    width, v, edges = (n - 1).bit_length(), 0, []
    for left in range(_BITS * (len(code) - 2) - width - 1, -1, -width - 1):
        v += bits >> left + width & 1
        x = bits >> left & (1 << width) - 1
        if x >= n or v >= n:
            if left >= _BITS:
                return None
            break
        if x > v:
            v = x
        else:
            edges.append((x, v))
    simple = edges and len({(x, v) for x, v in edges if x != v}) == len(edges)
    return Graph(n, np.array(sorted(edges), np.int32)) if simple else None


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
    limits.require_size(vertices=n)
    length, due = len(found[5]), -(-n * (n - 1) // 2 // _BITS)
    if not found[1] and length != due:
        raise InputError(f"graph6 for {n} vertices has {due} more characters, not {length}")
    return bool(found[1]), n, found[5].translate(_SEXTETS)


def _dense_ends(n: int, data: bytes) -> NDArray[np.int64]:
    sextets = np.frombuffer(data, np.uint8)
    limits.require_size(edges=int(np.bitwise_count(sextets).sum()))
    used = np.flatnonzero(sextets)
    which, bit = np.nonzero(np.unpackbits(sextets[used, None], axis=1)[:, -_BITS:])
    places = used[which] * _BITS + bit
    if (places >= n * (n - 1) // 2).any():
        raise InputError("not graph6: the padding bits are not zero")
    # The bits run down each column of the upper triangle.
    column_starts = np.arange(n) * (np.arange(n) - 1) // 2
    columns = np.searchsorted(column_starts, places, side="right") - 1
    return np.column_stack([places - column_starts[columns], columns])


def _sparse_ends(n: int, data: bytes) -> NDArray[np.int64]:
    """A record (b, x) adds b to the current vertex v, then moves v up to x or joins x to v."""
    width = max((n - 1).bit_length(), 1)
    count = len(data) * _BITS // (width + 1)
    limits.require_size(edges=count - n - _BITS)
    bits = np.unpackbits(np.frombuffer(data, np.uint8)[:, None], axis=1)[:, -_BITS:].ravel()
    records = bits[: count * (width + 1)].reshape(count, width + 1)
    x = np.einsum("ij,j", records[:, 1:], 1 << np.arange(width - 1, -1, -1))
    steps = records[:, 0].cumsum(dtype=np.int64)
    v = steps + np.maximum.accumulate(np.concatenate([[0], x - steps]))[:-1]
    padding = np.count_nonzero(np.maximum(x, v) >= n)
    if padding * (width + 1) > _BITS + width:
        raise InputError(f"not sparse6: an edge has an end outside the {n} vertices")
    ends: NDArray[np.int64] = np.column_stack([x, v])[(x <= v) & (v < n)]
    limits.require_size(edges=len(ends))
    return ends

"""KONECT: `% sym|asym|bip weights`, perhaps `% edges rows columns`, then an edge a line."""

import re
from array import array

import numpy as np
from numpy.typing import NDArray

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import integer
from cabp_instances.formats.weights import Weights

_KIND = re.compile(r'^[ \t"]*+%[ \t]*+(sym|asym|bip)\b(.*)', re.I | re.M)
_SIZE = re.compile(r'[\s"]*+%[ \t]*+(\d++)[ \t,;]++(\d++)(?:[ \t,;]++(\d++))?[ \t,;"]*+$', re.M)


def parse(source: Source) -> Listing:
    banner = _KIND.search(source.head)
    if not banner:
        raise source.error(1, "found no line '% sym', '% asym' or '% bip'")
    kind, line = banner[1].lower(), source.line_at(banner.end()) + 1
    m = height = width = None
    if size := _SIZE.match(source.head, banner.end()):
        m, height, width = numbered.counts(source, line, [size[1], size[2], size[3] or size[2]])
        numbered.check_declared(source, line, height + width if kind == "bip" else height, m)
    ends, multiplicities = _edges(source, weights := Weights(source.options))
    if m is not None and len(ends) < m != multiplicities:
        numbered.check_count(source, line, m, len(ends), "edges")
    remarks = ["kept the edges that are later removed"] if "dynamic" in banner[2] else []
    if kind != "bip":
        if height is not None and width is not None:
            numbered.check_square(source, line, height, width)
        ids, gaps = numbered.numbering(source, line, np.unique(ends).tolist(), height)
        places = np.searchsorted(ids, ends)
        return Listing(ids, places, kind == "asym", weights=weights).noting(*remarks, *gaps)
    left, _ = numbered.numbering(source, line, np.unique(ends[:, 0]).tolist(), height)
    right, _ = numbered.numbering(source, line, np.unique(ends[:, 1]).tolist(), width)
    source.check_size(line, len(left) + len(right))
    names = [f"L{each}" for each in left] + [f"R{each}" for each in right]
    tails, heads = np.searchsorted(left, ends[:, 0]), np.searchsorted(right, ends[:, 1])
    remarks.append("bipartite, so the first column is L1, L2, … and the second R1, R2, …")
    return Listing(names, np.c_[tails, heads + len(left)], weights=weights).noting(*remarks)


def _edges(source: Source, weights: Weights) -> tuple[NDArray[np.int64], int]:
    """The rows' ends, and the sum of their weights, which may be what the file counts."""
    ends, total = array("q"), 0
    for line, cells in numbered.words(source):
        if len(cells) < 2:
            raise source.error(line, numbered.ONE_END)
        ends.extend(numbered.counts(source, line, cells[:2]))
        weights.add(cells[2:3] or [None], line)
        total += (integer(cells[2]) or 0) if cells[2:] else 1
    if not ends:
        raise source.error(1, "found no edges")
    return np.asarray(ends).reshape(-1, 2), total

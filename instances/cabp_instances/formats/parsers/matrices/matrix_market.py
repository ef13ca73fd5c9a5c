"""Matrix Market. Read here because SciPy's reader takes no re-saved file and trusts the size."""

import re
from collections.abc import Iterator

import numpy as np

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers import numbered
from cabp_instances.formats.source import Source
from cabp_instances.formats.table import Row

BANNER = re.compile(r'^[ \t",;]*%%? ?MatrixMarket[\s",;]+(?:matrix|vector)(.*)', re.I | re.M)


def parse(source: Source) -> Listing:
    banner = BANNER.search(source.head)
    traits = set(re.findall(r"\w+", banner[1].lower() if banner else "pattern"))
    title_lines = source.head.count("\n", 0, banner.start()) if banner else 0
    rows: Iterator[Row] = (row for row in numbered.words(source, ("%",)) if row[0] > title_lines)
    line, cells = next(rows, (title_lines + 1, []))
    dense = "array" in traits
    if len(cells) != 3 - dense:
        raise source.error(
            line, f"expected the size line: rows, columns{', entries' * (not dense)}"
        )
    n, width, *entries = numbered.counts(source, line, cells)
    numbered.check_square(source, line, n, width)
    general = not traits & {"symmetric", "hermitian"}
    if dense:
        rows, count = _with_positions(source, rows, n, general, "skew" in traits)
        entries = [count]
    size = numbered.declared_size(source, line, n, entries[0])
    zeros: list[bool] = []
    ends = numbered.read_ends(source, size, _noting_zeros(source, rows, traits, zeros))
    numbered.check_complete(source, size, len(ends), "entries")
    kept = ends[~np.array(zeros, dtype=bool)]
    stored_zeros = 0 if dense else len(ends) - len(kept)
    return Listing(range(1, n + 1), kept, general, True, stored_zeros, weights=size.weights)


def _noting_zeros(
    source: Source, rows: Iterator[Row], traits: set[str], zeros: list[bool]
) -> Iterator[Row]:
    for line, cells in rows:
        values = cells[2:]
        if not values and "pattern" not in traits:
            raise source.error(line, "expected a row, a column and a value; is the file cut short?")
        zeros.append(bool(values) and all(numbered.is_zero(source, line, v) for v in values))
        yield line, cells[:2] if zeros[-1] else cells


def _with_positions(
    source: Source, rows: Iterator[Row], n: int, general: bool, skew: bool
) -> tuple[Iterator[Row], int]:
    """A dense matrix's values, which run down each column, as entries; and how many are due."""

    def entries() -> Iterator[Row]:
        places = (
            [str(i), str(j)]
            for j in range(1, n + 1)
            for i in range(1 if general else j + skew, n + 1)
        )
        for line, values in rows:
            if not (place := next(places, None)):
                raise source.error(line, f"more values than a {n} × {n} matrix holds")
            yield line, place + values

    return entries(), n * n if general else n * (n + 1) // 2 - n * skew

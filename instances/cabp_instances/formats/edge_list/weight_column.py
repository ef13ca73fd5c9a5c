"""Which column of an edge table holds the weights that the user asks for."""

import re
from collections.abc import Sequence

from cabp_core.errors import InputError
from cabp_instances.formats.edge_list import columns
from cabp_instances.formats.edge_list.candidates import Columns
from cabp_instances.formats.edge_list.columns import Pair
from cabp_instances.formats.table import is_number, is_series
from cabp_instances.formats.weights import Weights

_WEIGHT = re.compile(r"(?:edge)?weights?")


def named_column(weights: Weights, header: Sequence[str], numbers: Sequence[int]) -> int | None:
    """The place of the column that the user names or numbers, if there is such a column."""
    name = weights.name or ""
    is_there = columns.number_of(name) is not None or name.lower() in map(str.lower, header)
    return columns.position(name, header, numbers) if name and is_there else None


def weight_column(weights: Weights, table: Columns, ends: Pair, numbers: Sequence[int]) -> int:
    """The named column, else the one called weight, else the only one of numbers that is left."""
    header = table.header
    column = table.named_weight
    if column in ends:
        raise InputError("the weights need another column than the two ends")
    if column is None:
        column = _likely(weights, table, ends, numbers)
    is_named = column < len(header) and header[column]
    if is_named or table.named_weight is not None:
        weights.found_as = header[column] if is_named else str(numbers[column])
    return column


def _likely(weights: Weights, table: Columns, ends: Pair, numbers: Sequence[int]) -> int:
    words = dict(enumerate(map(columns.word, table.header)))
    called = [c for c, word in words.items() if _WEIGHT.fullmatch(word) and c not in ends]
    numeric = [c for c, values in enumerate(table.values) if any(map(is_number, values))]
    others = [c for c in numeric if c not in ends and not _numbers_rows(table, c, ends)]
    rivals = called or others
    spellings = columns.spelt(rivals, table.header, numbers) if rivals else []
    if not rivals or (weights.name and (table.header or weights.name.lower() != "weight")):
        raise weights.not_found(spellings)
    # A lone column before the ends may as well be a year or a code.
    is_likely = called or rivals[0] > max(ends) or columns.is_measure(words.get(rivals[0], ""))
    if len(rivals) > 1 or not is_likely:
        raise weights.refusal("which column holds the weights?", *spellings)
    return rivals[0]


def _numbers_rows(table: Columns, column: int, ends: Pair) -> bool:
    name = table.header[column] if column < len(table.header) else "unnamed"
    if columns.is_measure(name):
        return False
    is_id = columns.is_index(name) or columns.word(name) in ("id", "fid")
    return is_id or (column < min(ends) and is_series(table.cells[column]))

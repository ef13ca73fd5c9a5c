"""Which two columns of a table may hold the ends, by the header's words and by the cells.

The two ends draw on one set of vertices, so their columns have values in common. Row numbers and
small weights do so by chance, so the cells only add a rival reading, for the user to decide.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, zip_longest

from cabp_instances.formats.edge_list import columns
from cabp_instances.formats.edge_list.columns import Pair
from cabp_instances.formats.table import MISSING, integer, is_number, is_series

SAMPLE = 2000
"""Columns are judged by so many rows. More suit large sparse graphs, and start slower."""


class Columns:
    """A table's header, which may be empty, and its first rows."""

    def __init__(
        self, header: Sequence[str], rows: Sequence[Sequence[str]], named_weight: int | None = None
    ) -> None:
        self.header, self.rows = header, rows
        self.named_weight = named_weight
        """The user says that this column holds the weights, so it holds no vertices."""
        self.cells = list(zip_longest(*(row[: columns.WIDEST] for row in rows), fillvalue=""))
        self.values = [set(cells) - MISSING for cells in self.cells]
        self._names = [*header, *["unnamed"] * len(self.cells)]

    def candidates(self) -> list[Pair]:
        """The plausible pairs, the likeliest first."""
        if plain := columns.plain_pairs(self.header):
            return plain
        if len(usable := self._usable()) < 2:
            return [(0, 1)]
        named = [
            pair for pair in columns.matching_pairs(self.header) if max(pair) < len(self.cells)
        ]
        named = [pair for pair in named if {*pair} <= {*usable}] or named
        named = [pair for pair in named if self.share(pair)] or named
        leading, pairs = (usable[0], usable[1]), [*named]
        if all({*pair}.isdisjoint(leading) for pair in named):
            pairs.append(leading)
        if usable[2:] and not named and self.may_count(*usable[:3]):
            pairs.append((usable[1], usable[2]))
        best = max(map(self.share, pairs))
        others = (p for p in combinations(usable, 2) if p not in pairs and p[::-1] not in pairs)
        rivals = [pair for pair in others if self._is_rival(pair, leading, named, best)]
        return sorted(pairs + rivals, key=lambda p: self._rank(p, p in named), reverse=True)

    def weight(self, ends: Pair) -> int | None:
        """A column that is named as a measure, or else the only one after the ends."""
        others = [c for c in range(len(self.cells)) if c not in ends and self.is_numeric(c)]
        measures = [column for column in others if columns.is_measure(self._names[column])]
        last = [c for c in others if c == len(self.cells) - 1 and {*ends} == {c - 1, c - 2}]
        return next(iter(measures or last), None)

    def share(self, pair: Pair) -> float:
        """How much of two columns' values is in both, unless most rows only repeat theirs."""
        tails, heads = (self.values[column] for column in pair)
        loops = sum(u == v for u, v in self._arcs(pair))
        return len(tails & heads) / len(tails | heads) if loops < 0.8 * len(self.rows) else 0

    def is_numeric(self, column: int) -> bool:
        values = self.values[column]
        return 2 * sum(map(is_number, values)) > len(values)

    def is_distinct(self, column: int) -> bool:
        return len(self.values[column]) == len(self.rows)

    def may_count(self, first: int, second: int, third: int) -> bool:
        """Whether 0,4,7 may as well be a row's number and an edge as an edge and its weight."""
        if not is_series(self.cells[first]) or len(self.rows) < 3 or self._is_measure(third):
            return False
        if self.cells[second][:-1] == self.cells[first][1:]:  # The rows are a path, in its order.
            return self.cells[third][:-1] == self.cells[second][1:]
        return len(self.values[third]) > 1

    def lists_neighbours(self) -> bool:
        """Whether each row has a vertex of its own, and two or more that list it in turn."""
        if len(self.cells) < 3 or not self.is_distinct(0):
            return False
        arcs = [(row[0], v) for row in self.rows for v in row[1:] if v in self.values[0]]
        mirrored = {*arcs} == {(v, u) for u, v in arcs if u != v} and len({*arcs}) == len(arcs)
        return columns.numbers_neighbours(self.header) or (mirrored and len(arcs) > len(self.rows))

    def why_no_edges(self, ends: Pair) -> str | None:
        """R's melt and pandas' stack list every pair of a matrix, with 0 for no edge."""
        if (weight := self.weight(ends)) is None or max(ends) >= len(self.cells):
            return None
        entries = zip(self._arcs(ends), self.cells[weight], strict=True)
        zeros = sum(u != v and integer(value) == 0 for (u, v), value in entries)
        few, many = sorted(len(self.values[column]) for column in ends)
        is_full = few > 2 and 0.9 * few * (many - 1) <= len(self.rows) < 5 * zeros
        return "the rows list all pairs, as a matrix does; remove those with 0" if is_full else None

    def why_unlikely(self, ends: Pair) -> str | None:
        """Any two columns give some graph. These signs keep them from being advised."""
        if max(ends) >= len(self.cells):
            return None
        arcs, widths = [*self._arcs(ends)], Counter(map(len, self.rows))
        loops = [u for u, v in arcs if u == v and u not in MISSING]
        if 2 * len(loops) > len(arcs) or 5 * (len(loops) - len({*loops})) >= len(arcs):
            return "many rows would join a vertex to itself"
        if any(self._has_fractions(column) for column in ends):
            return "the vertices would be fractions"
        if self.lists_neighbours() or (not self.header and self._has_more_vertices(ends)):
            return "the other columns hold vertices too"
        if self.header or len(self.cells) < 4 or not all(map(self.is_numeric, ends)):
            return None
        is_square = any(4 < width <= count + 1 <= width + 3 for width, count in widths.items())
        if is_square and all(map(self.is_numeric, range(len(self.cells)))):
            return "the numbers form a square, as those of a matrix do"
        if sorted(widths.values())[-1] <= 2 < len(widths):
            return "the rows differ in length, as those of a triangle of numbers do"
        is_apart = is_series(self.cells[ends[0]]) and self.share(ends) < 0.25
        is_matching = 2 * len(self.values[ends[0]] | self.values[ends[1]]) > 3 * len(arcs)
        if 3 < len(arcs) < SAMPLE and (is_apart or is_matching):
            return "hardly a number recurs, as if each row described one thing"
        return None

    def _has_more_vertices(self, ends: Pair) -> bool:
        """Whether rows of uneven length, one for each vertex, go on with more of their kind."""
        widths = {*map(len, self.rows)}
        if len(widths) == 1 or max(widths) < 4 or not self.is_distinct(0):
            return False
        further = [cell for row in self.rows for cell in row[max(ends) + 1 :]]
        vertices, is_numeric = self.values[ends[0]] | self.values[ends[1]], self.is_numeric(ends[0])
        if all((integer(cell) is not None) == is_numeric for cell in further):
            return True
        return 2 * sum(cell in vertices for cell in further) > len(further)

    def _is_rival(self, pair: Pair, leading: Pair, named: list[Pair], best: float) -> bool:
        """Any name in common counts. Numbers must fit far better, or be a second pair."""
        share, is_apart = self.share(pair), pair[0] > leading[1]
        if not self.is_numeric(pair[0]) or (is_apart and not named and share > 0.5):
            return share > 0
        is_tag = len(self.values[leading[0]]) == 1 and not self.is_numeric(leading[0])  # edge 1 2
        is_unknown = bool(self.header) and leading not in named
        return share > 2 * best and (is_apart or is_tag or is_unknown)

    def _usable(self) -> list[int]:
        """The columns that may hold vertices: no measures, and no numbers of the rows."""
        filled = [column for column, values in enumerate(self.values) if values]
        filled = [column for column in filled if column != self.named_weight]
        usable = [c for c in filled if not self._is_measure(c) or (c < 2 and not self.header)]
        while len(usable) > 2 and self._numbers_rows(*usable):
            del usable[0]
        return usable if len(usable) > 1 else filled[:2]

    def _numbers_rows(self, first: int, second: int, third: int, *others: int) -> bool:
        name, pair = self._names[first], (second, third)
        if not self.is_distinct(first) or columns.is_index(name):
            return self.is_distinct(first)
        is_id = columns.word(name) in ("id", "fid", "gid", "number", "row")
        if not any(self.share((first, other)) for other in (*pair, *others)):
            is_named = not (self.is_numeric(second) or self.is_numeric(third))
            return is_id or (is_series(self.cells[first]) and is_named and self.share(pair) > 0)
        is_simple = max(Counter(self._arcs(pair)).values()) == 1
        is_better = is_simple and self.share(pair) > self.share((first, second))
        return bool(self.header) and is_better and (is_id or is_series(self.cells[first]))

    def _is_measure(self, column: int) -> bool:
        return self._has_fractions(column) or columns.is_measure(self._names[column])

    def _has_fractions(self, column: int) -> bool:
        values = self.values[column]
        return 2 * sum(is_number(cell) and integer(cell) is None for cell in values) >= len(values)

    def _arcs(self, pair: Pair) -> Iterable[tuple[str, str]]:
        return zip(self.cells[pair[0]], self.cells[pair[1]], strict=True)

    def _rank(self, pair: Pair, is_named: bool) -> tuple[bool, bool, float, int]:
        """Codes go before names that some places share, and vertices before row numbers."""
        share, count = self.share(pair), len(self.values[pair[0]] | self.values[pair[1]])
        if pair[0] == 0 and not is_named and is_series(self.cells[0]):
            share, count = share / 2, 0
        return share > 0, is_named, 0 if is_named else round(share, 1), count


def give_one_graph(pairs: Sequence[Pair], rows: Iterable[Sequence[object]]) -> bool:
    """Whether the pairs only call the vertices differently, as their codes and names do."""
    if len({column for pair in pairs for column in pair}) < 2 * len(pairs):
        return False
    seen: list[dict[object, int]] = [{} for _ in pairs]
    for row in rows if pairs[1:] else ():
        for side in (0, 1):
            cells = (row[pair[side]] if pair[side] < len(row) else "" for pair in pairs)
            if len({s.setdefault(c, len(s)) for s, c in zip(seen, cells, strict=True)}) > 1:
                return False
    return True

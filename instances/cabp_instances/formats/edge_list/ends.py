"""An edge table's header and its two columns of ends, or the question that would settle them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, pairwise, starmap

from cabp_core.errors import InputError
from cabp_instances.formats.edge_list import columns, signs
from cabp_instances.formats.edge_list.candidates import SAMPLE, Columns, give_one_graph
from cabp_instances.formats.edge_list.columns import Pair
from cabp_instances.formats.edge_list.header import find_preamble
from cabp_instances.formats.edge_list.weight_column import named_column, weight_column
from cabp_instances.formats.options import ReadingError
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import column_numbers, is_series
from cabp_instances.formats.weights import Weights

_WIDEST = 12
"""A header of unknown words may be so wide. More admit wider tables, and misread more matrices."""
QUOTED_ROW_NUMBER = re.compile(r'^"\d+"[ \t,;][^"\n]', re.M)


class EdgeTable:
    """`trusted` says that the user has named the format."""

    def __init__(self, source: Source, has_header: bool | None, trusted: bool) -> None:
        self.source, self.trusted = source, trusted
        self.preamble = preamble = find_preamble(source, has_header)
        self.start = list(islice(preamble.body(source), SAMPLE))
        self.line, self.header = preamble.header or next(((n, []) for n, _ in self.start), (1, []))
        self.sample = [cells for _, cells in self.start]
        self.is_regular = len({*map(len, self.sample)}) == 1
        self.numbers = column_numbers(source, max(2, *map(len, [self.header, *self.sample])))
        if preamble.is_doubtful:
            raise self._header_or_edge()
        if not self.start:
            raise source.error(1, "found no edges")
        if self._has_row_names():
            self.header = ["", *self.header]
        self.weights = Weights(source.options)
        with self._at_the_header():
            named_weight = named_column(self.weights, self.header, self.numbers)
        self.columns = Columns(self.header, self.sample, named_weight)
        twins = starmap(columns.are_twins, pairwise(self.header))
        is_twins = len(self.header) <= 3 and any(twins)
        is_named = columns.named_columns(self.header, len(self.header)) is not None
        self.is_understood = bool(source.columns) or is_named or is_twins
        """Whether the user or the header's words say which columns hold the ends."""
        self.ends = self._asked() if source.columns else self._guessed()
        if not trusted and (problem := self.columns.why_no_edges(self.ends)):
            raise source.error(self.line, problem)

    def spelt(self, pair: Pair) -> list[str | int]:
        return columns.spelt(pair, self.header, self.numbers)

    def remarks(self) -> list[str]:
        remarks = []
        if self.preamble.titles and not (self.header and self.is_understood):
            line, cells = self.preamble.titles[-1]
            remarks.append(f"took all up to line {line} ({quoted(' '.join(cells))}) for a title")
        if self.header and not self.is_understood:
            tail, head = (quoted([*self.header, "", ""][column]) for column in self.ends)
            ends = f"with the ends in {tail} and {head}"
            remarks.append(f"took line {self.line} for a header, {ends}")
        elif self.ends != (0, 1) and not self.is_understood:
            remarks.append("took the first column for the numbers of the rows")
        return remarks

    def weight_column(self) -> int:
        with self._at_the_header():
            return weight_column(self.weights, self.columns, self.ends, self.numbers)

    def _asked(self) -> Pair:
        with self._at_the_header():
            return columns.positions(self.source.columns, self.header, self.numbers)

    @contextmanager
    def _at_the_header(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            placed = self.source.error(self.line, str(error))
            raise ReadingError(str(placed), getattr(error, "advice", ())) from None

    def _guessed(self) -> Pair:
        if not (self.trusted or self.is_understood):
            signs.check_not_matrix(self.source, self.start[: _WIDEST + 1])
            signs.check_not_tagged(self.source, self.line, self.sample)
            signs.check_no_matrix_inside(self.source, self.start)
            signs.check_not_several(self.source, self.start)
        if not self.header and (self.trusted or not self.is_regular):
            return 0, 1
        if not (self.trusted or columns.plain_pairs(self.header)):
            signs.check_not_adjacency(self.source, self.line, self.columns)
        pairs = self.columns.candidates()
        if self.weights.are_wanted and not self.header and len(self.sample[0]) == 3:
            pairs = self._beside_a_weight(pairs)
        body = (cells for _, cells in self.preamble.body(self.source))
        is_named = pairs[0] in columns.matching_pairs(self.header)
        is_wide = len(self.header) > _WIDEST and not (is_named or self.trusted)
        is_odd = not self.header and len(self.sample[0]) > 3 and pairs[0] != (0, 1)
        if is_wide or is_odd or not give_one_graph(pairs, body):
            raise self._which(pairs)
        return pairs[0]

    def _beside_a_weight(self, pairs: list[Pair]) -> list[Pair]:
        """Of three columns without a header, only the first two leave one for the weights."""
        if self.source.head.startswith("0,1,2\n"):
            question = "is '0,1,2' the header that pandas writes, or an edge?"
            self.source.ask(1, question, "edgelist-header", "edgelist-noheader")
        is_open = self.weights.name or QUOTED_ROW_NUMBER.search(self.source.head)
        is_settled = (0, 1) in pairs and self.columns.is_numeric(0) and not is_open
        return [(0, 1)] if is_settled else pairs

    def _has_row_names(self) -> bool:
        """R names each row, and leaves the cell above those names out."""
        if not self.header or not self.is_regular or len(self.sample[0]) != len(self.header) + 1:
            return False
        table = Columns(["", *self.header], self.sample)
        if not table.is_distinct(0) or 0 in (shifted := table.candidates()[0]):
            return False
        plain = (shifted[0] - 1, shifted[1] - 1)
        fits, may_count = table.share(shifted) >= table.share(plain), table.may_count(0, *shifted)
        is_text = not table.is_numeric(shifted[1])
        if may_count or (fits and is_text) or QUOTED_ROW_NUMBER.search(self.source.head):
            return True
        is_numbered = all(map(columns.number_of, self.source.columns or [""]))
        if (fits or (is_series(table.cells[0]) and not self.trusted)) and not is_numbered:
            self.header = []  # Its words would fit either pair.
            raise self._which([shifted, plain] if fits else [plain, shifted])
        return False

    def _which(self, pairs: list[Pair]) -> InputError:
        spellings = [*map(self.spelt, pairs)]
        # The rivals are named, but only the likeliest is worth advice: any pair gives some graph.
        return self.source.error(self.line, columns.question(spellings), columns=spellings[:1])

    def _header_or_edge(self) -> InputError:
        """The columns' names also say that it is a header, and leave every check on."""
        question = f"is {quoted(' '.join(self.header))} a header or an edge? Put # before a title"
        formats, pairs = ["edgelist-header", "edgelist-noheader"], []
        if self.sample:
            pairs = [self.spelt(Columns(self.header, self.sample).candidates()[0])]
        if self.header[2:] and self.sample:
            formats += ["adjlist", "sif"]
        named = [pair for pair in pairs if any(isinstance(column, str) for column in pair)]
        return self.source.error(self.line, question, columns=named, formats=formats)

"""What the formats share whose vertices are the names that occur."""

import re
from array import array
from collections.abc import Hashable, Iterable, Sequence

from cabp_instances.formats import limits
from cabp_instances.formats.edge_list.vertices import lookalike_remarks
from cabp_instances.formats.listing import Listing, Weights
from cabp_instances.formats.source import Source

_PLAIN_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')


class OccurringGraph:
    def __init__(self, source: Source) -> None:
        self._source = source
        self.ends, self.weights = array("i"), Weights()
        self.positions: dict[str, int] = {}

    def add(self, line: int, vertex: str, neighbours: Iterable[str] = ()) -> None:
        positions, ends = self.positions, self.ends
        tail = positions.setdefault(vertex, len(positions))
        for neighbour in neighbours:
            ends.append(tail)
            ends.append(positions.setdefault(neighbour, len(positions)))
        if len(positions) > limits.MAX_VERTICES or len(ends) > 2 * limits.MAX_EDGES:
            self._source.check_size(line, len(positions), len(ends) // 2)

    def listing(self, directed: bool = False, matrix: bool = False) -> Listing:
        names = list(self.positions)
        vertices = numbers_if_all(names)
        remarks = tuple(lookalike_remarks(names)) if vertices is names else ()
        return Listing(vertices, self.ends, directed, matrix, remarks=remarks, weights=self.weights)


def numbers_if_all(names: Sequence[str]) -> Sequence[Hashable]:
    """The names as numbers, if each is spelt as Python spells one."""
    return list(map(int, names)) if all(map(_PLAIN_INTEGER.fullmatch, names)) else names


def labels_or_ids(labels: Sequence[str | None], ids: Sequence[str]) -> Sequence[Hashable]:
    given = [label for label in labels if label]
    return numbers_if_all(given if len(set(given)) == len(ids) else ids)


def quoted_words(text: str) -> list[str]:
    """Words parted by spaces or commas, except inside double quotes."""
    if '"' not in text:
        return text.replace(",", " ").split()
    return [inside or bare for inside, bare in _WORD.findall(text)]

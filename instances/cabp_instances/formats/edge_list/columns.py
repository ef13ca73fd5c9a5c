"""What a table's columns are called: by the words of its header, and by the user."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import permutations
from numbers import Integral
from typing import Any

from cabp_core.errors import InputError, unknown_name
from cabp_instances.formats.table import integer

Pair = tuple[int, int]

WIDEST = 40
"""The ends are sought among so many columns. More suit wider tables, but each pair takes time."""

_NOUN = r"(?:node|vertex|vertice|id|end|endpoint|point)"
_NEIGHBOUR = r"neighbou?r(?:ing|s)?|nbr?s?|adj(?:acent)?|near(?:est)?|border(?:ing|s)?|touches"
_TAIL = r"source|src|from|start|origin|tail|parent|first|row|focal"
_HEAD = r"target|tgt|dst|dest(?:ination)?|to|end|head|child|second|col(?:umn)?"
_END = re.compile(rf"{_NOUN}?(?:(?P<tail>{_TAIL})|{_HEAD}|{_NEIGHBOUR})(?:{_NOUN}|name)*")
_ROLES = re.compile(rf"(.*?)(?:{_TAIL}|input|^in)(.*) \1(?:{_HEAD}|{_NEIGHBOUR})\2")
"""It matches pairs such as src_zone and nbr_zone."""
_BESIDE = re.compile(rf"(.*?)(?:{_NEIGHBOUR})(.*)")
"""It matches country_border_code, which stands beside country_code."""
_TWINS = re.compile(
    r"(\D*?)(?:1 \1[2]|a \1b|u \1v|i \1j|x \1y|0 \1[1]|left \1right)|(\D+) \2[12]"
    r"|a(\w+) b\3|left(\w+) right\4"
)
"""It matches u v, node1 node2 and city_a city_b, which could as well be two vertices."""
_OFTEN_OTHER = re.compile(r"name|(?:start|end|first|second)$")
_INDEX = re.compile(r"|edge(?:id|no|nr|number)?|index|no|nr|objectid1?|oid|rowid|unnamed0")
_MEASURE = re.compile(
    r"w|km|time|.*(?:weight|cost|dist|distance|length|area|count|value|capacity|score|rating)s?"
)
_TYPABLE = re.compile(r'(?!\d+$)\w[^\x00-\x1f,"]{0,60}')


def word(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell[:60].lower())


def named_columns(cells: list[str], width: int = 0) -> Pair | None:
    """The columns of a header such as source,target or weight,from,to above rows of `width`."""
    # "Roads from Bern to Basel" is a title.
    pairs = _end_pairs(cells)
    return next((p for p in pairs if abs(p[0] - p[1]) == 1 or len(cells) == width), None)


def plain_pairs(header: Sequence[str]) -> list[Pair]:
    """The pairs whose names can mean nothing but the ends. start,end may be a span of time."""
    pairs = _end_pairs(header)
    return [pair for pair in pairs if not _OFTEN_OTHER.search(word(header[pair[1]]))]


def matching_pairs(header: Sequence[str]) -> list[Pair]:
    """All pairs of columns whose names belong together."""
    words, pairs = [word(cell) for cell in header[:WIDEST]], _end_pairs(header)
    for i, j in permutations(range(len(words)), 2):
        both, beside = f"{words[i]} {words[j]}", _BESIDE.fullmatch(words[j])
        is_beside = beside and beside[1] + beside[2] in words[i] and not _BESIDE.match(words[i])
        if (is_beside or _ROLES.fullmatch(both) or are_twins(header[i], header[j])) and words[i]:
            pairs.append((i, j))
    return list(dict.fromkeys(pairs))


def are_twins(first: str, second: str) -> bool:
    return not first.isdecimal() and bool(_TWINS.fullmatch(f"{word(first)} {word(second)}"))


def is_index(cell: str) -> bool:
    return cell == "...1" or _INDEX.fullmatch(word(cell)) is not None


def is_measure(cell: str) -> bool:
    return _MEASURE.fullmatch(word(cell)) is not None


def numbers_neighbours(header: Sequence[str]) -> bool:
    """Whether columns such as neighbour1 and neighbour2 follow a vertex."""
    numbered = [bool(re.fullmatch(rf"(?:{_NEIGHBOUR})\d+", word(cell))) for cell in header]
    return sum(numbered) > 1 and not all(map(is_index, header[: numbered.index(True)]))


def _end_pairs(header: Sequence[str]) -> list[Pair]:
    ends = [(i, end) for i, cell in enumerate(header[:999]) if (end := _END.fullmatch(word(cell)))]
    tails, heads = [i for i, end in ends if end["tail"]], [i for i, end in ends if not end["tail"]]
    return list(zip(tails, heads, strict=False))


def two_columns(given: Any) -> tuple[Any, ...] | None:
    """The user's choice, from "A,B" or a pair. Any other label of a data frame stays as it is."""
    if given is None:
        return None
    if isinstance(given, str):
        given = [cell.strip() for cell in next(csv.reader([" ".join(given.splitlines())]))]
    chosen = tuple(given) if isinstance(given, Iterable) else ()
    if len(chosen) != 2 or any(isinstance(each, str) and not each for each in chosen):
        raise InputError("name two columns, as in from,to, or number them, as in 2,3")
    return chosen


def number_of(column: object) -> int | None:
    return integer(str(column)) if isinstance(column, str | Integral) else None


def positions(given: Sequence[object], header: Sequence[str], numbers: Sequence[int]) -> Pair:
    """The places of the columns that the user names, or numbers as `numbers` does."""
    tail, head = (position(column, header, numbers) for column in given)
    if tail == head:
        raise InputError("the two ends need different columns")
    return tail, head


def position(column: object, header: Sequence[str], numbers: Sequence[int]) -> int:
    if (number := number_of(column)) is not None:
        if number not in numbers:
            if number < 1:
                raise InputError("columns are numbered from 1")
            raise InputError(f"column {number} is empty or missing; the last is {numbers[-1]}")
        return numbers.index(number)
    found = [i for i, cell in enumerate(header) if cell == column]
    found = found or [i for i, cell in enumerate(header) if cell.lower() == str(column).lower()]
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are called {column!r}; give its number")
    if not found:
        raise unknown_name("column", str(column), [cell for cell in header if cell.isprintable()])
    return found[0]


def spelt(pair: Sequence[int], header: Sequence[str], numbers: Sequence[int]) -> list[str | int]:
    """The columns as the user would give them: by their names where those can be typed."""
    typable = {w for w in header[: max(pair) + 1] if _TYPABLE.fullmatch(w) and header.count(w) == 1}
    return [header[c] if typable.intersection(header[c : c + 1]) else numbers[c] for c in pair]


def question(spellings: Sequence[Sequence[object]]) -> str:
    choices = ", or ".join(f"{tail!r:.40} and {head!r:.40}" for tail, head in spellings[:4])
    return f"are the ends of the edges in the columns {choices}?"

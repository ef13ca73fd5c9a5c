"""From an edge list's cells to its vertices: numbers where they all are, else names."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import COMMENT_MARKS, integer, is_comment

_DECLARED = re.compile(r"\b(nodes|vertices|edges) *[:=] *(\d{1,30})\b", re.I)
_BROKEN = re.compile(
    r"[+-]?\d*[.,]\d+(?:e[+-]?\d+)?|\d+(?:[\s,;]+\d+)+"  # a fraction, or two numbers
    r"|[(\[{<][^)\]}>]*|[^(\[{<]*[)\]}]|--|->|#N/A|#[A-Z/0]+[!?]",  # a piece of another notation
    re.I,
)
_TAGGED = re.compile(r"\s*[#%/]++\w[^\s,;|]*+(?:\s++\S++\s*+[\d.\s]*+|\s*+[,;|].+)")
_MISSING = frozenset(["na", "n/a", "nan", "null", "none", "-", "?"])


def odd_names(names: list[str], ends: Ints) -> Iterator[tuple[str, str]]:
    """Cells that are more likely a mistake than a vertex, each with the reason."""
    words = [(i, name) for i, name in enumerate(names) if integer(name) is None]
    mostly_numbers = 2 * len(words) < len(names)
    uses = np.bincount(ends.ravel(), minlength=len(names))
    for position, name in words:
        if _BROKEN.fullmatch(name):
            yield name, "does not look like a vertex"
        elif mostly_numbers and (uses[position] == 1 or name.lower() in _MISSING):
            yield name, "is not a number, as the other vertices are"


def comment_remarks(source: Source, names: list[str]) -> list[str]:
    """A line such as #tag,name is skipped as a comment, though it could be an edge."""
    if not any(source.count(mark) for mark in COMMENT_MARKS):
        return []
    for line, text in source.lines():
        if _TAGGED.fullmatch(text) and is_comment(text.strip()):
            if marked := [name for name in names if name.startswith(COMMENT_MARKS)]:
                raise source.error(
                    line,
                    f"is this a comment or an edge, as {quoted(marked[0])} is a vertex? "
                    "Put such names in quotes, and a space after a comment's mark",
                )
            return [f"took line {line} ({quoted(text.strip())}) for a comment"]
    return []


def declared_counts(source: Source, first_edge: int) -> dict[str, tuple[int, int]]:
    """The line and the count of "Nodes: 5" and "Edges: 4" above the edges, as SNAP writes them."""
    above = source.head.split("\n")[: first_edge - 1]
    return {
        "edges" if what.lower() == "edges" else "vertices": (line, int(count))
        for line, text in enumerate(above, 1)
        for what, count in _DECLARED.findall(text)
    }


def as_numbers(names: list[str]) -> list[int] | None:
    """The names' numbers, unless one is a word or they are padded codes such as 007."""
    numbers = [number for name in names if (number := integer(name)) is not None]
    if len(numbers) < len(names):
        return None
    padded = any(name[0] == "0" and name[1:2].isdigit() for name in names)
    return None if padded and len(set(numbers)) == len(numbers) else numbers


def gap_remarks(vertices: Sequence[int]) -> list[str]:
    first = min(vertices[0], 1)
    missing = vertices[-1] - first + 1 - len(vertices)
    if first < 0 or not missing:
        return []
    example = next(number for number, vertex in enumerate(vertices, first) if number != vertex)
    return [
        f"{missing:,} of the numbers {first}..{vertices[-1]} (first {example}) are in no edge, so "
        f"are not vertices (the comment '# vertices: {vertices[-1] - first + 1}' would keep them)"
    ]


def lookalike_remarks(names: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().strip(".,;:'").split())
        if (other := seen.setdefault(plain, name)) != name:
            return [f"{quoted(other)} and {quoted(name)} are different vertices"]
    return []

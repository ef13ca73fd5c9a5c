"""From an edge list's cells to its vertices: numbers where they all are, else names."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import COMMENT_MARKS, MISSING, integer, is_comment, is_number

TOTAL = re.compile(r"(?:grand )?(?:totals?|sum):?", re.I)
VERTEX_COUNT = (
    r"(?:(?:n|nb|no|num|number|total)[ _-]?(?:of[ _-]?)?)?(?:nodes|vertices|vertexes|verts)"
    r"|(?:node|vertex|vertices|nodes)[ _-]?(?:count|num|number)|n(?:um)?_?(?:node|vertex)"
)
"""The usual keys of the number of vertices."""

_DECLARED = re.compile(rf"\b(?:{VERTEX_COUNT}|(edges)) *[:=] *(\d{{1,30}})\b", re.I)
_FRACTION = re.compile(r"[+-]?\d*[.,]\d+(?:e[+-]?\d+)?|\d+(?:[\s,;]+\d+)+", re.I)
_BROKEN = re.compile(
    r"[^(\[{]*+[(\[{][^)\]}]*+|[^(\[{]*[)\]}][.,;]?|<[^>]*|--|->|#N/A|#[A-Z/0]+[!?]", re.I
)
"""A piece of another notation, or a failed formula."""
_TAGGED = re.compile(r"\s*[#%/]++\w[^\s,;|]*+(?:\s++\S++\s*+[\d.\s]*+|\s*+[,;|].+)")


def odd_names(names: list[str], ends: Ints) -> Iterator[tuple[str, str]]:
    """Cells that are likely a mistake, each with the reason."""
    words = [(i, name) for i, name in enumerate(names) if integer(name) is None]
    mostly_numbers, known = 2 * len(words) < len(names), set(names)
    uses = np.bincount(ends.ravel(), minlength=len(names))
    lists = {name for _, name in words if not name.isalnum() and _is_list(name, known)}
    for position, name in words:
        if name in lists and (4 * len(lists) > len(names) or re.search(r"[,;|]|\d \d", name)):
            yield name, "lists several vertices; give each neighbour a row of its own"
        elif name.endswith(":") and name[:-1] in known:
            yield name, f"seems to head the neighbours of {quoted(name[:-1])}, among other rows"
        elif _BROKEN.fullmatch(name) or _FRACTION.fullmatch(name):
            yield name, "does not look like a vertex"
        elif mostly_numbers and (uses[position] == 1 or name.upper() in (*MISSING, "?")):
            yield name, "is not a number, as the other vertices are"


def are_sections(names: list[str], ends: Ints) -> bool:
    """Whether most names are like 1.2, and many stand at both ends, as measures would not."""
    dotted = sum(bool(re.fullmatch(r"\d+\.\d+", name)) for name in names)
    at_both_ends = len(np.intersect1d(ends[:, 0], ends[:, 1]))
    return 2 * dotted > len(names) and 4 * at_both_ends >= len(names) and all(map(is_number, names))


def _is_list(cell: str, vertices: set[str]) -> bool:
    inside = cell[:200].removeprefix("c(").strip("[]{}()")
    splits = (re.split("[,;|]", inside), inside.split())
    return any(parts[1:] and {part.strip(" '\"") for part in parts} <= vertices for parts in splits)


def spelt_alike(names: list[str], ends: Ints) -> tuple[list[str], Ints]:
    """Names that differ only in how an accent or a space is encoded are one vertex."""
    if all(map(str.isascii, names)):
        return names, ends
    known = {name: position for position, name in enumerate(names)}
    plain = (unicodedata.normalize("NFC", name).replace("\xa0", " ") for name in names)
    same = [known.setdefault(name, position) for position, name in enumerate(plain)]
    kept, places = np.unique(same, return_inverse=True)
    return [names[i] for i in kept], places.astype(np.int32)[ends]


def comment_remarks(source: Source, names: list[str]) -> list[str]:
    """A line such as #tag,name is skipped as a comment, though it could be an edge."""
    if not any(source.count(mark) for mark in COMMENT_MARKS):
        return []
    for line, text in source.lines():
        if _TAGGED.fullmatch(text) and is_comment(text.strip()):
            if marked := [name for name in names if name.startswith(COMMENT_MARKS)]:
                question = f"is this a comment or an edge, as {quoted(marked[0])} is a vertex?"
                advice = "Put such names in quotes, and a space after a comment's mark"
                raise source.error(line, f"{question} {advice}")
            return [f"took line {line} ({quoted(text.strip())}) for a comment"]
    return []


def declared_counts(source: Source, first_edge: int) -> dict[str, tuple[int, int]]:
    """The line and the count of "Nodes: 5" and "Edges: 4" above the edges, as SNAP writes them."""
    above = source.head.split("\n")[: first_edge - 1]
    return {
        "edges" if what else "vertices": (line, int(count))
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


def lookalike_remarks(names: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().strip(".,;:'").split())
        if (other := seen.setdefault(plain, name)) != name:
            return [f"{quoted(other)} and {quoted(name)} are different vertices"]
    return []

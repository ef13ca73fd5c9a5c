"""Rows of an edge table that lack an end. GIS and R write an island in that way."""

import re
from collections.abc import Sequence

import numpy as np

from cabp_core.graph import Ints
from cabp_instances.formats.edge_list.ends import EdgeTable
from cabp_instances.formats.edge_list.vertices import TOTAL
from cabp_instances.formats.listing import counted
from cabp_instances.formats.parsers.numbered import is_mirrored
from cabp_instances.formats.source import quoted
from cabp_instances.formats.table import MISSING, is_number

_CODE = re.compile(r"[A-Z][A-Z\d]{0,3}|[A-Z][a-z]")
"""Among such names, as of countries or elements, NA may be one more."""
_NO_NEIGHBOUR = frozenset(["0", "-1", "-999", "-9999"])
"""These are vertices, except in a table that lists every other edge in both directions."""


def without_missing(
    table: EdgeTable, names: list[str], ends: Ints, lines: Sequence[int]
) -> tuple[list[str], Ints, Sequence[int], list[str]]:
    """The names and rows that are left, and what to tell. An island's row leaves its vertex."""
    if "" in names and (lacks := ends[:, 0] == names.index("")).any():
        # The US census names a county once, above its neighbours. Mirrored rows bear that out.
        filled = np.c_[ends[np.maximum.accumulate(np.arange(len(ends)) * ~lacks), 0], ends[:, 1]]
        ends = filled if is_mirrored(filled) else ends
    suspects = [
        (i, name) for i, name in enumerate(names) if name in MISSING or name in _NO_NEIGHBOUR
    ]
    marks = [i for i, name in suspects if _is_mark(table, names, i, ends, lines)]
    remarks = [f"took {n!r} for a vertex" for i, n in suspects if i not in marks and n in MISSING]
    if not marks:
        return names, ends, lines, remarks
    lacks = np.isin(ends, marks)
    lacks[-1] |= lacks[-1].any() and any(TOTAL.fullmatch(names[end]) for end in ends[-1])
    is_edge, islands = ~lacks.any(axis=1), np.flatnonzero(lacks.sum(axis=1) == 1).tolist()
    if not is_edge.any():
        raise table.source.error(lines[0], "found no edges, as no row has two vertices")
    _check_islands(table, names, ends[is_edge], [(lines[i], ends[i], lacks[i]) for i in islands])
    if islands:
        remarks.append(f"took {counted(len(islands), 'row')} with one end for lone vertices")
    remarks += [f"line {lines[i]} holds no edge" for i in np.flatnonzero(lacks.all(1))[:1].tolist()]
    kept = np.unique(ends[~lacks])
    edges = np.searchsorted(kept, ends[is_edge]).astype(np.int32)
    return [names[i] for i in kept], edges, np.asarray(lines)[is_edge].tolist(), remarks


def _is_mark(
    table: EdgeTable, names: list[str], place: int, ends: Ints, lines: Sequence[int]
) -> bool:
    name, at = names[place], ends == place
    if not name or table.trusted:
        return not name
    own = at.any(axis=1)
    if name in _NO_NEIGHBOUR:
        apart = not at[:, 0].any() and not np.isin(ends[own, 0], ends[~own]).any()
        return apart and bool(np.diff(ends[~own]).any()) and is_mirrored(ends[~own])
    if table.source.count(f'"{name}"') >= int(at.sum()):
        return False
    return not (name == "NA" and _is_na_a_name(table, names, at, ends, lines))


def _is_na_a_name(
    table: EdgeTable, names: list[str], at: np.ndarray, ends: Ints, lines: Sequence[int]
) -> bool:
    """As a mark, NA follows an island, which has no other row. Namibia's neighbours have."""
    source, own = table.source, at.any(axis=1)
    neighbours = ends[own][~at[own]]
    if not len(neighbours):
        return False
    if is_mirrored(ends[own]):
        return True
    others = [name for name in names if name not in MISSING]
    is_quoted = all(source.count(f'"{names[each]}"') for each in neighbours[:3])
    if is_quoted or 2 * sum(map(is_number, others)) > len(others):
        return False
    is_first, is_second = (at & ~at[:, ::-1]).any(axis=0)
    linked = np.isin(neighbours, ends[~own])
    are_linked = linked.all()
    are_codes = 2 * sum(bool(_CODE.fullmatch(name)) for name in others) > len(others)
    if are_codes and (is_first or are_linked):
        return True
    if is_first and is_second and are_linked and source.columns:
        return True
    if (are_codes and linked.any()) or (is_first and is_second and are_linked):
        question = "is 'NA' a name, or a missing value? Remove a row that lacks a value"
        source.ask(lines[int(own.argmax())], question, "edgelist")
        return True
    return False


def _check_islands(
    table: EdgeTable, names: list[str], edges: Ints, rows: list[tuple[int, Ints, np.ndarray]]
) -> None:
    """Refuse a row that may have lost an end, or be a remark below the table."""
    source, linked, doubt = table.source, set(edges.ravel().tolist()), None
    for line, pair, lacks in rows:
        side = int(lacks.argmax())
        mark, other = names[pair[side]], names[pair[1 - side]]
        problem = f"an edge needs two vertices, found {quoted(other)}"
        may_be_code = mark == "NA" and re.fullmatch("[A-Z]{2}", other) and '"' not in source.head
        if mark and (pair[1 - side] in linked or may_be_code):
            advice = "Remove the row if a value is missing there; put a vertex in quotes"
            raise source.error(line, f"{mark!r} is not a number or a name, it seems. {advice}")
        if not mark and not (table.header or source.columns):
            raise source.error(line, problem, formats=["adjlist"])
        if not mark and (pair[1 - side] in linked or table.ends[side] < max(table.ends)):
            raise source.error(line, f"{problem}; fill the empty cell, or remove the row")
        if not (mark or source.columns or doubt):
            problem += "; remove it, unless it is a lone vertex"
            doubt = source.error(line, problem, columns=[table.spelt(table.ends)])
    if doubt:
        raise doubt

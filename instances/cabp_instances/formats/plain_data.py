"""Graphs in lists, dictionaries and tables of values, as Python and JSON hold them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from numbers import Integral, Number
from operator import itemgetter
from typing import Any

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.edge_list import columns
from cabp_instances.formats.edge_list.candidates import SAMPLE, Columns, give_one_graph
from cabp_instances.formats.edge_list.columns import WIDEST, matching_pairs
from cabp_instances.formats.edge_list.weight_column import named_column, weight_column
from cabp_instances.formats.listing import Listing, counted
from cabp_instances.formats.options import ReadingError
from cabp_instances.formats.values import int_if_whole, is_collection, is_missing
from cabp_instances.formats.weights import Weights

Chosen = tuple[Any, ...] | None
"""The two columns that the user names."""

_AS_LISTS = "for lists of neighbours, pass a dict such as dict(enumerate(rows))"


def columns_needed(problem: str, pair: Sequence[object], weights: Weights) -> ReadingError:
    """A problem, and the two columns whose naming may settle it."""
    return ReadingError(problem, [replace(weights.options, columns=tuple(pair))])


def from_pairs(pairs: Iterable[Sequence[Any]], vertices: Iterable[Any] = (), **how: Any) -> Listing:
    """The `vertices` come first, and then the others that the pairs name."""
    try:
        position: dict[Hashable, int] = {v: i for i, v in enumerate(dict.fromkeys(vertices))}
        most = islice(pairs, limits.MAX_EDGES + 1)
        ends = [position.setdefault(end, len(position)) for pair in most for end in pair[:2]]
    except TypeError as error:
        raise InputError(f"a vertex cannot be a list or the like ({error})") from None
    limits.check_size(vertices=len(position), edges=len(ends) // 2)
    if any(map(is_missing, position)):
        raise InputError("the graph has a missing vertex, such as None or NaN")
    return Listing(list(position), ends, **how)


def from_mapping(lists: Mapping[Any, Any], weights: Weights, chosen: Chosen = None) -> Listing:
    """Each vertex's neighbours, or else the columns of a table."""
    for vertex, others in lists.items():
        if not is_collection(others):
            raise InputError(f"the neighbours of {vertex!r:.60} are {others!r:.60}, not a list")
    lists = {v: others if isinstance(others, Mapping) else [*others] for v, others in lists.items()}
    cells = [[*each.values()] if isinstance(each, Mapping) else each for each in lists.values()]
    if chosen or (is_table(lists) and matching_pairs([*map(str, lists)])):
        if len({*map(len, cells)}) > 1:
            raise InputError("the columns differ in length")
        return from_table([*lists], [*zip(*cells, strict=True)], weights, chosen)
    refuse_matrix(cells)
    if is_table(lists):
        problem = "are the keys vertices? Then list their neighbours as keys too"
        raise columns_needed(problem, _likely_columns(lists, cells), weights)
    pairs = [(vertex, other) for vertex, others in lists.items() for other in others]
    known = {*map(str, lists)}
    for vertex, other in pairs:
        if isinstance(other, tuple) != isinstance(vertex, tuple) and str(other) not in known:
            raise InputError(f"is {other!r:.60} a vertex? Make it a key; weights go in a dict")
    for others in lists.values():
        weights.add(others.values() if isinstance(others, Mapping) else [None] * len(others))
    return from_pairs(pairs, lists, matrix=True, weights=weights)


def _likely_columns(keys: Iterable[Any], cells: list[list[Any]]) -> Sequence[object]:
    header, rows = [*map(str, keys)], islice(zip(*cells, strict=True), SAMPLE)
    pair = Columns(header, [*map(_texts, rows)]).candidates()[0]
    return [header[column] for column in pair]


def is_table(lists: Mapping[Any, Any]) -> bool:
    """Whether the keys may be the names of columns: words that are nobody's neighbours."""
    is_named = all(isinstance(key, str) and not key.isdecimal() for key in lists)
    lengths = {*map(len, lists.values())}
    if len(lists) < 2 or not is_named or len(lengths) > 1 or lengths == {0}:
        return False
    return {*map(str, lists)}.isdisjoint(str(cell) for cells in lists.values() for cell in cells)


def from_rows(given: Iterable[Any], weights: Weights, chosen: Chosen = None) -> Listing:
    """Edges as tuples, named tuples or records; or else the neighbours of 0, 1, 2, …"""
    items = list(islice(given, limits.MAX_EDGES + 1))
    if items and all(isinstance(item, Mapping) for item in items):
        keys = [*dict.fromkeys(key for item in items[:SAMPLE] for key in item)]
        return from_table(keys, [[*map(item.get, keys)] for item in items], weights, chosen)
    rows = [tuple(e) if type(e) in (tuple, list) or is_collection(e) else (e,) for e in items]
    fields = getattr(items[0], "_fields", ()) if items else ()
    if fields or chosen:
        return from_table(fields, rows, weights, chosen)
    refuse_matrix(rows)
    if neighbours := _as_neighbour_lists(rows, 0, weights) or _as_neighbour_lists(rows, 1, weights):
        return replace(neighbours, weights=weights)
    for number, row in enumerate(rows, 1):
        if len(row) != 2 and not (len(row) == 3 and _may_be_weight(row[2])):
            problem = f"edge {number} is {items[number - 1]!r:.60}, not (u, v) or (u, v, weight)"
            if len({*map(len, rows)}) > 1 or len(row) < 2:
                raise InputError(f"{problem}; {_AS_LISTS}")
            tail, head = Columns([], [*map(_texts, rows[:SAMPLE])]).candidates()[0]
            raise columns_needed(f"{problem}; {_AS_LISTS}", (tail + 1, head + 1), weights)
    return from_table((), rows, weights)


def from_table(
    labels: Sequence[Any], rows: Sequence[Sequence[Any]], weights: Weights, chosen: Chosen = None
) -> Listing:
    """With `chosen`, a row that lacks an end is a lone vertex."""
    limits.check_size(edges=len(rows))
    header = [] if list(labels) == list(range(len(labels))) else [*map(str, labels)]
    if not rows:
        return Listing([], [])
    if (width := min(map(len, rows))) < 2:
        raise InputError("an edge needs two vertices, and a row has fewer")
    numbers = [*range(1, width + 1)]
    if any(isinstance(label, Integral) for label in labels):  # pandas goes by these numbers.
        numbers = [int(label) if isinstance(label, Integral) else -1 for label in labels]
    sample = [_texts(row[: min(width, WIDEST)]) for row in rows[:SAMPLE]]
    table = Columns(header, sample, named_column(weights, header, numbers))
    pairs = [columns.positions(chosen, header, numbers)] if chosen else table.candidates()
    # In (u, v, weight) and (u, v, attributes), only these ends leave a place for the weight.
    are_triples = not header and table.named_weight is None and max(map(len, rows)) == 3
    if weights.are_wanted and are_triples and (0, 1) in pairs:
        pairs = [(0, 1)]
    spellings = [columns.spelt(pair, header, numbers) for pair in pairs]
    if not chosen and table.lists_neighbours():
        raise InputError(f"the rows seem to hold a vertex and its neighbours; {_AS_LISTS}")
    is_bare = not header and width > 3
    if not chosen and (is_bare or not give_one_graph(pairs, map(_texts, rows))):
        raise columns_needed(columns.question(spellings), spellings[0], weights)
    if problem := table.why_no_edges(pairs[0]):
        raise InputError(problem)
    if weights.is_on_trial and (problem := table.why_unlikely(pairs[0])):
        raise InputError(problem)
    edges, lone = [*map(itemgetter(*pairs[0]), rows)], list[Any]()
    if labels:
        edges = [(_in_table(u), _in_table(v)) for u, v in edges]
    if gaps := [i for i, (u, v) in enumerate(edges) if is_missing(u) or is_missing(v)]:
        problem = f"edge {gaps[0] + 1} has a missing vertex: {[*edges[gaps[0]]]!r:.60}"
        lone = [end for i in gaps for end in edges[i] if not is_missing(end)]
        edges = [edge for edge in edges if not any(map(is_missing, edge))]
        is_guess = not chosen or weights.is_on_trial
        if is_guess and not {*map(str, lone)}.isdisjoint(map(str, chain.from_iterable(edges))):
            hint = "pandas keeps the name NA only with keep_default_na=False"
            raise InputError(f"{problem}. Drop the row or fill it; {hint}")
        if not chosen:
            problem += ". Drop it, unless it is a lone vertex"
            raise columns_needed(problem, spellings[0], weights)
    if weights.are_wanted:
        is_third = are_triples and max(pairs[0]) == 1
        column = 2 if is_third else weight_column(weights, table, pairs[0], numbers)
        skipped = set(gaps)
        kept = (row for i, row in enumerate(rows) if i not in skipped)
        weights.add(row[column] if column < len(row) else None for row in kept)
    elif (noticed := table.weight(pairs[0])) is not None or not labels:
        column = 2 if noticed is None else noticed
        weights.add(row[column] for row in rows if column < len(row))
    listing = from_pairs(edges, lone, weights=weights)
    return listing.noting(f"took {counted(len(lone), 'row')} for lone vertices", when=lone)


def _as_neighbour_lists(
    rows: list[tuple[Any, ...]], first: int, weights: Weights
) -> Listing | None:
    """Rows that list each other by their places, from `first`, are no accident."""
    if not all(issubclass(kind, Integral) for kind in {*map(type, chain.from_iterable(rows))}):
        return None
    places = range(first, first + len(rows))
    listed = ((u, int(v)) for u, row in enumerate(rows, first) for v in row)
    arcs = list(islice(listed, 9))  # These first few rule out most lists of edges.
    if not all(v in places and u in rows[v - first] for u, v in arcs):
        return None
    arcs += listed
    if not len(arcs) == len({(v, u) for u, v in arcs if u != v} & {*arcs}) > 0:
        return None
    if {*map(len, rows)} in ({2}, {3}) and {*arcs} != {e for r in rows for e in (r, r[::-1])}:
        advice = _AS_LISTS.replace("rows))", f"rows, {first}))").capitalize()
        raise columns_needed(f"are these rows edges? {advice}", (1, 2), weights)
    return from_pairs(arcs, places, matrix=True)


def is_matrix(rows: Sequence[Sequence[Any]]) -> bool:
    """A square of nothing but 0 and 1, or with zeros on its diagonal."""
    if len(rows) < 3 or any(len(row) != len(rows) for row in rows):
        return False
    texts = [_texts(row) for row in rows]
    is_binary = all({*row} <= {"0", "1", "True", "False"} for row in texts)
    return is_binary or all(row[i] == "0" for i, row in enumerate(texts))


def refuse_matrix(rows: Sequence[Sequence[Any]]) -> None:
    """Its zeros and ones would pass for the numbers of neighbours."""
    if is_matrix(rows):
        raise InputError("these rows look like a matrix; pass numpy.array(rows), or (u, v) pairs")


def _may_be_weight(value: Any) -> bool:
    return isinstance(value, Number | Mapping) or is_missing(value)


def _in_table(value: Any) -> Any:
    """Empty text is missing."""
    return (value or None) if isinstance(value, str) else int_if_whole(value)


def _texts(row: Sequence[Any]) -> list[str]:
    return ["" if is_missing(cell) else str(cell) for cell in map(_in_table, row)]

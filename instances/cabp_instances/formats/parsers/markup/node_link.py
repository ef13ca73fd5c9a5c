"""Graphs in JSON. networkx invents a node for a link by position, as D3 writes them."""

import json
import math
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import mode
from typing import Any, cast

import numpy as np

from cabp_core.errors import InputError
from cabp_instances.formats import limits, plain_data
from cabp_instances.formats.edge_list.vertices import VERTEX_COUNT
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.options import ReadingError
from cabp_instances.formats.parsers.by_name import numbers_if_all
from cabp_instances.formats.source import Source
from cabp_instances.formats.values import int_if_whole
from cabp_instances.formats.weights import Weights

_ID_KEYS = ("id", "key", "name", "label")
_END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("v", "w"))
_NODE_KEYS = ("nodes", "vertices")
_EDGE_KEYS = ("links", "edges")
_COUNT_KEY = re.compile(rf"{VERTEX_COUNT}|n|n?v|order", re.I)

_Pair = tuple[Hashable, Hashable]


def parse(source: Source) -> Listing:
    if sum(map(source.count, "{[,")) > limits.MAX_CELLS:
        raise source.error(1, f"over the limit of {limits.MAX_CELLS:,} JSON values")
    text = "".join(source.chunks())
    weights = Weights(source.options)
    try:
        data = json.loads(text, object_pairs_hook=_object)
        return _listing(data, source.options.columns, weights)
    except json.JSONDecodeError as error:
        problem = f"broken JSON ({error.msg}); is it cut short?"
        raise source.error(error.lineno, problem) from None
    except RecursionError:
        raise source.error(1, "nested beyond the limit") from None
    except InputError as error:
        raise ReadingError(f"{source.name}: {error}", getattr(error, "advice", ())) from None
    except ValueError:
        raise source.error(1, "a number is beyond every limit") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise InputError(f"an object has the key {mode(key for key, _ in pairs)!r:.60} twice")
    return found


def _listing(data: Any, chosen: plain_data.Chosen, weights: Weights) -> Listing:
    data = _unwrapped(data)
    if isinstance(data, list):
        is_numbers = all(type(r) is list and all(type(c) is int for c in r) for r in data)
        if is_numbers:  # They may be a matrix, or lists of neighbours.
            return plain_data.from_rows(data, weights, chosen)
        data = {"edges": data}
    fields = data.items() if isinstance(data, dict) else ()
    data = {k.lower() if k.lower() in _NODE_KEYS + _EDGE_KEYS else k: v for k, v in fields}
    nodes = next((data[key] for key in _NODE_KEYS if key in data), None)
    edges = [data[key] for key in _EDGE_KEYS if key in data]
    directed = data.get("directed") is True
    if data.get("hyperedges"):
        raise InputError("hyperedges are not read")
    if edges:
        if len(edges) > 1 and all(edges):
            raise InputError("has both 'links' and 'edges'")
        pairs = _pairs(edges[0] or edges[-1], chosen, weights)
        ids = _numbered(data, pairs) if nodes is None or type(nodes) is int else _ids(nodes)
        listing = _joined(ids, pairs, directed=directed, weights=weights)
        larger = [k for k, n in data.items() if type(n) is int and n > len(listing.vertices)]
        doubts = (f"took {k!r:.40} for no number of vertices; that is called 'n'" for k in larger)
        return listing.noting(*doubts) if ids is None else listing
    if nodes is not None and isinstance(rows := data.get("adjacency"), list):
        ids = _ids(nodes)
        if len(rows) != len(ids):
            raise InputError("'adjacency' needs a list for each node")
        pairs = list(_neighbours(ids, rows, weights))
        return _joined(ids, pairs, directed=directed, matrix=True, weights=weights)
    if nodes is None and data and all(isinstance(row, list) for row in data.values()):
        if chosen or plain_data.is_table(data):
            return plain_data.from_mapping(data, weights, chosen)
        arcs = _neighbours(list(data), list(data.values()), weights)
        pairs = [(tail, str(head)) for tail, head in arcs]
        listing = plain_data.from_pairs(pairs, data, matrix=True, weights=weights)
        return replace(listing, vertices=numbers_if_all([*map(str, listing.vertices)]))
    raise InputError("expected an object with 'nodes' and 'links' or 'edges'")


def _unwrapped(data: Any) -> Any:
    """The graph inside JSON Graph Format's `graph` or `graphs`, or Cytoscape's `elements`."""
    if isinstance(data, dict) and data.keys().isdisjoint((*_NODE_KEYS, *_EDGE_KEYS)):
        if isinstance(graphs := data.get("graphs"), list):
            if len(graphs) != 1:
                raise InputError(f"{len(graphs)} graphs; the file must hold exactly one")
            return graphs[0]
        data = next((data[key] for key in ("graph", "elements") if key in data), data)
    if isinstance(data, list) and all(isinstance(item, dict) and "data" in item for item in data):
        edges = [item for item in data if "source" in _fields(item)]
        nodes = [item for item in data if "source" not in _fields(item)]
        return {"nodes": nodes or None, "edges": edges}
    return data


def _fields(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps them under `data`."""
    return {**item["data"], **item} if isinstance(item.get("data"), dict) else item


def _name(value: Any) -> Hashable:
    if type(value) in (int, str) or (isinstance(value, float) and math.isfinite(value)):
        return cast(Hashable, int_if_whole(value))
    if isinstance(value, list):
        return tuple(map(_name, value))
    for key in _ID_KEYS:
        if isinstance(value, dict) and key in (fields := _fields(value)):
            return _name(fields[key])
    raise InputError(f"{value!r:.60} does not name a node")


def _ids(nodes: Any) -> list[Hashable]:
    if not isinstance(nodes, list | dict):
        raise InputError("'nodes' is not a list")
    limits.check_size(vertices=len(nodes))
    if all(isinstance(node, dict) and _fields(node).keys().isdisjoint(_ID_KEYS) for node in nodes):
        return list(range(len(nodes)))
    return [_name(node) for node in nodes]


def _numbered(data: dict[str, Any], pairs: list[_Pair]) -> list[Hashable] | None:
    """The vertices, where the file gives only how many there are, perhaps among its metadata."""
    fields = [
        item for each in (data, *data.values()) if type(each) is dict for item in each.items()
    ]
    counts = {value for key, value in fields if type(value) is int and _COUNT_KEY.fullmatch(key)}
    if len(counts) > 1:
        raise InputError(f"declares both {min(counts)} and {max(counts)} vertices")
    used = {end for pair in pairs for end in pair}
    limits.check_size(vertices=(count := max(counts, default=0)))
    ids: list[Hashable] = list(range(count) if 0 in used else range(1, count + 1))
    return None if not counts or (count == len(used) and used != {*ids}) else ids


def _pairs(edges: Any, chosen: plain_data.Chosen, weights: Weights) -> list[_Pair]:
    if not isinstance(edges, list):
        raise InputError("the edges are not a list")
    limits.check_size(edges=len(edges))
    # The ends of ["a", "knows", "b"] need not come first.
    is_triples = all(type(edge) is list and [*map(type, edge)] == [str] * 3 for edge in edges)
    is_unknown = any(isinstance(edge, dict) and not _end_keys(edge) for edge in edges[:1])
    if chosen or is_triples or is_unknown:
        read = partial(plain_data.from_table, ()) if is_triples else plain_data.from_rows
        table = read(edges, weights, chosen)
        ends = [table.vertices[end] for end in np.ravel(table.ends)]
        lone = [(vertex, vertex) for vertex in {*table.vertices} - {*ends}]
        weights.add([None] * len(lone))
        return [*zip(ends[::2], ends[1::2], strict=True), *lone]
    pairs, weights.keys = [], [weights.name] if weights.name else ["weight", "value"]
    for number, edge in enumerate(edges, 1):
        if isinstance(edge, dict) and (keys := _end_keys(edge)):
            fields = _fields(edge)
            edge = [*map(fields.get, keys), _attributes(fields, weights)]
        if not (isinstance(edge, list) and 2 <= len(edge) <= 3):
            raise InputError(f"edge {number} needs a source and a target: {edge!r:.60}")
        pairs.append((_name(edge[0]), _name(edge[1])))
        weights.add(edge[2:] or [None])
    return pairs


def _attributes(fields: dict[str, Any], weights: Weights) -> dict[str, Any]:
    """graphology and JSON Graph Format keep the user's own attributes a level down."""
    inner = fields.get("attributes", fields.get("metadata")) if weights.are_wanted else None
    return inner | fields if isinstance(inner, dict) else fields


def _end_keys(edge: dict[str, Any]) -> tuple[str, str] | None:
    return next((keys for keys in _END_KEYS if _fields(edge).keys() >= {*keys}), None)


def _neighbours(ids: Sequence[Hashable], rows: list[Any], weights: Weights) -> Iterator[_Pair]:
    if not all(isinstance(row, list) for row in rows):
        raise InputError("the neighbours of a node are not a list")
    limits.check_size(vertices=len(ids), edges=sum(map(len, rows)))
    plain_data.refuse_matrix(rows)
    for tail, row in zip(ids, rows, strict=True):
        for head in row:
            if isinstance(head, list):
                raise InputError(f"{head!r:.60} does not name a neighbour")
            if weights.are_wanted:
                weights.add([head if isinstance(head, dict) else None])
            yield tail, _name(head)


def _joined(ids: list[Hashable] | None, pairs: list[_Pair], **how: Any) -> Listing:
    """An end is a node's id, perhaps as a number for a string; or else all are positions."""
    used = dict.fromkeys(end for pair in pairs for end in pair)
    if ids is None and len({*map(str, used)}) < len(used):
        raise InputError("a node is written both as a number and as a string")
    ids = list(used) if ids is None else ids
    position = {name: index for index, name in enumerate(ids)}
    in_range = all(type(end) is int and 0 <= end < len(ids) for end in used)
    if in_range and used.keys() - position and not any(str(name).isdecimal() for name in ids):
        names = ids if len(position) == len(ids) else range(len(ids))
        remark = "took the ends of the links for positions in 'nodes', counted from 0"
        return Listing(names, np.array(pairs), **how).noting(remark)
    if len(position) < len(ids):
        raise InputError(f"node {mode(ids)!r:.60} is declared twice")
    spelt = {str(name): name for name in ids}
    for end in used:
        if end not in position and str(end) not in spelt:
            raise InputError(f"an edge uses the undeclared node {end!r:.60}")
    named = ([end if end in position else spelt[str(end)] for end in pair] for pair in pairs)
    return plain_data.from_pairs(named, ids, **how)

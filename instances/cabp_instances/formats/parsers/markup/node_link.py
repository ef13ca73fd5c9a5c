"""Graphs in JSON. networkx invents a node for a link by position, as D3 writes them."""

import json
import math
from array import array
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.occurring import numbers_if_all
from cabp_instances.formats.source import Source

_ID_KEYS = ("id", "key", "name", "label")
_END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("v", "w"))
_NODE_KEYS = ("nodes", "vertices")
_EDGE_KEYS = ("links", "edges")

_Pair = tuple[Hashable, Hashable]


def parse(source: Source) -> Listing:
    if sum(map(source.count, "{[,")) > limits.MAX_CELLS:
        raise source.error(1, f"over the limit of {limits.MAX_CELLS:,} JSON values")
    text = "".join(source.chunks())
    try:
        return _listing(json.loads(text, object_pairs_hook=_object))
    except json.JSONDecodeError as error:
        problem = f"broken JSON ({error.msg}); is it cut short?"
        raise source.error(error.lineno, problem) from None
    except RecursionError:
        raise source.error(1, "nested beyond the limit") from None
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    except ValueError:
        raise source.error(1, "a number is beyond every limit") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"an object has the key {key!r:.60} twice")
    return found


def _listing(data: Any) -> Listing:
    data = _unwrapped(data)
    if isinstance(data, list):
        _refuse_matrix(data)
        return _joined(None, _pairs(data), False)
    if not isinstance(data, dict):
        raise InputError("expected an object with 'nodes' and 'links' or 'edges'")
    nodes = next((data[key] for key in _NODE_KEYS if key in data), None)
    edges = [data[key] for key in _EDGE_KEYS if key in data]
    directed = data.get("directed") is True
    if data.get("hyperedges"):
        raise InputError("hyperedges are not read")
    if edges:
        if len(edges) > 1 and all(edges):
            raise InputError("has both 'links' and 'edges'")
        pairs = _pairs(edges[0] or edges[-1])
        count = data.get("n") if nodes is None else nodes
        return _joined(_numbered(count, pairs) or _ids(nodes), pairs, directed)
    if nodes is not None and isinstance(rows := data.get("adjacency"), list):
        ids = _ids(nodes) or []
        if len(rows) != len(ids):
            raise InputError("'adjacency' needs a list for each node")
        return _joined(ids, list(_neighbours(ids, rows)), directed, matrix=True)
    if nodes is None and data and all(isinstance(row, list) for row in data.values()):
        pairs = [(tail, str(head)) for tail, head in _neighbours(list(data), list(data.values()))]
        names = list(dict.fromkeys([*data, *(str(head) for _, head in pairs)]))
        listing = _joined(list(names), pairs, False, matrix=True)
        return replace(listing, vertices=numbers_if_all(names))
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


def _refuse_matrix(rows: list[Any]) -> None:
    square = len(rows) == 3 and all(isinstance(row, list) and len(row) == 3 for row in rows)
    if square and (
        all(row[i] == 0 for i, row in enumerate(rows))
        or all(cell in (0, 1) for row in rows for cell in row)
    ):
        raise InputError('these rows could be a matrix; edges go in {"edges": […]}')


def _fields(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps them under `data`."""
    return {**item["data"], **item} if isinstance(item.get("data"), dict) else item


def _name(value: Any) -> Hashable:
    if type(value) is int or type(value) is str:
        return value
    if isinstance(value, dict):
        for key in _ID_KEYS:
            if key in (fields := _fields(value)):
                return _name(fields[key])
    elif isinstance(value, list):
        return tuple(map(_name, value))
    elif isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() else value
    raise InputError(f"{value!r:.60} does not name a node")


def _ids(nodes: Any) -> list[Hashable] | None:
    if nodes is None:
        return None
    if not isinstance(nodes, list | dict):
        raise InputError("'nodes' is not a list")
    limits.require_size(vertices=len(nodes))
    if all(isinstance(node, dict) and _fields(node).keys().isdisjoint(_ID_KEYS) for node in nodes):
        return list(range(len(nodes)))
    return [_name(node) for node in nodes]


def _numbered(count: Any, pairs: list[_Pair]) -> list[Hashable] | None:
    """The vertices, where the file gives only how many there are."""
    if type(count) is not int:
        return None
    limits.require_size(vertices=count)
    first = 0 if any(0 in pair for pair in pairs) else 1
    return list(range(first, first + count))


def _pairs(edges: Any) -> list[_Pair]:
    if not isinstance(edges, list):
        raise InputError("the edges are not a list")
    limits.require_size(edges=len(edges))
    return [_pair(number, edge) for number, edge in enumerate(edges, 1)]


def _pair(number: int, edge: Any) -> _Pair:
    if isinstance(edge, list) and 2 <= len(edge) <= 3:
        return _name(edge[0]), _name(edge[1])
    if isinstance(edge, dict):
        fields = _fields(edge)
        for tail, head in _END_KEYS:
            if tail in fields and head in fields:
                return _name(fields[tail]), _name(fields[head])
    raise InputError(f"edge {number} needs a source and a target: {edge!r:.60}")


def _neighbours(ids: Sequence[Hashable], rows: list[Any]) -> Iterator[_Pair]:
    if not all(isinstance(row, list) for row in rows):
        raise InputError("the neighbours of a node are not a list")
    limits.require_size(len(ids), sum(map(len, rows)))
    for tail, row in zip(ids, rows, strict=True):
        for head in row:
            if isinstance(head, list):
                raise InputError(f"{head!r:.60} does not name a neighbour")
            yield tail, _name(head)


def _joined(
    ids: list[Hashable] | None, pairs: list[_Pair], directed: bool, matrix: bool = False
) -> Listing:
    used = dict.fromkeys(end for pair in pairs for end in pair)
    if ids is None:
        ids = list(used)
        if len(set(map(str, ids))) < len(ids):
            raise InputError("a node is written both as a number and as a string")
    limits.require_size(vertices=len(ids))
    position = {name: index for index, name in enumerate(ids)}
    remarks: tuple[str, ...] = ()
    if used.keys() <= position.keys() or not _are_positions(used, ids):
        if len(position) < len(ids):
            ((name, _),) = Counter(ids).most_common(1)
            raise InputError(f"node {name!r:.60} is declared twice")
        spelt = {str(name): index for name, index in position.items()}
        for end in used:
            if end not in position:
                if str(end) not in spelt:
                    raise InputError(f"an edge uses the undeclared node {end!r:.60}")
                position[end] = spelt[str(end)]
    else:
        ids = ids if len(position) == len(ids) else list(range(len(ids)))
        position = {index: index for index in range(len(ids))}
        remarks = ("took the ends of the links for positions in 'nodes', counted from 0",)
    ends = array("i", (position[end] for pair in pairs for end in pair))
    return Listing(ids, ends, directed, matrix, remarks=remarks)


def _are_positions(ends: Iterable[Hashable], ids: list[Hashable]) -> bool:
    in_range = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    return in_range and not any(str(name).isdecimal() for name in ids)

"""GML. Read here because networkx refuses duplicate edges and text outside ASCII."""

import html
import re
from collections.abc import Hashable, Iterator, Sequence

from cabp_instances.formats import limits
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.by_name import DeclaredGraph
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import integer

_ITEM = re.compile(r'\s*+(?:#.*|(\])|(\w++)\s*+("[^"]*+"|\[|[^\s\[\]"]++)|(\S+))')
"""A comment, the end of a list, a key with its value, or anything else."""
_ENTITY = re.compile(r"&#?\w{1,10};")
_KEYS = frozenset(["id", "label", "source", "target", "directed", "weight", "value"])


def parse(source: Source) -> Listing:
    source.check_size(1, source.count("node ["), source.count("edge ["))
    graph = DeclaredGraph(source)
    graph.weights.keys = [graph.weights.name] if graph.weights.name else ["weight", "value"]
    whole: dict[str, str] | None = None
    for line, path, values in _lists(source):
        if path == ("graph", "node"):
            graph.add_node(line, values.get("id"), values.get("label"))
        elif path == ("graph", "edge"):
            graph.add_edge(line, values.get("source"), values.get("target"))
            graph.weights.add([values], line)
        elif path == ("graph",):
            if whole is not None:
                raise source.error(line, "a second graph; the file must hold exactly one")
            whole = values
    if whole is None:
        raise source.error(1, "found no 'graph [ … ]'")
    return graph.labelled(_names, directed=whole.get("directed") == "1")


def _names(labels: Sequence[str | None], ids: Sequence[str]) -> Sequence[Hashable]:
    if None in labels or len(set(labels)) < len(labels):
        return [number if str(number := integer(node)) == node else node for node in ids]
    return labels


def _lists(source: Source) -> Iterator[tuple[int, tuple[str, ...], dict[str, str]]]:
    """Each list as it closes: its first line, the keys that lead to it, and its plain values."""
    text = "".join(source.chunks()).rstrip()
    stack: list[tuple[int, tuple[str, ...], dict[str, str]]] = [(1, (), {})]
    line, counted = 1, 0
    for item in _ITEM.finditer(text):
        close, key, value, other = item.groups()
        line += text.count("\n", counted, counted := item.end())
        if other or (close and len(stack) == 1):
            raise source.error(line, f"not GML at {quoted(item[0].strip())}; is it cut short?")
        if len(stack) > limits.MAX_DEPTH:
            raise source.error(line, limits.TOO_DEEP)
        if close:
            yield stack.pop()
        elif value == "[":
            stack.append((line, (*stack[-1][1], key.lower()), {}))
        elif key and (key.lower() in _KEYS or source.options.weighted):
            stack[-1][2][key.lower()] = _ENTITY.sub(lambda e: html.unescape(e[0]), value.strip('"'))
    if len(stack) > 1:
        raise source.error(line, "a list is not closed; is the file cut short?")

"""Graphviz's DOT. pydot's parser is too slow for large graphs, and has no limits."""

import re
from collections import ChainMap
from collections.abc import Iterator
from typing import NoReturn

from cabp_instances.formats import limits
from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.by_name import OccurringGraph
from cabp_instances.formats.source import Source, quoted

COMMENT = r"//.*+|#.*+|/\*[\s\S]*?\*/"
STRING = r'"(?>(?:[^"\\]++|\\[\s\S])*)"'
_TOKEN = re.compile(
    rf"\s*+(?:(?P<comment>{COMMENT})|(?P<string>{STRING})"
    r"|(?P<mark>--|->|[{}\[\];,=:+<]|\Z)"
    r"|(?P<word>(?:-(?=[\d.]))?(?>(?:[\w.]++|[^\s\x00-\x7f]++)+))|(?P<other>.))"
)
_ANGLE = re.compile(r"[<>]")
_ESCAPE = re.compile(r"\\[\s\S]")
_ESCAPED = {'\\"': '"', "\\\n": ""}
_KEYWORDS = frozenset(["strict", "graph", "digraph", "subgraph", "node", "edge"])
_ID, _END = "id", ""

_Nodes = dict[str, None]
"""A set that keeps its order."""


def parse(source: Source) -> Listing:
    return _Parser(source).whole()


class _Parser:
    """Recursive descent. `kind` is the next token: a mark, a keyword, `_ID` or `_END`."""

    def __init__(self, source: Source) -> None:
        self.source, self.graph = source, OccurringGraph(source)
        self.subgraphs: dict[str, _Nodes] = {}
        self.revisited = 0
        self.defaults: ChainMap[str, str] = ChainMap()
        """Each enclosing block has a map of what its `edge [...]` statements have set."""
        self.subgraph_defaults: dict[str, dict[str, str]] = {}
        self.weighted_edges: list[tuple[int, int, dict[str, str]]] = []
        """Each entry has a line, a number of edges, and attributes that are read after them."""
        self.tokens = _tokens("".join(source.chunks()))
        self.line, self.kind, self.text = next(self.tokens)

    def whole(self) -> Listing:
        self.accept("strict")
        directed = self.accept("digraph")
        if not (directed or self.accept("graph")):
            self.fail("'graph'")
        if self.kind == _ID:
            self.identifier()
        self.block(1, {})
        self.accept(";")
        if self.kind != _END:
            self.fail("the end, as the file must hold exactly one graph")
        for line, count, attributes in self.weighted_edges:
            self.graph.weights.add([attributes] * count, line)
        return self.graph.listing(directed)

    def block(self, depth: int, defaults: dict[str, str]) -> _Nodes:
        if depth > limits.MAX_DEPTH:
            raise self.source.error(self.line, limits.TOO_DEEP)
        if not self.accept("{"):
            self.fail("'{'")
        members: _Nodes = {}
        self.defaults = self.defaults.new_child(defaults)
        while not self.accept("}"):
            attributes = defaults if self.kind == "edge" else {}
            if self.kind in ("graph", "node", "edge"):
                self.advance()
                if self.kind != "[":
                    self.fail("'[' after a keyword; a name like it needs quotes")
            elif self.kind != ";":
                self.chain(depth, members, attributes)
            self.read_attributes(attributes)
            if not self.accept(";"):
                self.accept(",")
        self.defaults = self.defaults.parents
        return members

    def chain(self, depth: int, members: _Nodes, attributes: dict[str, str]) -> None:
        tails = self.ends(depth)
        members.update(tails)
        while self.kind in ("--", "->"):
            line = self.line
            self.advance()
            heads = self.ends(depth)
            members.update(heads)
            self.source.check_size(self.line, edges=len(tails) * len(heads))
            for tail in tails:
                self.graph.add(self.line, tail, heads)
            if self.graph.weights.are_wanted:
                attributes.update(self.defaults)
                self.weighted_edges.append((line, len(tails) * len(heads), attributes))
            tails = heads

    def ends(self, depth: int) -> _Nodes:
        """The nodes on one side of an edge. A setting, `name = value`, has none."""
        if self.kind != _ID:
            return self.subgraph(depth)
        nodes: _Nodes = {}
        while self.kind == _ID:
            name = self.identifier()
            if self.accept("="):
                self.identifier()
                break
            while self.accept(":"):  # A port follows.
                self.identifier()
            self.graph.add(self.line, name)
            nodes[name] = None
            if not self.accept(","):
                break
        return nodes

    def subgraph(self, depth: int) -> _Nodes:
        if self.kind not in ("subgraph", "{"):
            self.fail("a node")
        if not (self.accept("subgraph") and self.kind == _ID):
            return self.block(depth + 1, {})
        members = self.subgraphs.setdefault(name := self.identifier(), {})
        if self.kind == "{":
            members.update(self.block(depth + 1, self.subgraph_defaults.setdefault(name, {})))
        # Its earlier members cost time again, so they count against the limit.
        self.revisited += len(members)
        if self.revisited > limits.MAX_CELLS:
            raise self.source.error(self.line, f"subgraphs hold over {limits.MAX_CELLS:,} nodes")
        return members

    def read_attributes(self, attributes: dict[str, str]) -> None:
        while self.accept("["):
            while not self.accept("]"):
                if self.kind not in (_ID, "=", ",", ";", "+", *_KEYWORDS):
                    self.fail("an attribute or ']'")
                key = self.text
                self.advance()
                if self.accept("="):
                    attributes[key] = self.text
                    if key == "weight" and not self.graph.weights.are_wanted:
                        self.graph.weights.add([self.text])

    def identifier(self) -> str:
        parts: list[str] = []
        while not parts or self.accept("+"):
            if self.kind != _ID:
                self.fail("a name")
            parts.append(self.text)
            self.advance()
        return "".join(parts)

    def advance(self) -> None:
        self.line, self.kind, self.text = next(self.tokens)

    def accept(self, kind: str) -> bool:
        if found := self.kind == kind:
            self.advance()
        return found

    def fail(self, expected: str) -> NoReturn:
        found = "the end; is the file cut short?" if self.kind == _END else quoted(self.text)
        raise self.source.error(self.line, f"expected {expected}, found {found}")


def _tokens(text: str) -> Iterator[tuple[int, str, str]]:
    line, place = 1, 0
    while token := _TOKEN.match(text, place):
        group, end = str(token.lastgroup), token.end()
        kind = value = token[group]
        if group == "word":
            kind = value.lower() if value.lower() in _KEYWORDS else _ID
        elif group == "string":
            kind, value = _ID, _ESCAPE.sub(lambda pair: _ESCAPED.get(pair[0], pair[0]), value[1:-1])
        elif value == "<":  # HTML, up to the bracket that closes this one
            depth = 1
            for angle in _ANGLE.finditer(text, end):
                if not (depth := depth + (1 if angle[0] == "<" else -1)):
                    kind, value, end = _ID, text[end : angle.start()], angle.end()
                    break
        line += text.count("\n", place, end)
        place = end
        if group != "comment":
            yield line, kind, value
